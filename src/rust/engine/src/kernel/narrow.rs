//! The pass with one permutation in each lane. It has no edges and no horizontal sums, which suits
//! short runs, and it can sum any product, which many holes or a family's weights call for.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::table::Table;
use crate::fit::Count;
use crate::layout::Run;
use crate::{Result, Team};

pub fn scratch_len<S: Isa>(plan: &Plan<S>) -> usize {
    (plan.matrices.len() + 1) * plan.layout.longest
}

/// Whether the pass sums the moved side's own products, because fixed holes or weights change them.
pub fn sums_moved<S: Isa>(plan: &Plan<S>) -> bool {
    plan.fixed.complete.has_holes() || plan.weighted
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
                for (matrix, out) in
                    plan.matrices.iter().zip(gathered.chunks_exact_mut(plan.layout.longest))
                {
                    gather(plan, batch, run, matrix, out);
                }
                add_products(plan, run, columns, gathered, &mut product[..run.len], table);
            }
            Ok(())
        },
    )
}

#[inline(always)]
fn gather<S: Isa>(plan: &Plan<S>, batch: &Batch, run: &Run, matrix: &[f64], out: &mut [Lanes<S>]) {
    let (mut sources, mut ranks) = ([matrix; MOST_LANES], [&[][..]; MOST_LANES]);
    for lane in 0..S::F64_LANES {
        sources[lane] =
            &matrix[plan.places.origins[batch.source(lane, run.column)]..][..plan.places.height];
        ranks[lane] = &batch.ranks(lane)[run.rows()];
    }
    for (at, out) in out[..run.len].iter_mut().enumerate() {
        // SAFETY: `at` is below the run's length, which each of `ranks` has, and a batch's ranks
        // are below `height`, the length of each of `sources`.
        *out = plan.isa.collect(|lane| unsafe {
            *sources[lane].get_unchecked(*ranks[lane].get_unchecked(at) as usize)
        });
    }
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
    let (split, constant) = (plan.fixed.size, plan.size());
    let moved = |a: usize| &gathered[a * plan.layout.longest..][..run.len];
    let fixed = |l: usize| &columns[l][run.slots()];
    for a in 0..plan.moved.size {
        for l in 0..split {
            add(plan, run, moved(a), fixed(l), table.of_mut(split + a, l));
        }
        if sums_moved(plan) {
            add(plan, run, moved(a), fixed(split), table.of_mut(split + a, constant));
            for b in 0..=a {
                for ((out, &x), &y) in product.iter_mut().zip(moved(a)).zip(moved(b)) {
                    *out = x * y;
                }
                add(plan, run, product, fixed(split), table.of_mut(split + a, split + b));
            }
        }
    }
    // Moving holes change the fixed side's own products.
    if plan.moved.complete.has_holes() {
        // There are no weights here, so the last column is 1 or 0 and is its own square.
        for l in 0..=split {
            for ((out, &present), &x) in
                product.iter_mut().zip(moved(plan.moved.size)).zip(fixed(l))
            {
                *out = present * plan.isa.splat(x);
            }
            for k in 0..=l {
                add(
                    plan,
                    run,
                    product,
                    fixed(k),
                    table.of_mut(plan.fixed_variable(l), plan.fixed_variable(k)),
                );
            }
        }
    }
}

/// Adds x y over a run to the sums of its units.
#[inline(always)]
fn add<S: Isa>(plan: &Plan<S>, run: &Run, x: &[Lanes<S>], y: &[f64], sums: &mut [Lanes<S>]) {
    let isa = plan.isa;
    // Several totals, so that an addition need not wait for the one before it.
    let mut totals = [isa.zero(); 4];
    let (x, y) = (x.chunks_exact(4), y.chunks_exact(4));
    let (x_rest, y_rest) = (x.remainder(), y.remainder());
    if plan.count == Count::Column {
        for (x, y) in x.zip(y) {
            for at in 0..4 {
                totals[at] = totals[at].plus_product(x[at], isa.splat(y[at]));
            }
        }
        for (&x, &y) in x_rest.iter().zip(y_rest) {
            totals[0] = totals[0].plus_product(x, isa.splat(y));
        }
        sums[run.column] += isa.splat(2.0) * (totals[0] + totals[1] + (totals[2] + totals[3]));
        return;
    }
    let mut rows = sums[run.rows()].chunks_exact_mut(4);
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
    sums[run.column] += totals[0] + totals[1] + (totals[2] + totals[3]);
}
