//! The pass with neighbouring cells in the lanes, for long runs.
//!
//! A tile of the fixed variables is read from memory once and serves every permutation of the
//! batch. Its columns share their indices and the loads and stores of the row sums.

use super::batch::Batch;
use super::lanes::{Isa, LINE, Lanes, MOST_LANES, prefetch};
use super::plan::Plan;
use super::table::Table;
use super::tiles::{Tile, Tiles};
use crate::fit::sums::Count;
use crate::{Result, Team};

/// The most fixed variables that one gather serves; their totals must fit the registers.
const MOST_VARIABLES: usize = 6;

/// Room for a batch's row sums, which also serves [`super::holes`].
pub fn scratch_len<S: Isa>(plan: &Plan<S>) -> usize {
    plan.layout.units.next_multiple_of(S::F64_LANES) * plan.fixed.size.min(MOST_VARIABLES)
        + plan.size()
}

/// Adds the products across the sides to `table`.
pub fn pass<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    tiles: &Tiles<S>,
    batch: &Batch,
    scratch: &mut [Lanes<S>],
    table: &mut Table<S>,
) -> Result<()> {
    // Groups of nearly equal size, so that none of several has fewer than three variables.
    let groups = tiles.variables.div_ceil(MOST_VARIABLES);
    let start = |group: usize| group * tiles.variables / groups;
    for moved in 0..plan.moved.size {
        for group in 0..groups {
            let first = start(group);
            let sweep = Sweep { team, plan, tiles, batch, moved, first };
            match (tiles.span, start(group + 1) - first) {
                (4, 1) => sweep.run::<4, 1>(scratch, table),
                (4, _) => sweep.run::<4, 2>(scratch, table),
                (_, 3) => sweep.run::<2, 3>(scratch, table),
                (_, 4) => sweep.run::<2, 4>(scratch, table),
                (_, 5) => sweep.run::<2, 5>(scratch, table),
                _ => sweep.run::<2, MOST_VARIABLES>(scratch, table),
            }?;
        }
    }
    Ok(())
}

/// Adds the row sums of one of `variables` to `sums`. `rows` holds them by permutation, vector of
/// units and variable.
#[inline(always)]
pub fn add_rows<S: Isa>(
    plan: &Plan<S>,
    rows: &[Lanes<S>],
    variables: usize,
    variable: usize,
    sums: &mut [Lanes<S>],
) {
    let stride = plan.layout.units.div_ceil(S::F64_LANES) * variables;
    for (unit, sum) in sums.iter_mut().enumerate().filter(|_| plan.count != Count::Column) {
        let at = unit / S::F64_LANES * variables + variable;
        *sum += plan.isa.collect(|lane| rows[lane * stride + at].get(unit % S::F64_LANES));
    }
}

/// One moved variable against the fixed ones from `first` on.
struct Sweep<'a, S: Isa> {
    team: Team<'a>,
    plan: &'a Plan<'a, S>,
    tiles: &'a Tiles<S>,
    batch: &'a Batch,
    moved: usize,
    first: usize,
}

/// The column totals of a tile, by variable, column and lane.
type Totals<const C: usize, const V: usize> = [[[f64; MOST_LANES]; C]; V];

