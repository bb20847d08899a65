//! Fixed variables in the order that the wide pass reads them.
//!
//! A tile is a few neighbouring matrix columns, cut into vectors at multiples of the vector length
//! and padded with zeros. The pass then has one aligned stream to read, and no edges to handle.

use super::lanes::{Isa, Lanes, MOST_LANES};
use crate::data::layout::Run;
use crate::data::vector::prefetch;
use crate::{Layout, Mode, Result, Team};
use std::ops::Range;

/// The columns in a tile of the wide pass, and the variables that are stored together. Their totals
/// fill half of the vector registers.
pub const SPAN: usize = 4;
pub const GROUP: usize = 2;

/// The fused pass has tiles of this many columns, and stores this many variables as one group.
pub const FUSED_SPAN: usize = 2;
pub const FUSED: std::ops::RangeInclusive<usize> = 3..=6;

pub struct Tile {
    pub network: usize,
    /// The units of its columns.
    pub columns: Range<usize>,
    /// Its rows, in vectors.
    pub vectors: Range<usize>,
    /// Where it starts in `Tiles::values`.
    pub start: usize,
}

/// Where a cell's variables are among the doubles of the tiles: the first group, the step to the
/// next, and a last variable that has no group.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    first: usize,
    step: usize,
    last: usize,
}

pub struct Tiles<S: Isa> {
    /// Columns in a tile.
    pub span: usize,
    pub variables: usize,
    pub tiles: Vec<Tile>,
    /// The tile of each column unit.
    pub tile_of: Vec<usize>,
    /// For each column unit, the spot that row 0 would have, unless the pass is fused. It may wrap.
    spots: Vec<Spot>,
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
        let mut spots = vec![Spot::default(); layout.units];
        for (index, network) in layout.networks.iter().enumerate() {
            for first in network.columns.clone().step_by(span) {
                let columns = first..network.columns.end.min(first + span);
                let top = if layout.mode == Mode::Graph { first } else { network.rows.start };
                let vectors = top / S::F64_LANES..network.rows.end.div_ceil(S::F64_LANES);
                let len = vectors.len() * span * variables;
                tile_of[columns.clone()].fill(tiles.len());
                let step = GROUP * span * vectors.len();
                for (at, spot) in spots[columns.clone()].iter_mut().enumerate() {
                    let place = |start: usize, stride: usize| {
                        ((start + at * stride) * S::F64_LANES)
                            .wrapping_sub(vectors.start * span * stride * S::F64_LANES)
                    };
                    let last = place(start + variables / GROUP * step, 1);
                    *spot = Spot { first: place(start, GROUP), step: step * S::F64_LANES, last };
                }
                tiles.push(Tile { network: index, columns, vectors, start });
                start += len;
            }
        }
        Ok(Self { span, variables, tiles, tile_of, spots, values: team.filled(start, isa.zero())? })
    }

    /// Where a variable starts in a tile, and how far apart its vectors are.
    #[inline(always)]
    pub fn of(&self, tile: &Tile, variable: usize) -> (usize, usize) {
        let group = if self.span == FUSED_SPAN { self.variables } else { GROUP };
        let before = variable / group * group;
        let start = tile.start + before * self.span * tile.vectors.len() + variable - before;
        (start, group.min(self.variables - before))
    }

    #[inline(always)]
    fn doubles(&self) -> &[f64] {
        Lanes::doubles(&self.values)
    }

    /// Finds a cell.
    #[inline(always)]
    pub fn spot(&self, row: usize, column: usize) -> Spot {
        let (Spot { first, step, last }, lane) = (self.spots[column], row % S::F64_LANES);
        let down = (row - lane) * self.span;
        Spot {
            first: first.wrapping_add(GROUP * down + lane),
            step,
            last: last.wrapping_add(down + lane),
        }
    }

    /// Brings the first few of a cell's `variables` into the cache. A loop would cost more.
    #[inline(always)]
    pub fn fetch(&self, variables: usize, spot: &Spot) {
        let doubles = self.doubles();
        if variables >= GROUP {
            prefetch(doubles, spot.first);
        }
        if variables >= 2 * GROUP {
            prefetch(doubles, spot.first + spot.step);
        }
        if variables >= 3 * GROUP {
            prefetch(doubles, spot.first + 2 * spot.step);
        }
        if variables % GROUP == 1 {
            prefetch(doubles, spot.last);
        }
    }

    /// Writes the values of all the `variables`, at a spot for each lane.
    #[inline(always)]
    pub fn read(&self, isa: S, variables: usize, spots: &[Spot; MOST_LANES], out: &mut [Lanes<S>]) {
        let (doubles, mut groups) = (self.doubles(), out[..variables].chunks_exact_mut(GROUP));
        for (group, out) in (&mut groups).enumerate() {
            for (at, out) in out.iter_mut().enumerate() {
                let place = |spot: &Spot| spot.first + group * spot.step + at * S::F64_LANES;
                *out = isa.collect(|lane| doubles[place(&spots[lane])]);
            }
        }
        if let [out] = groups.into_remainder() {
            *out = isa.collect(|lane| doubles[spots[lane].last]);
        }
    }

    #[inline(always)]
    pub fn store(&mut self, run: &Run, variable: usize, values: &[f64]) {
        let tile = &self.tiles[self.tile_of[run.column]];
        let vector = (run.row / S::F64_LANES - tile.vectors.start) * self.span + run.column
            - tile.columns.start;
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
