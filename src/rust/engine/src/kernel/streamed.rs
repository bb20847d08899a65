//! The pass for one fixed variable and a moved matrix too big for the cache.
//!
//! A column of the moved matrix is read from memory once and serves every permutation of a few
//! batches, while the fixed triangle, half its size, is streamed a column at a time.

use super::batch::Batch;
use super::lanes::{Isa, Lanes};
use super::plan::Plan;
use super::table::Table;
use super::tiles::{Tile, Tiles};
use super::wide::add_rows;
use crate::data::vector::{LINE, prefetch};
use crate::fit::sums::Count;
use crate::{Result, Team};
use std::ops::Range;

/// How many values ahead a fixed column is fetched. It is too short for the processor to learn.
const AHEAD: usize = 256;

/// How many permutations share a moved column. More gain nothing, as their row sums leave the cache.
pub const SHARED: usize = 16;

/// One thread's row sums and ranks, by permutation. Loads limit the pass, so four ranks share a word.
pub struct Scratch<S: Isa> {
    rows: Vec<Lanes<S>>,
    ranks: Vec<u64>,
}

impl<S: Isa> Scratch<S> {
    pub fn new(team: Team, plan: &Plan<S>) -> Result<Self> {
        let vectors = SHARED * plan.vectors();
        Ok(Self {
            rows: team.filled(vectors, plan.isa.zero())?,
            ranks: team.filled(vectors * S::F64_LANES / 4, 0)?,
        })
    }
}

/// Adds the products across the sides to the `tables` of `batches`, of which only the last may be
/// short. Each of `tiles` is one column.
pub fn pass<S: Isa>(
    team: Team,
    (plan, tiles): (&Plan<S>, &Tiles<S>),
    batches: &[Batch],
    Scratch { rows, ranks }: &mut Scratch<S>,
    tables: &mut [Table<S>],
) -> Result<()> {
    let (places, stride, lanes) = (&plan.places, plan.vectors(), S::F64_LANES);
    let (count, words) = (batches.iter().map(|batch| batch.len).sum::<usize>(), lanes / 4);
    for (at, packed) in ranks.chunks_exact_mut(stride * words).take(count).enumerate() {
        for (word, four) in packed.iter_mut().zip(batches[at / lanes].ranks(at % lanes).chunks(4)) {
            *word = four.iter().rfold(0, |word, &rank| word << 16 | u64::from(rank));
        }
    }
    let tile_for = |at: usize, source| {
        &tiles.tiles[tiles.tile_of[batches[at / lanes].target(at % lanes, source)]]
    };
    // Each permutation fetches its share of the next moved column.
    let share = places.height.div_ceil(count);
    for (moved, matrix) in plan.source.matrices().iter().enumerate() {
        let mut sums: Vec<_> =
            tables.iter_mut().map(|table| table.of_mut(plan.fixed.size + moved, 0)).collect();
        plan.isa.run(
            #[inline(always)]
            || {
                rows.fill(plan.isa.zero());
                for columns in plan.layout.networks.iter().map(|network| &network.columns) {
                    let mut next = tile_for(0, columns.start);
                    for source in columns.clone() {
                        team.check()?;
                        let matrix = &matrix[places.origins[source]..];
                        for at in 0..count {
                            let tile = next;
                            next = if at + 1 < count {
                                tile_for(at + 1, source)
                            } else {
                                tile_for(0, (source + 1).min(columns.end - 1))
                            };
                            let column = Column {
                                isa: plan.isa,
                                tiles,
                                tile,
                                source: &matrix[..places.height],
                                ranks: &ranks[(at * stride + tile.vectors.start) * words..],
                                rows: &mut rows[at * stride..][tile.vectors.clone()],
                                fetched: places.height + at * share,
                                totals: [plan.isa.zero(); 2],
                            };
                            sums[at / lanes][tile.columns.start].as_mut_slice()[at % lanes] =
                                plan.column_times() * column.total(next, share);
                        }
                    }
                }
                for (sums, rows) in sums.iter_mut().zip(rows.chunks_exact(lanes * stride)) {
                    if plan.count != Count::Column {
                        add_rows(plan, rows, |lane, vector| lane * stride + vector, sums);
                    }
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
    ranks: &'a [u64],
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
        let words = lanes / 4;
        let ranks = self.ranks[vectors.start * words..vectors.end * words].chunks_exact(N * words);
        let fixed = values[self.tile.start..][vectors.clone()].chunks_exact(N);
        for ((ranks, fixed), rows) in ranks.zip(fixed).zip(self.rows[vectors].chunks_exact_mut(N)) {
            prefetch(source, self.fetched);
            (0..N).step_by(LINE / lanes).for_each(|at| prefetch(values, ahead + at));
            (self.fetched, ahead) = (self.fetched + step, ahead + N);
            for at in 0..N {
                let ranks = &ranks[at * words..];
                let rank = |lane: usize| usize::from((ranks[lane / 4] >> (lane % 4 * 16)) as u16);
                // SAFETY: a batch's ranks are below `height`, which is the length of `source`.
                let moved = self.isa.collect(|lane| unsafe { *source.get_unchecked(rank(lane)) });
                self.totals[at] = self.totals[at].plus_product(moved, fixed[at]);
                rows[at] = rows[at].plus_product(moved, fixed[at]);
            }
        }
    }
}
