//! The pass with neighbouring cells in the lanes, for long runs.
//!
//! A tile of the fixed variables is read from memory once and serves every permutation of the
//! batch. Its columns share their indices and the loads and stores of the row sums. With one fixed
//! variable and a moved matrix too big for the cache it is cheaper the other way round: a column of
//! the moved matrix serves the batch, and the fixed triangle, half its size, is streamed.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, prefetch};
use super::plan::Plan;
use super::table::Table;
use super::tiles::{Tile, Tiles};
use crate::fit::Count;
use crate::{Result, Team};

/// The columns in a tile: as many as leave a register for each column's total of each variable.
pub fn span(variables: usize) -> usize {
    if variables <= 2 { 4 } else { 2 }
}

/// The most fixed variables that one gather serves; their totals must fit the registers.
const MOST_VARIABLES: usize = 6;

/// Doubles in a cache line.
const LINE: usize = 8;

/// A moved matrix of more cells than this is fetched ahead of its use.
const PREFETCH_FROM: usize = 1_500_000;

/// How many values ahead a streamed column is fetched. It is too short for the processor to learn.
const STREAM_AHEAD: usize = 384;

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
                (1, _) => sweep.run::<1, 1>(scratch, table),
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

/// One moved variable against the fixed ones from `first` on.
struct Sweep<'a, S: Isa> {
    team: Team<'a>,
    plan: &'a Plan<'a, S>,
    tiles: &'a Tiles<S>,
    batch: &'a Batch,
    moved: usize,
    first: usize,
}

impl<S: Isa> Sweep<'_, S> {
    /// With `C` columns in a tile and `V` fixed variables.
    #[inline(never)]
    fn run<const C: usize, const V: usize>(
        &self,
        scratch: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        let (plan, tiles, lanes) = (self.plan, self.tiles, self.batch.len);
        // Each permutation's row sums, by vector of units and then variable.
        let stride = plan.layout.units.div_ceil(S::F64_LANES) * V;
        plan.isa.run(
            #[inline(always)]
            || {
                scratch[..lanes * stride].fill(plan.isa.zero());
                if C == 1 {
                    for source in
                        plan.layout.networks.iter().flat_map(|network| network.columns.clone())
                    {
                        self.team.check()?;
                        let next = plan.places.origins[source] + plan.places.height;
                        for (lane, rows) in scratch.chunks_exact_mut(stride).take(lanes).enumerate()
                        {
                            let share = plan.places.height.div_ceil(lanes);
                            let tile = &tiles.tiles[tiles.tile_of[self.batch.target(lane, source)]];
                            self.tile::<C, V>(
                                tile,
                                lane,
                                ([next + lane * share; C], share),
                                rows,
                                table,
                            );
                        }
                    }
                } else {
                    let ahead =
                        if plan.matrices[0].len() > PREFETCH_FROM { plan.places.height } else { 0 };
                    for (index, tile) in tiles.tiles.iter().enumerate() {
                        self.team.check()?;
                        for (lane, rows) in scratch.chunks_exact_mut(stride).take(lanes).enumerate()
                        {
                            let next = if lane + 1 < lanes {
                                self.origins(tile, lane + 1)
                            } else {
                                self.origins(tiles.tiles.get(index + 1).unwrap_or(tile), 0)
                            };
                            self.tile::<C, V>(tile, lane, (next, ahead), rows, table);
                        }
                    }
                }
                if plan.count != Count::Column {
                    for variable in 0..V {
                        for (unit, sum) in self.sums(table, variable).iter_mut().enumerate() {
                            let at = unit / S::F64_LANES * V + variable;
                            *sum += plan.isa.collect(|lane| {
                                scratch[lane * stride + at].get(unit % S::F64_LANES)
                            });
                        }
                    }
                }
                Ok(())
            },
        )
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

    /// One tile under one permutation. Meanwhile `ahead.1` values from each of `ahead.0` on are
    /// fetched: the processor cannot foresee reads in random order.
    #[inline(always)]
    fn tile<const C: usize, const V: usize>(
        &self,
        tile: &Tile,
        lane: usize,
        ahead: ([usize; C], usize),
        rows: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) {
        let (isa, matrix, variables) =
            (self.plan.isa, &self.plan.matrices[self.moved][..], self.tiles.variables);
        let mut sources = [matrix; C];
        for (source, origin) in sources.iter_mut().zip(self.origins::<C>(tile, lane)) {
            *source = &matrix[origin..][..self.plan.places.height];
        }
        let vectors = tile.vectors.len();
        let ranks = self.batch.ranks(lane)[tile.vectors.start * S::F64_LANES..]
            [..vectors * S::F64_LANES]
            .chunks_exact(S::F64_LANES);
        let fixed =
            self.tiles.values[tile.start..][..vectors * C * variables].chunks_exact(C * variables);
        let rows = rows[tile.vectors.start * V..][..vectors * V].chunks_exact_mut(V);
        let lines =
            if ahead.1 > 0 { ahead.1.div_ceil(LINE * vectors).min(S::F64_LANES) } else { 0 };
        let mut totals = [[isa.zero(); C]; V];
        for (vector, ((ranks, rows), fixed)) in ranks.zip(rows).zip(fixed).enumerate() {
            for line in vector * lines..(vector + 1) * lines {
                for start in ahead.0 {
                    prefetch(matrix, start + line * LINE);
                }
            }
            if C == 1 {
                prefetch(fixed, STREAM_AHEAD / S::F64_LANES);
            }
            let fixed = &fixed[self.first * C..][..V * C];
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
        // Reduced before any is stored, so that the totals stay in registers.
        let mut reduced = [[0.0; C]; V];
        for (reduced, total) in reduced.as_flattened_mut().iter_mut().zip(totals.as_flattened()) {
            *reduced = total.total();
        }
        let times = if self.plan.count == Count::Column { 2.0 } else { 1.0 };
        for (variable, totals) in reduced.iter().enumerate() {
            let sums = &mut self.sums(table, variable)[tile.columns.clone()];
            for (sum, total) in sums.iter_mut().zip(totals) {
                sum.as_mut_slice()[lane] = times * total;
            }
        }
    }
}
