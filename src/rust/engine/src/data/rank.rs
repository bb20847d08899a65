//! Ranks of cells, and Kendall's correlation.

use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::{Layout, Result, Team};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};

/// Values sorted in one go; longer stretches are split first, so that a sort can be cancelled.
const STRETCH: usize = 1 << 20;

/// Writes the ranks of each variable among the cells where all are complete, ties getting their
/// mean rank. Other cells become holes.
pub fn write_ranks(
    team: Team,
    layout: &Layout,
    variables: &[&[f64]],
    outs: &mut [&mut [f64]],
) -> Result<()> {
    let complete = Complete::new(team, layout, variables)?;
    let rank = |order: &mut Vec<(f64, f64)>, (values, out): (&&[f64], &mut &mut [f64])| {
        order.clear();
        for run in &layout.runs {
            team.check()?;
            let slots = run.slots().filter(|&slot| complete.has(slot));
            order.extend(slots.map(|slot| (values[slot], slot as f64)));
        }
        sort(team, order)?;
        out.chunks_mut(STRETCH).try_for_each(|part| team.check().map(|()| part.fill(f64::NAN)))?;
        let mut below = 0;
        for tied in order.chunk_by(|a, b| a.0 == b.0) {
            let rank = below as f64 + (tied.len() + 1) as f64 / 2.0;
            for part in tied.chunks(STRETCH) {
                team.check()?;
                part.iter().for_each(|&(_, slot)| out[slot as usize] = rank);
            }
            below += tied.len();
        }
        Ok(())
    };
    team.alone().share(variables.iter().zip(outs), || reserved(complete.count), rank)
}

/// Kendall's τ-b of the last two variables given the others, on the cells where all are complete.
/// Cells are compared within their network only.
pub fn kendall(team: Team, layout: &Layout, variables: &[&[f64]]) -> Result<f64> {
    let (complete, count) = (Complete::new(team, layout, variables)?, variables.len());
    // τ-b is the cosine between vectors of signs, so it has partial forms as any cosine has.
    let mut products = Mat::<f64>::zeros(count, count);
    let mut points = reserved(complete.count)?;
    let mut spare = team.filled(2 * complete.count, 0.0)?;
    for network in &layout.networks {
        for a in 1..count {
            for b in 0..a {
                points.clear();
                for run in &layout.runs[network.runs.clone()] {
                    team.check()?;
                    let slots = run.slots().filter(|&slot| complete.has(slot));
                    // Adding zero turns −0 into 0, which sorting would tell apart.
                    points.extend(
                        slots.map(|slot| (variables[a][slot] + 0.0, variables[b][slot] + 0.0)),
                    );
                }
                let [first, second, both] = sign_products(team, &mut points, &mut spare)?;
                products[(a, b)] += both;
                products[(a, a)] += if b == 0 { first } else { 0.0 };
                products[(0, 0)] += if a == 1 { second } else { 0.0 };
            }
        }
    }
    Ok(partial_cosine(&products))
}

/// The cosine of the last two vectors' residuals on the others, from the lower half of their Gram
/// matrix.
fn partial_cosine(gram: &Mat<f64>) -> f64 {
    let controls = gram.nrows() - 2;
    let Ok(root) = gram.submatrix(0, 0, controls, controls).llt(Side::Lower) else {
        return f64::NAN;
    };
    let cross = gram.submatrix(controls, 0, 2, controls);
    let left = gram.submatrix(controls, controls, 2, 2) - cross * root.solve(cross.transpose());
    let varies = |j: usize| left[(j, j)] > 1e-12 * gram[(controls + j, controls + j)];
    if varies(0) && varies(1) {
        left[(1, 0)] / (left[(0, 0)] * left[(1, 1)]).sqrt()
    } else {
        f64::NAN
    }
}

/// Over all pairs of points, the sums of sign(Δx)², sign(Δy)² and sign(Δx) sign(Δy), by Knight's
/// method: once the points are sorted by x, discordant pairs are inversions of y.
fn sign_products(team: Team, points: &mut [(f64, f64)], spare: &mut [f64]) -> Result<[f64; 3]> {
    let pairs = |len: usize| len as u64 * (len as u64).saturating_sub(1) / 2;
    sort(team, points)?;
    let tied_x: u64 = points.chunk_by(|a, b| a.0 == b.0).map(|tied| pairs(tied.len())).sum();
    team.check()?;
    let tied_both: u64 = points.chunk_by(|a, b| a == b).map(|tied| pairs(tied.len())).sum();
    team.check()?;
    let (y, spare) = spare.split_at_mut(points.len());
    y.iter_mut().zip(&*points).for_each(|(y, point)| *y = point.1);
    let discordant = inversions(team, y, spare)?;
    team.check()?;
    let tied_y: u64 = y.chunk_by(|a, b| a == b).map(|tied| pairs(tied.len())).sum();
    let all = pairs(points.len());
    let untied = all + tied_both - tied_x - tied_y;
    Ok([
        (all - tied_x) as f64,
        (all - tied_y) as f64,
        (untied as i64 - 2 * discordant as i64) as f64,
    ])
}

