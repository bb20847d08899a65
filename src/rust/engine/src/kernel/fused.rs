//! The pass for complete, unweighted matrices and a few fixed variables: the usual regression.
//!
//! A tile of two columns leaves a register for each column's total of each variable. The gathers
//! then overlap with all the multiplications, and nothing is staged as in the wide pass.

use super::lanes::{Isa, Lanes, MOST_LANES};
use super::stage::Tiled;
use super::table::Table;
use super::tiles::{FUSED_SPAN as SPAN, Tile};
use super::wide::add_rows;
use crate::Result;
use crate::data::vector::{LINE, prefetch};
use crate::fit::sums::Count;

impl<S: Isa> Tiled<'_, S> {
    /// Adds the products across the sides to `table`. `rows` is room for the row sums, by
    /// permutation, vector of units and variable.
    pub fn fused(&self, rows: &mut [Lanes<S>], table: &mut Table<S>) -> Result<()> {
        (0..self.plan.moved.size).try_for_each(|moved| match self.tiles.variables {
            3 => self.fuse::<3>(moved, rows, table),
            4 => self.fuse::<4>(moved, rows, table),
            5 => self.fuse::<5>(moved, rows, table),
            _ => self.fuse::<6>(moved, rows, table),
        })
    }

    #[inline(never)]
    fn fuse<const V: usize>(
        &self,
        moved: usize,
        rows: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        let (plan, isa, tiles) = (self.plan, self.plan.isa, &self.tiles.tiles);
        let (stride, variable) = (V * plan.vectors(), plan.fixed.size + moved);
        assert_eq!(self.tiles.variables, V);
        isa.run(
            #[inline(always)]
            || {
                rows.fill(isa.zero());
                let (mut totals, mut next) =
                    ([[[0.0; MOST_LANES]; SPAN]; V], self.origins(&tiles[0], 0));
                for (index, tile) in tiles.iter().enumerate() {
                    self.team.check()?;
                    let fetches = S::F64_LANES / 2 * tile.vectors.len().max(1);
                    let step = plan.places.height.div_ceil(fetches).min(LINE);
                    for lane in 0..self.batch.len {
                        let own = next;
                        next = match lane + 1 < self.batch.len {
                            true => self.origins(tile, lane + 1),
                            false => self.origins(tiles.get(index + 1).unwrap_or(tile), 0),
                        };
                        let rows = &mut rows[lane * stride..];
                        let found = self.tile::<V>((moved, tile, lane), own, (next, step), rows);
                        for (total, found) in
                            totals.as_flattened_mut().iter_mut().zip(found.as_flattened())
                        {
                            total[lane] = found.total();
                        }
                    }
                    for (fixed, totals) in totals.iter().enumerate() {
                        let sums = &mut table.of_mut(variable, fixed)[tile.columns.clone()];
                        for (sum, total) in sums.iter_mut().zip(totals) {
                            *sum = isa.splat(plan.column_times()) * isa.collect(|lane| total[lane]);
                        }
                    }
                }
                for fixed in (0..V).filter(|_| plan.count != Count::Column) {
                    let place = |lane, vector| lane * stride + vector * V + fixed;
                    add_rows(plan, rows, place, table.of_mut(variable, fixed));
                }
                Ok(())
            },
        )
    }

    /// Where a tile's columns come from. A short tile repeats its first, against zeros.
    #[inline(always)]
    fn origins(&self, tile: &Tile, lane: usize) -> [usize; SPAN] {
        let origin = |unit| self.plan.places.origins[self.batch.source(lane, unit)];
        [origin(tile.columns.start), origin(tile.columns.end - 1)]
    }

    /// One tile under one permutation: adds to `rows` and returns its columns' totals. Meanwhile the
    /// `next` moved columns are fetched, `step` values apart.
    #[inline(always)]
    fn tile<const V: usize>(
        &self,
        (moved, tile, lane): (usize, &Tile, usize),
        own: [usize; SPAN],
        (next, step): ([usize; SPAN], usize),
        rows: &mut [Lanes<S>],
    ) -> [[Lanes<S>; SPAN]; V] {
        let (isa, height, lanes) = (self.plan.isa, self.plan.places.height, S::F64_LANES);
        let (matrix, vectors) = (&self.plan.source.matrices()[moved][..], tile.vectors.len());
        let sources = [&matrix[own[0]..][..height], &matrix[own[1]..][..height]];
        let ranks = &self.batch.ranks(lane)[tile.vectors.start * lanes..][..vectors * lanes];
        let fixed = self.tiles.values[tile.start..][..vectors * SPAN * V].chunks_exact(SPAN * V);
        let rows = rows[tile.vectors.start * V..][..vectors * V].chunks_exact_mut(V);
        let (mut totals, mut fetched) = ([[isa.zero(); SPAN]; V], 0);
        // A branch in this loop would make the compiler spill the totals.
        for ((ranks, rows), fixed) in ranks.chunks_exact(lanes).zip(rows).zip(fixed) {
            for _ in 0..lanes / 2 {
                next.iter().for_each(|start| prefetch(matrix, start + fetched));
                fetched += step;
            }
            let mut values = [isa.zero(); SPAN];
            for (value, source) in values.iter_mut().zip(sources) {
                // SAFETY: a batch's ranks are below `height`, which is the length of `source`.
                *value = isa.collect(|at| unsafe { *source.get_unchecked(ranks[at] as usize) });
            }
            for (variable, row) in rows.iter_mut().enumerate() {
                let mut sum = *row;
                for (column, total) in totals[variable].iter_mut().enumerate() {
                    let value = fixed[column * V + variable];
                    *total = total.plus_product(values[column], value);
                    sum = sum.plus_product(values[column], value);
                }
                *row = sum;
            }
        }
        totals
    }
}
