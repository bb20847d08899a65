//! The pass for one fixed variable and a moved matrix too big for the cache.
//!
//! A column of the moved matrix is read from memory once and serves every permutation of the batch,
//! while the fixed triangle, half its size, is streamed a column at a time.

use super::lanes::{Isa, LINE, Lanes, prefetch};
use super::stage::Tiled;
use super::table::Table;
use super::tiles::{Tile, Tiles};
use super::wide::add_rows;
use crate::Result;
use crate::fit::sums::Count;
use std::ops::Range;

/// How many values ahead a fixed column is fetched. It is too short for the processor to learn.
const AHEAD: usize = 256;

/// Adds the products across the sides to `table`. Each of `tiles` is one column.
pub fn pass<S: Isa>(
    &Tiled { team, plan, tiles, batch }: &Tiled<S>,
    scratch: &mut [Lanes<S>],
    table: &mut Table<S>,
) -> Result<()> {
    let (places, stride) = (&plan.places, plan.vectors());
    let tile_for = |lane, source| &tiles.tiles[tiles.tile_of[batch.target(lane, source)]];
    // Each permutation fetches its share of the next moved column.
    let share = places.height.div_ceil(batch.len);
    for (moved, matrix) in plan.source.matrices().iter().enumerate() {
        let sums = table.of_mut(plan.fixed.size + moved, 0);
        plan.isa.run(
            #[inline(always)]
            || {
                scratch[..batch.len * stride].fill(plan.isa.zero());
                for columns in plan.layout.networks.iter().map(|network| &network.columns) {
                    let mut next = tile_for(0, columns.start);
                    for source in columns.clone() {
                        team.check()?;
                        let matrix = &matrix[places.origins[source]..];
                        for lane in 0..batch.len {
                            let tile = next;
                            next = if lane + 1 < batch.len {
                                tile_for(lane + 1, source)
                            } else {
                                tile_for(0, (source + 1).min(columns.end - 1))
                            };
                            let column = Column {
                                isa: plan.isa,
                                tiles,
                                tile,
                                source: &matrix[..places.height],
                                ranks: &batch.ranks(lane)[tile.vectors.start * S::F64_LANES..],
                                rows: &mut scratch[lane * stride..][tile.vectors.clone()],
                                fetched: places.height + lane * share,
                                totals: [plan.isa.zero(); 2],
                            };
                            sums[tile.columns.start].as_mut_slice()[lane] =
                                plan.column_times() * column.total(next, share);
                        }
                    }
                }
                if plan.count != Count::Column {
                    add_rows(plan, scratch, 1, 0, sums);
                }
                Ok(())
            },
        )?;
    }
    Ok(())
}

/// One column under one permutation. `ranks` and `rows` start at the tile's first vector.
struct Column<'a, S: Isa> {
    isa: S,
    tiles: &'a Tiles<S>,
    tile: &'a Tile,
    source: &'a [f64],
    ranks: &'a [u32],
    rows: &'a mut [Lanes<S>],
    /// How far past the start of `source` the moved matrix has been fetched.
    fetched: usize,
    /// Two, so that an addition need not wait for the one before it.
    totals: [Lanes<S>; 2],
}

impl<S: Isa> Column<'_, S> {
    /// Adds the products to the rows and returns their sum. Meanwhile it fetches `share` moved
    /// values, the rest of its own fixed ones, and then the first of `next`.
    #[inline(always)]
    fn total(mut self, next: &Tile, share: usize) -> f64 {
        let (len, lead) = (self.rows.len(), AHEAD / S::F64_LANES);
        let (turn, end) = (len.saturating_sub(lead) & !1, len & !1);
        let step = share.div_ceil(len / 2 + 1).min(LINE);
        self.add::<2>(0..turn, self.tile.start + lead, step);
        self.add::<2>(turn..end, next.start, step);
        self.add::<1>(end..len, next.start, step);
        (self.totals[0] + self.totals[1]).total()
    }

    /// The `vectors`, `N` at a time, fetching fixed values from `ahead` on and moved ones `step`
    /// apart.
    #[inline(always)]
    fn add<const N: usize>(&mut self, vectors: Range<usize>, mut ahead: usize, step: usize) {
        let (lanes, source, values) = (S::F64_LANES, self.source, &self.tiles.values[..]);
        let ranks = self.ranks[vectors.start * lanes..vectors.end * lanes].chunks_exact(N * lanes);
        let fixed = values[self.tile.start..][vectors.clone()].chunks_exact(N);
        for ((ranks, fixed), rows) in ranks.zip(fixed).zip(self.rows[vectors].chunks_exact_mut(N)) {
            prefetch(source, self.fetched);
            (0..N).step_by(LINE / lanes).for_each(|at| prefetch(values, ahead + at));
            (self.fetched, ahead) = (self.fetched + step, ahead + N);
            for at in 0..N {
                // SAFETY: a batch's ranks are below `height`, which is the length of `source`.
                let moved = self.isa.collect(|lane| unsafe {
                    *source.get_unchecked(ranks[at * lanes + lane] as usize)
                });
                self.totals[at] = self.totals[at].plus_product(moved, fixed[at]);
                rows[at] = rows[at].plus_product(moved, fixed[at]);
            }
        }
    }
}
