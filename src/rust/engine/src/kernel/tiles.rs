//! Fixed variables in the order that the wide pass reads them.
//!
//! A tile is a few neighbouring matrix columns, cut into vectors at multiples of the vector length
//! and padded with zeros. The pass then has one aligned stream to read, and no edges to handle.

use super::lanes::{Isa, Lanes, MOST_LANES};
use crate::data::layout::Run;
use crate::{Layout, Mode, Result, Team};
use std::ops::Range;

/// The columns in a tile: as many as leave a register for each column's total of each variable.
pub fn span(variables: usize) -> usize {
    if variables <= 2 { 4 } else { 2 }
}

pub struct Tile {
    /// The units of its columns.
    pub columns: Range<usize>,
    /// Its rows, in vectors.
    pub vectors: Range<usize>,
    /// Where it starts in `Tiles::values`.
    pub start: usize,
}

pub struct Tiles<S: Isa> {
    /// Columns in a tile.
    pub span: usize,
    pub variables: usize,
    pub tiles: Vec<Tile>,
    /// The tile of each column unit.
    pub tile_of: Vec<usize>,
    /// By tile, vector, variable and column.
    pub values: Vec<Lanes<S>>,
}

impl<S: Isa> Tiles<S> {
    pub fn zeros(
        isa: S,
        team: Team,
        layout: &Layout,
        span: usize,
        variables: usize,
    ) -> Result<Self> {
        let (mut tiles, mut tile_of, mut start) = (Vec::new(), vec![0; layout.units], 0);
        for network in &layout.networks {
            for first in network.columns.clone().step_by(span) {
                let columns = first..network.columns.end.min(first + span);
                let top = if layout.mode == Mode::Graph { first } else { network.rows.start };
                let vectors = top / S::F64_LANES..network.rows.end.div_ceil(S::F64_LANES);
                let len = vectors.len() * span * variables;
                tile_of[columns.clone()].fill(tiles.len());
                tiles.push(Tile { columns, vectors, start });
                start += len;
            }
        }
        Ok(Self { span, variables, tiles, tile_of, values: team.filled(start, isa.zero())? })
    }

    /// Where the first variable is for a cell; the others follow, `span` apart.
    #[inline(always)]
    fn position(&self, row: usize, column: usize) -> usize {
        let tile = &self.tiles[self.tile_of[column]];
        let vector = row / S::F64_LANES - tile.vectors.start;
        tile.start + vector * self.span * self.variables + column - tile.columns.start
    }

    #[inline(always)]
    pub fn store(&mut self, run: &Run, variable: usize, values: &[f64]) {
        let first = self.position(run.row, run.column) + variable * self.span;
        let mut vectors = self.values[first..].iter_mut().step_by(self.span * self.variables);
        let skip = run.row % S::F64_LANES;
        let (head, rest) = values.split_at(values.len().min(S::F64_LANES - skip));
        let whole = rest.chunks_exact(S::F64_LANES);
        let tail = whole.remainder();
        if let Some(vector) = vectors.next() {
            vector.as_mut_slice()[skip..][..head.len()].copy_from_slice(head);
        }
        whole
            .zip(&mut vectors)
            .for_each(|(part, vector)| vector.as_mut_slice().copy_from_slice(part));
        if let Some(vector) = vectors.next() {
            vector.as_mut_slice()[..tail.len()].copy_from_slice(tail);
        }
    }

    /// Writes each variable's values in one (row, column) for each lane.
    #[inline(always)]
    pub fn gather(&self, isa: S, cells: &[(usize, usize); MOST_LANES], out: &mut [Lanes<S>]) {
        let mut firsts = [0; MOST_LANES];
        for (first, &(row, column)) in firsts.iter_mut().zip(&cells[..S::F64_LANES]) {
            *first = self.position(row, column);
        }
        for (variable, out) in out.iter_mut().enumerate() {
            *out = isa.collect(|lane| {
                self.values[firsts[lane] + variable * self.span].get(cells[lane].0 % S::F64_LANES)
            });
        }
    }
}
