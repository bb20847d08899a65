//! The pass with one permutation in each lane. It has no edges and no horizontal sums, which suits
//! short runs, and it can sum any product, which many moving holes call for.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::table::Table;
use crate::data::layout::Run;
use crate::fit::sums::Count;
use crate::{Result, Team};
use std::ops::Range;

pub fn scratch_len<S: Isa>(plan: &Plan<S>) -> usize {
    (plan.source.matrices().len() + 1) * plan.layout.longest
}

/// Adds the products to `table`. `columns` are the fixed variables.
pub fn pass<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    columns: &[Vec<f64>],
    batch: &Batch,
    scratch: &mut [Lanes<S>],
    table: &mut Table<S>,
) -> Result<()> {
    plan.isa.run(
        #[inline(always)]
        || {
            let (product, gathered) = scratch.split_at_mut(plan.layout.longest);
            for run in &plan.layout.runs {
                team.check()?;
                if plan.fixed.complete.has_holes()
                    && !run.slots().any(|slot| plan.fixed.complete.has(slot))
                {
                    continue;
                }
                let mut len = 0;
                for (matrix, out) in plan
                    .source
                    .matrices()
                    .iter()
                    .zip(gathered.chunks_exact_mut(plan.layout.longest))
                {
                    len = gather(plan, batch, run, matrix, out);
                }
                let run = &Run { len, ..*run };
                add_products(plan, run, columns, gathered, &mut product[..len], table);
            }
            Ok(())
        },
    )
}

/// Writes a run of the permuted `matrix` to `out`, and returns how many cells it has kept.
#[inline(always)]
fn gather<S: Isa>(
    plan: &Plan<S>,
    batch: &Batch,
    run: &Run,
    matrix: &[f64],
    out: &mut [Lanes<S>],
) -> usize {
    let (mut sources, mut ranks) = ([matrix; MOST_LANES], [&[][..]; MOST_LANES]);
    for lane in 0..S::F64_LANES {
        sources[lane] =
            &matrix[plan.places.origins[batch.source(lane, run.column)]..][..plan.places.height];
        ranks[lane] = &batch.ranks(lane)[run.rows()];
    }
    // SAFETY: `at` is always below the run's length, which each of `ranks` has, and a batch's ranks
    // are below `height`, the length of each of `sources`.
    let value = |lane: usize, at: usize| unsafe {
        *sources[lane].get_unchecked(*ranks[lane].get_unchecked(at) as usize)
    };
    let Some(flags) = plan.kept() else {
        for (at, out) in out[..run.len].iter_mut().enumerate() {
            *out = plan.isa.collect(|lane| value(lane, at));
        }
        return run.len;
    };
    let mut len = 0;
    for (at, _) in flags[run.slots()].iter().enumerate().filter(|(_, flag)| **flag) {
        out[len] = plan.isa.collect(|lane| value(lane, at));
        len += 1;
    }
    len
}

#[inline(always)]
fn add_products<S: Isa>(
    plan: &Plan<S>,
    run: &Run,
    columns: &[Vec<f64>],
    gathered: &[Lanes<S>],
    product: &mut [Lanes<S>],
    table: &mut Table<S>,
) {
    let split = plan.fixed.size;
    let moved = |a: usize| &gathered[a * plan.layout.longest..][..run.len];
    let mut sums = Sums { plan, run, columns, table };
    for a in 0..plan.moved.size {
        let fixed = 0..split + usize::from(plan.reweighs);
        sums.add(moved(a), fixed, |l| (split + a, plan.fixed_variable(l)));
        for b in (0..=a).filter(|_| plan.reweighs) {
            for ((out, &x), &y) in product.iter_mut().zip(moved(a)).zip(moved(b)) {
                *out = x * y;
            }
            sums.add(product, split..split + 1, |_| (split + a, split + b));
        }
    }
    // Moving holes change the fixed side's own products.
    if plan.moved.complete.has_holes() {
        // Each column carries the weight once, and is zero at a fixed hole.
        let weights = &columns[split][run.slots()];
        for (l, column) in columns.iter().enumerate() {
            let cells = product.iter_mut().zip(moved(plan.moved.size)).zip(&column[run.slots()]);
            for (((out, &present), &x), &weight) in cells.zip(weights) {
                let x = if plan.weighted && weight > 0.0 { x / weight } else { x };
                *out = present * plan.isa.splat(x);
            }
            sums.add(product, 0..l + 1, |k| (plan.fixed_variable(l), plan.fixed_variable(k)));
        }
    }
}