/// Merge-sorts `y` and counts the pairs that were out of order.
fn inversions(team: Team, y: &mut [f64], spare: &mut [f64]) -> Result<u64> {
    if y.len() < 2 {
        return Ok(0);
    }
    team.check()?;
    let half = y.len() / 2;
    let mut count =
        inversions(team, &mut y[..half], spare)? + inversions(team, &mut y[half..], spare)?;
    spare[..half].copy_from_slice(&y[..half]);
    let (mut left, mut right) = (0, half);
    while left < half && right < y.len() {
        if (left + right) % STRETCH == 0 {
            team.check()?;
        }
        let jumps = y[right] < spare[left];
        y[left + right - half] = if jumps { y[right] } else { spare[left] };
        count += u64::from(jumps) * (half - left) as u64;
        right += usize::from(jumps);
        left += usize::from(!jumps);
    }
    y[left + right - half..right].copy_from_slice(&spare[left..half]);
    Ok(count)
}

fn sort(team: Team, points: &mut [(f64, f64)]) -> Result<()> {
    let order =
        |a: &(f64, f64), b: &(f64, f64)| a.0.total_cmp(&b.0).then_with(|| a.1.total_cmp(&b.1));
    team.check()?;
    if points.len() <= STRETCH {
        points.sort_unstable_by(order);
        return Ok(());
    }
    let mut sample: Vec<_> = points.iter().copied().step_by(points.len() / 255).collect();
    let middle = sample.len() / 2;
    let pivot = *sample.select_nth_unstable_by(middle, order).1;
    let (below, rest) = split(team, points, |point| order(point, &pivot).is_lt())?;
    // Many points can equal the pivot.
    let few = below.len() < rest.len() / 3;
    let above = if few { split(team, rest, |point| order(point, &pivot).is_eq())?.1 } else { rest };
    sort(team, below)?;
    sort(team, above)
}

/// The values that go `first`, and the others.
fn split<'a, T>(
    team: Team,
    values: &'a mut [T],
    first: impl Fn(&T) -> bool,
) -> Result<(&'a mut [T], &'a mut [T])> {
    let mut count = 0;
    for at in 0..values.len() {
        if at % STRETCH == 0 {
            team.check()?;
        }
        values.swap(count, at);
        count += usize::from(first(&values[count]));
    }
    Ok(values.split_at_mut(count))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{alone, layouts, noise};

    #[test]
    fn long_stretches_are_sorted_whatever_their_ties() {
        let values = noise(&Layout::new(crate::Mode::TwoMode, false, &[(STRETCH, 3)]), 1);
        for grain in [0.7, 1e9] {
            let mut points: Vec<_> =
                values.iter().map(|x| ((x * grain).round() + 0.0, 0.0)).collect();
            let mut expected = points.clone();
            expected.sort_by(|a, b| a.0.total_cmp(&b.0));
            alone(|team| sort(team, &mut points));
            assert!(points == expected);
        }
    }

    #[test]
    fn kendall_equals_the_sum_over_pairs_of_cells() {
        for layout in layouts(8) {
            let rounded =
                |seed| noise(&layout, seed).iter().map(|x| (3.0 * x).round()).collect::<Vec<_>>();
            let (x, y) = (rounded(1), rounded(2));
            let signs = |u: &[f64], v: &[f64]| {
                let sign = |x: f64| f64::from(x > 0.0) - f64::from(x < 0.0);
                let mut sum = 0.0;
                for network in &layout.networks {
                    let slots: Vec<_> =
                        layout.used().filter(|slot| network.slots.contains(slot)).collect();
                    for &a in &slots {
                        sum += slots
                            .iter()
                            .map(|&b| sign(u[a] - u[b]) * sign(v[a] - v[b]))
                            .sum::<f64>();
                    }
                }
                sum
            };
            let expected = signs(&x, &y) / (signs(&x, &x) * signs(&y, &y)).sqrt();
            assert!((alone(|team| kendall(team, &layout, &[&x, &y])) - expected).abs() < 1e-12);
        }
    }
}
