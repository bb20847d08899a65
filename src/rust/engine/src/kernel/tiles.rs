//! Fixed variables in the order that the wide pass reads them.
//!
//! A tile is a few neighbouring matrix columns, cut into vectors at multiples of the vector length
//! and padded with zeros. The pass then has one aligned stream to read, and no edges to handle.

use super::lanes::{Isa, Lanes, MOST_LANES, prefetch};
use crate::data::layout::Run;
use crate::{Layout, Mode, Result, Team};
use std::ops::Range;

/// The columns in a tile of the wide pass, and the variables that are stored together. Their totals
/// fill half of the vector registers.
pub const SPAN: usize = 4;
pub const GROUP: usize = 2;

pub struct Tile {
    pub network: usize,
    /// The units of its columns.
    pub columns: Range<usize>,
    /// Its rows, in vectors.
    pub vectors: Range<usize>,
    /// Where it starts in `Tiles::values`.
    pub start: usize,
}

/// Where a cell is: its tile's start, the length of a group there, and its vector and lane.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    start: usize,
    step: usize,
    vector: usize,
    lane: usize,
}

pub struct Tiles<S: Isa> {
    /// Columns in a tile.
    pub span: usize,
    pub variables: usize,
    pub tiles: Vec<Tile>,
    /// The tile of each column unit.
    pub tile_of: Vec<usize>,
    /// By tile, group of variables, vector, column and variable.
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
        for (index, network) in layout.networks.iter().enumerate() {
            for first in network.columns.clone().step_by(span) {
                let columns = first..network.columns.end.min(first + span);
                let top = if layout.mode == Mode::Graph { first } else { network.rows.start };
                let vectors = top / S::F64_LANES..network.rows.end.div_ceil(S::F64_LANES);
                let len = vectors.len() * span * variables;
                tile_of[columns.clone()].fill(tiles.len());
                tiles.push(Tile { network: index, columns, vectors, start });
                start += len;
            }
        }
        Ok(Self { span, variables, tiles, tile_of, values: team.filled(start, isa.zero())? })
    }

    /// Where a variable starts in a tile, and how far apart its vectors are.
    #[inline(always)]
    pub fn of(&self, tile: &Tile, variable: usize) -> (usize, usize) {
        let before = variable / GROUP * GROUP;
        let start = tile.start + before * self.span * tile.vectors.len() + variable - before;
        (start, GROUP.min(self.variables - before))
    }

    /// A cell's tile, and the number there of its vector.
    #[inline(always)]
    pub fn place(&self, row: usize, column: usize) -> (&Tile, usize) {
        let tile = &self.tiles[self.tile_of[column]];
        (tile, (row / S::F64_LANES - tile.vectors.start) * self.span + column - tile.columns.start)
    }

    /// Finds a cell for [`Self::read`], and asks for its values to be brought into the cache.
    #[inline(always)]
    pub fn seek(&self, row: usize, column: usize) -> Spot {
        let (tile, vector) = self.place(row, column);
        let step = GROUP * self.span * tile.vectors.len();
        let mut start = tile.start;
        for _ in 0..self.variables / GROUP {
            prefetch(&self.values, start + vector * GROUP);
            start += step;
        }
        if self.variables % GROUP == 1 {
            prefetch(&self.values, start + vector);
        }
        Spot { start: tile.start, step, vector, lane: row % S::F64_LANES }
    }

    /// Writes each variable's values in a cell for each lane.
    #[inline(always)]
    pub fn read(&self, isa: S, spots: &[Spot; MOST_LANES], out: &mut [Lanes<S>]) {
        for (variable, out) in out[..self.variables].iter_mut().enumerate() {
            let (group, stride) =
                (variable / GROUP, GROUP.min(self.variables - variable / GROUP * GROUP));
            *out = isa.collect(|lane| {
                let spot = &spots[lane];
                self.values
                    [spot.start + group * spot.step + spot.vector * stride + variable % GROUP]
                    .get(spot.lane)
            });
        }
    }

    #[inline(always)]
    pub fn store(&mut self, run: &Run, variable: usize, values: &[f64]) {
        let (tile, vector) = self.place(run.row, run.column);
        let (start, stride) = self.of(tile, variable);
        let mut vectors =
            self.values[start + vector * stride..].iter_mut().step_by(self.span * stride);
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
}