/// Adds products over one run to the sums of its units.
struct Sums<'a, S: Isa> {
    plan: &'a Plan<'a, S>,
    run: &'a Run,
    columns: &'a [Vec<f64>],
    table: &'a mut Table<S>,
}

impl<S: Isa> Sums<'_, S> {
    /// Adds `x` times each of the `fixed` columns, to the sums of that column's `pair` of variables.
    #[inline(always)]
    fn add(&mut self, x: &[Lanes<S>], fixed: Range<usize>, pair: impl Fn(usize) -> (usize, usize)) {
        if self.plan.count != Count::Column {
            for l in fixed {
                self.add_to_all(x, l, pair(l));
            }
            return;
        }
        for first in fixed.clone().step_by(4) {
            match fixed.end - first {
                1 => self.add_to_column::<1, 4>(x, first, &pair),
                2 => self.add_to_column::<2, 4>(x, first, &pair),
                3 => self.add_to_column::<3, 3>(x, first, &pair),
                _ => self.add_to_column::<4, 2>(x, first, &pair),
            }
        }
    }

    /// With no row sums to store, `Y` columns can share each load of `x`. Each has `N` totals, so
    /// that an addition need not wait for the one before it.
    #[inline(always)]
    fn add_to_column<const Y: usize, const N: usize>(
        &mut self,
        x: &[Lanes<S>],
        first: usize,
        pair: impl Fn(usize) -> (usize, usize),
    ) {
        let (isa, mut ys) = (self.plan.isa, [&[][..]; Y]);
        for (y, column) in ys.iter_mut().zip(&self.columns[first..first + Y]) {
            *y = &column[self.run.slot..][..x.len()];
        }
        let mut totals = [[isa.zero(); N]; Y];
        for (group, x) in x.chunks_exact(N).enumerate() {
            for (totals, y) in totals.iter_mut().zip(ys) {
                // SAFETY: each of `ys` is as long as the whole of `x`.
                let y = unsafe { y.get_unchecked(group * N..group * N + N) };
                for at in 0..N {
                    totals[at] = totals[at].plus_product(x[at], isa.splat(y[at]));
                }
            }
        }
        let mut reduced = [isa.zero(); Y];
        for (sum, totals) in reduced.iter_mut().zip(totals) {
            *sum = totals[1..].iter().fold(totals[0], |sum, &x| sum + x);
        }
        for at in x.len() / N * N..x.len() {
            for (sum, y) in reduced.iter_mut().zip(ys) {
                *sum = sum.plus_product(x[at], isa.splat(y[at]));
            }
        }
        for (l, total) in (first..).zip(reduced) {
            let (a, b) = pair(l);
            self.table.of_mut(a, b)[self.run.column] += total + total;
        }
    }

    #[inline(always)]
    fn add_to_all(&mut self, x: &[Lanes<S>], column: usize, (a, b): (usize, usize)) {
        let (isa, sums) = (self.plan.isa, self.table.of_mut(a, b));
        let mut totals = [isa.zero(); 4];
        let (x, y) = (x.chunks_exact(4), self.columns[column][self.run.slots()].chunks_exact(4));
        let (x_rest, y_rest) = (x.remainder(), y.remainder());
        let mut rows = sums[self.run.rows()].chunks_exact_mut(4);
        for ((x, y), rows) in x.zip(y).zip(&mut rows) {
            for at in 0..4 {
                let product = x[at] * isa.splat(y[at]);
                totals[at] += product;
                rows[at] += product;
            }
        }
        for ((&x, &y), row) in x_rest.iter().zip(y_rest).zip(rows.into_remainder()) {
            let product = x * isa.splat(y);
            totals[0] += product;
            *row += product;
        }
        sums[self.run.column] += totals[0] + totals[1] + (totals[2] + totals[3]);
    }
}
