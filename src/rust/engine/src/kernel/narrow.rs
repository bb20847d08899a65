//! The pass with one permutation in each lane. It has no edges and no horizontal sums, which suits
//! short runs, and it can sum any product, which many moving holes call for.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::moved::Moved;
use super::plan::Plan;
use super::table::Table;
use crate::data::layout::Run;
use crate::data::vector::{packed, packed_pairs};
use crate::fit::sums::Count;
use crate::refit::Refit;
use crate::{Null, Result, Team};
use std::ops::Range;

/// One thread's memory for the pass: a run of each of several things, `longest` apart.
pub struct Scratch<S: Isa> {
    /// For each lane, where the run's cells are in a moved matrix.
    places: Vec<[usize; MOST_LANES]>,
    /// The moved matrices, then the products of two moved variables.
    moved: Vec<Lanes<S>>,
    /// The products of two fixed variables, where holes move.
    fixed: Vec<f64>,
    /// Where the null model writes the draws: a whole one for each lane, and its own scratch.
    drawn: Vec<Vec<f64>>,
    null: Vec<f64>,
}

impl<S: Isa> Scratch<S> {
    pub fn new(team: Team, plan: &Plan<S>, null: &dyn Null) -> Result<Self> {
        let lanes = if null.relabels() { 0 } else { S::F64_LANES };
        let moved = plan.source.matrices().len().max(1)
            + usize::from(plan.reweighs) * packed(plan.moved.size, 0);
        let fixed = usize::from(plan.moved.complete.has_holes()) * packed(plan.fixed.size + 1, 0);
        Ok(Self {
            places: team.filled(plan.layout.longest + 1, [0; MOST_LANES])?,
            moved: team.filled(moved * plan.layout.longest, plan.isa.zero())?,
            fixed: team.filled(fixed * plan.layout.longest, 0.0)?,
            drawn: (0..lanes)
                .map(|_| team.filled(plan.layout.slots, 0.0))
                .collect::<Result<_>>()?,
            null: team.filled(null.scratch(), 0.0)?,
        })
    }

    /// Has the null model write the draws of some `rows`, unless it relabels.
    pub fn write_draws(&mut self, refit: &Refit, rows: Range<usize>) -> Result<()> {
        let model = &refit.spec.model;
        for (out, row) in self.drawn.iter_mut().zip(rows) {
            let values = model.predictors[refit.spec.sets[0][0]];
            match refit.rows.draw(row, 0) {
                Some(draw) => refit.rows.null.write(
                    refit.team,
                    model.layout,
                    draw,
                    values,
                    &mut self.null,
                    out,
                )?,
                None => out.copy_from_slice(values),
            }
        }
        Ok(())
    }
}

/// Adds the products to `table`. `columns` are the fixed variables.
pub fn pass<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    columns: &[Vec<f64>],
    batch: &Batch,
    scratch: &mut Scratch<S>,
    table: &mut Table<S>,
) -> Result<()> {
    let (split, size, longest) = (plan.fixed.size, plan.moved.size, plan.layout.longest);
    let (moved_pairs, fixed_pairs) = (packed_pairs(size), packed_pairs(split + 1));
    let (gathered, squares) =
        scratch.moved.split_at_mut(plan.source.matrices().len().max(1) * longest);
    plan.isa.run(
        #[inline(always)]
        || {
            for run in &plan.layout.runs {
                team.check()?;
                let len = if let Moved::Written { origin, scale } = plan.source {
                    let (origin, scale) = (plan.isa.splat(origin), plan.isa.splat(scale));
                    for (out, slot) in gathered.iter_mut().zip(run.slots()) {
                        *out =
                            (plan.isa.collect(|lane| scratch.drawn[lane][slot]) - origin) * scale;
                    }
                    run.len
                } else {
                    locate(plan, batch, run, &mut scratch.places)
                };
                if len == 0 {
                    continue;
                }
                for (matrix, out) in
                    plan.source.matrices().iter().zip(gathered.chunks_exact_mut(longest))
                {
                    for (out, places) in out.iter_mut().zip(&scratch.places[..len]) {
                        // SAFETY: any origin plus any rank is inside a matrix: see `Places::matrix`.
                        *out =
                            plan.isa.collect(|lane| unsafe { *matrix.get_unchecked(places[lane]) });
                    }
                }
                let mut sums = Sums { plan, run: Run { len, ..*run }, table };
                let moved = |a: usize| &gathered[a * longest..][..len];
                let fixed = |l: usize| &columns[l][run.slot..][..len];
                let across = (split + usize::from(plan.reweighs), fixed);
                if size == 1 {
                    sums.add::<1, 10>((1, moved), across, |_, l| (split, plan.fixed_variable(l)));
                } else {
                    sums.add::<4, 3>((size, moved), across, |a, l| {
                        (split + a, plan.fixed_variable(l))
                    });
                }
                if plan.reweighs {
                    for (out, &(a, b)) in squares.chunks_exact_mut(longest).zip(&moved_pairs) {
                        for ((out, &x), &y) in out.iter_mut().zip(moved(a)).zip(moved(b)) {
                            *out = x * y;
                        }
                    }
                    let squares = (moved_pairs.len(), |k: usize| &squares[k * longest..][..len]);
                    let pair = |k: usize, _| (split + moved_pairs[k].0, split + moved_pairs[k].1);
                    sums.add::<10, 1>(squares, (1, |_| fixed(split)), pair);
                }
                // Moving holes change the fixed side's own products.
                if plan.moved.complete.has_holes() {
                    for (out, &(a, b)) in scratch.fixed.chunks_exact_mut(longest).zip(&fixed_pairs)
                    {
                        for ((out, x), y) in out.iter_mut().zip(fixed(a)).zip(fixed(b)) {
                            *out = x * y;
                        }
                        // Each column carries the weight once.
                        for (out, weight) in
                            out.iter_mut().zip(if plan.weighted { fixed(split) } else { &[] })
                        {
                            *out /= weight.max(f64::MIN_POSITIVE);
                        }
                    }
                    let own = (fixed_pairs.len(), |k: usize| &scratch.fixed[k * longest..][..len]);
                    let pair = |_, k: usize| {
                        (
                            plan.fixed_variable(fixed_pairs[k].0),
                            plan.fixed_variable(fixed_pairs[k].1),
                        )
                    };
                    sums.add::<1, 10>((1, |_| moved(size)), own, pair);
                }
            }
            Ok(())
        },
    )
}