impl<S: Isa> Sweep<'_, S> {
    /// How many prefetches of each column go with a vector of cells.
    const FETCHES: usize = S::F64_LANES / 2;

    /// With `C` columns in a tile and `V` fixed variables.
    #[inline(never)]
    fn run<const C: usize, const V: usize>(
        &self,
        scratch: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        let plan = self.plan;
        // Each permutation's row sums, by vector of units and then variable.
        let stride = plan.layout.units.div_ceil(S::F64_LANES) * V;
        plan.isa.run(
            #[inline(always)]
            || {
                let rows = &mut scratch[..self.batch.len * stride];
                rows.fill(plan.isa.zero());
                self.by_tile::<C, V>(rows, stride, table)?;
                for variable in 0..V {
                    add_rows(plan, scratch, V, variable, self.sums(table, variable));
                }
                Ok(())
            },
        )
    }

    /// Each tile of the fixed variables serves the whole batch.
    #[inline(always)]
    fn by_tile<const C: usize, const V: usize>(
        &self,
        rows: &mut [Lanes<S>],
        stride: usize,
        table: &mut Table<S>,
    ) -> Result<()> {
        let (isa, tiles) = (self.plan.isa, &self.tiles.tiles);
        let mut totals: Totals<C, V> = [[[0.0; MOST_LANES]; C]; V];
        let mut next = self.origins::<C>(&tiles[0], 0);
        for (index, tile) in tiles.iter().enumerate() {
            self.team.check()?;
            let fetches = Self::FETCHES * tile.vectors.len().max(1);
            let step = self.plan.places.height.div_ceil(fetches).min(LINE);
            for lane in 0..self.batch.len {
                let origins = next;
                next = if lane + 1 < self.batch.len {
                    self.origins(tile, lane + 1)
                } else {
                    self.origins(tiles.get(index + 1).unwrap_or(tile), 0)
                };
                let rows = &mut rows[lane * stride..];
                let found = self.tile::<C, V>(tile, lane, origins, (next, step), rows);
                for (total, found) in totals.as_flattened_mut().iter_mut().zip(found.as_flattened())
                {
                    total[lane] = found.total();
                }
            }
            for (variable, totals) in totals.iter().enumerate() {
                let sums = &mut self.sums(table, variable)[tile.columns.clone()];
                for (sum, total) in sums.iter_mut().zip(totals) {
                    *sum = isa.splat(self.plan.column_times()) * isa.collect(|lane| total[lane]);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn sums<'t>(&self, table: &'t mut Table<S>, variable: usize) -> &'t mut [Lanes<S>] {
        table.of_mut(self.plan.fixed.size + self.moved, self.first + variable)
    }

    /// Where a tile's columns come from. A short tile repeats its last, against zeros.
    #[inline(always)]
    fn origins<const C: usize>(&self, tile: &Tile, lane: usize) -> [usize; C] {
        let mut origins = [0; C];
        for (column, origin) in (tile.columns.start..).zip(&mut origins) {
            *origin =
                self.plan.places.origins[self.batch.source(lane, column.min(tile.columns.end - 1))];
        }
        origins
    }

    /// One tile under one permutation: adds to its `rows` and returns its columns' totals.
    /// Meanwhile the `next` moved columns are fetched, `step` values apart, since the processor
    /// cannot foresee reads in random order.
    #[inline(always)]
    fn tile<const C: usize, const V: usize>(
        &self,
        tile: &Tile,
        lane: usize,
        origins: [usize; C],
        (next, step): ([usize; C], usize),
        rows: &mut [Lanes<S>],
    ) -> [[Lanes<S>; C]; V] {
        let (isa, matrix) = (self.plan.isa, &self.plan.matrices[self.moved][..]);
        let mut sources = [matrix; C];
        for (source, origin) in sources.iter_mut().zip(origins) {
            *source = &matrix[origin..][..self.plan.places.height];
        }
        let (vectors, stride) = (tile.vectors.len(), C * self.tiles.variables);
        let ranks = self.batch.ranks(lane)[tile.vectors.start * S::F64_LANES..]
            [..vectors * S::F64_LANES]
            .chunks_exact(S::F64_LANES);
        let rows = rows[tile.vectors.start * V..][..vectors * V].chunks_exact_mut(V);
        let values = &self.tiles.values[tile.start..][..vectors * stride];
        assert!((self.first + V) * C <= stride);
        let (mut totals, mut at, mut fetched) = ([[isa.zero(); C]; V], self.first * C, 0);
        // A branch in this loop would make the compiler spill the totals.
        for (ranks, rows) in ranks.zip(rows) {
            for _ in 0..Self::FETCHES {
                next.iter().for_each(|start| prefetch(matrix, start + fetched));
                fetched += step;
            }
            // SAFETY: `values` has `stride` for each turn of the loop, and these end within them.
            let fixed = unsafe { values.get_unchecked(at..at + V * C) };
            at += stride;
            let mut moved = [isa.zero(); C];
            for (moved, source) in moved.iter_mut().zip(sources) {
                // SAFETY: a batch's ranks are below `height`, which is the length of `source`.
                *moved = isa.collect(|at| unsafe { *source.get_unchecked(ranks[at] as usize) });
            }
            for (variable, row) in rows.iter_mut().enumerate() {
                let mut sum = *row;
                for (column, total) in totals[variable].iter_mut().enumerate() {
                    let value = fixed[variable * C + column];
                    *total = total.plus_product(moved[column], value);
                    sum = sum.plus_product(moved[column], value);
                }
                *row = sum;
            }
        }
        totals
    }
}
