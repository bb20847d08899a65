//! Each pair's own term, which the dyadic variance takes from the units'. It is no function of unit
//! sums, so it needs a second pass once the fit is known, with a permutation in each lane.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::tiles::Tiles;
use crate::{Mode, Result, Team};

/// Cells that are worked on together.
const BLOCK: usize = 8;

/// For combinations v_j and w_k of the variables, let z_jk be the sum of (Z v_j)(Z w_k) over the
/// cells of an unordered pair. Returns Σ z_jk z_lk over the pairs, by k, j and l ≤ j.
#[inline(always)]
pub fn own_products<S: Isa>(
    team: Team,
    (plan, tiles): (&Plan<S>, &Tiles<S>),
    batch: &Batch,
    duals: &[Lanes<S>],
    residuals: [&[Lanes<S>]; 2],
) -> Result<Vec<Lanes<S>>> {
    let (isa, layout, size) = (plan.isa, plan.layout, plan.size());
    let (count, zeros) = (duals.len() / size, [isa.zero(); BLOCK]);
    let (mut values, mut z) = (vec![zeros; size], vec![zeros; 2 * count]);
    let mut totals = vec![isa.zero(); 2 * count * count];
    let mut cell = vec![isa.zero(); size];
    let two_way = layout.mode == Mode::Digraph;
    for run in &layout.runs {
        team.check()?;
        let rows = run.row.max(if two_way { run.column } else { 0 })..run.rows().end;
        for top in rows.clone().step_by(BLOCK) {
            z.fill(zeros);
            for mirrored in [false, true].into_iter().take(1 + usize::from(two_way)) {
                for (at, row) in (top..top + BLOCK).enumerate() {
                    let (i, j) = if mirrored { (run.column, row) } else { (row, run.column) };
                    if row >= rows.end || (mirrored && i == j) {
                        for values in values.iter_mut() {
                            values[at] = isa.zero();
                        }
                        continue;
                    }
                    let (fixed, moved) = values.split_at_mut(plan.fixed.size);
                    tiles.read(isa, tiles.variables, &[tiles.spot(i, j); MOST_LANES], &mut cell);
                    for (values, &value) in fixed.iter_mut().zip(&cell) {
                        values[at] = value;
                    }
                    for (values, matrix) in moved.iter_mut().zip(plan.source.matrices()) {
                        values[at] = isa.collect(|lane| {
                            matrix[plan.places.origins[batch.source(lane, j)]
                                + batch.ranks(lane)[i] as usize]
                        });
                    }
                }
                let left =
                    [combine(isa, &values, residuals[0]), combine(isa, &values, residuals[1])];
                for (j, dual) in duals.chunks_exact(size).enumerate() {
                    let x = combine(isa, &values, dual);
                    for (k, left) in left.iter().enumerate() {
                        for (at, z) in z[k * count + j].iter_mut().enumerate() {
                            *z = z.plus_product(x[at], left[at]);
                        }
                    }
                }
            }
            for (z, totals) in z.chunks_exact(count).zip(totals.chunks_exact_mut(count * count)) {
                for (j, l) in (0..count).flat_map(|j| (0..=j).map(move |l| (j, l))) {
                    let mut sum = isa.zero();
                    for (&x, &y) in z[j].iter().zip(&z[l]) {
                        sum = sum.plus_product(x, y);
                    }
                    totals[j * count + l] += sum;
                }
            }
        }
    }
    Ok(totals)
}

#[inline(always)]
fn combine<S: Isa>(
    isa: S,
    values: &[[Lanes<S>; BLOCK]],
    weights: &[Lanes<S>],
) -> [Lanes<S>; BLOCK] {
    let mut sums = [isa.zero(); BLOCK];
    for (values, &weight) in values.iter().zip(weights) {
        for (sum, &value) in sums.iter_mut().zip(values) {
            *sum = sum.plus_product(weight, value);
        }
    }
    sums
}
