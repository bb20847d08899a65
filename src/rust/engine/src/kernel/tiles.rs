//! Fixed variables in the order that the wide pass reads them.
//!
//! A tile is a few neighbouring matrix columns, cut into vectors at multiples of the vector length
//! and padded with zeros. The pass then has one aligned stream to read, and no edges to handle.

use super::lanes::{Isa, Lanes};
use crate::buffer::filled;
use crate::layout::Run;
use crate::{Layout, Mode, Result};
use std::ops::Range;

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
    /// By tile, vector, column and variable.
    pub values: Vec<Lanes<S>>,
}

impl<S: Isa> Tiles<S> {
    pub fn zeros(isa: S, layout: &Layout, span: usize, variables: usize) -> Result<Self> {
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
        Ok(Self { span, variables, tiles, tile_of, values: filled(start, isa.zero())? })
    }

    /// Where the first variable is for a cell; the others follow.
    #[inline(always)]
    fn position(&self, row: usize, column: usize) -> usize {
        let tile = &self.tiles[self.tile_of[column]];
        let vector = row / S::F64_LANES - tile.vectors.start;
        tile.start + (vector * self.span + column - tile.columns.start) * self.variables
    }

    pub fn store(&mut self, run: &Run, variable: usize, values: &[f64]) {
        let (first, step) =
            (self.position(run.row, run.column) + variable, self.span * self.variables);
        for (at, &value) in (run.row % S::F64_LANES..).zip(values) {
            self.values[first + at / S::F64_LANES * step].as_mut_slice()[at % S::F64_LANES] = value;
        }
    }

    /// Each variable's value in a cell.
    #[inline(always)]
    pub fn cell(&self, row: usize, column: usize) -> impl Iterator<Item = f64> {
        self.values[self.position(row, column)..][..self.variables]
            .iter()
            .map(move |lanes| lanes.get(row % S::F64_LANES))
    }
}