/// Writes where the cells of a run come from, and returns how many the pass keeps.
#[inline(always)]
fn locate<S: Isa>(
    plan: &Plan<S>,
    batch: &Batch,
    run: &Run,
    out: &mut [[usize; MOST_LANES]],
) -> usize {
    let (mut origins, mut ranks) = ([0; MOST_LANES], [&[][..]; MOST_LANES]);
    for lane in 0..S::F64_LANES {
        origins[lane] = plan.places.origins[batch.source(lane, run.column)];
        ranks[lane] = &batch.ranks(lane)[run.row..][..run.len];
    }
    let (kept, mut len) = (plan.kept().map(|flags| &flags[run.slots()]), 0);
    for at in 0..run.len {
        for (lane, place) in out[len][..S::F64_LANES].iter_mut().enumerate() {
            *place = origins[lane] + ranks[lane][at] as usize;
        }
        len += usize::from(kept.is_none_or(|flags| flags[at]));
    }
    len
}

/// Adds products over one run to the sums of its units.
struct Sums<'a, S: Isa> {
    plan: &'a Plan<'a, S>,
    run: Run,
    table: &'a mut Table<S>,
}

impl<S: Isa> Sums<'_, S> {
    /// Adds each of some `moved` runs times each of some `fixed` ones, to the sums of their `pair`
    /// of variables. With no row sums to store, `X` by `Y` of them can share their loads.
    #[inline(always)]
    fn add<'v, const X: usize, const Y: usize>(
        &mut self,
        (xs, moved): (usize, impl Fn(usize) -> &'v [Lanes<S>]),
        (ys, fixed): (usize, impl Fn(usize) -> &'v [f64]),
        pair: impl Fn(usize, usize) -> (usize, usize),
    ) {
        let (isa, len) = (self.plan.isa, self.run.len);
        if self.plan.count != Count::Column {
            for a in 0..xs {
                for l in 0..ys {
                    self.add_to_all(moved(a), fixed(l), pair(a, l));
                }
            }
            return;
        }
        for top in (0..xs).step_by(X) {
            for left in (0..ys).step_by(Y) {
                // A block at an edge repeats its last run.
                let (mut x, mut y, mut totals) = ([&[][..]; X], [&[][..]; Y], [[isa.zero(); Y]; X]);
                for (a, x) in x.iter_mut().enumerate() {
                    *x = &moved((top + a).min(xs - 1))[..len];
                }
                for (l, y) in y.iter_mut().enumerate() {
                    *y = &fixed((left + l).min(ys - 1))[..len];
                }
                for at in 0..len {
                    for (totals, x) in totals.iter_mut().zip(x) {
                        for (total, y) in totals.iter_mut().zip(y) {
                            *total = total.plus_product(x[at], isa.splat(y[at]));
                        }
                    }
                }
                // Copied, so that the loop above can keep them in registers.
                let found = std::hint::black_box(totals);
                for (a, totals) in (top..xs).zip(&found) {
                    for (l, &total) in (left..ys).zip(totals) {
                        let (a, b) = pair(a, l);
                        self.table.of_mut(a, b)[self.run.column] += total + total;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn add_to_all(&mut self, x: &[Lanes<S>], y: &[f64], (a, b): (usize, usize)) {
        let (isa, sums) = (self.plan.isa, self.table.of_mut(a, b));
        let mut totals = [isa.zero(); 4];
        let (x, y) = (x.chunks_exact(4), y.chunks_exact(4));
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
