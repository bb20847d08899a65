//! From a table of unit sums T_i to statistics, with one permutation in each lane.
//!
//! The Gram matrix is ½ Σ T_i. For combinations v and w of the variables, U((Z v)(Z w))_i is
//! vᵀ T_i w; with Z v a tested column's residual and Z w the fit's, that is unit i's score.

use super::algebra::{along, sweep, total};
use super::batch::Batch;
use super::dyadic::own_products;
use super::lanes::{Isa, Lanes};
use super::once::Once;
use super::plan::{Pass, Plan, Set};
use super::table::Table;
use crate::data::vector::{packed, packed_pairs};
use crate::spec::statistic::{Effect, Joint, Residual};
use crate::{Result, Team, Variance};

/// Working from sums squares the condition number. Variables have length near 1, so a pivot or a
/// variance below this would cost more than five digits, and the permutation is refitted instead.
const SMALL: f64 = 1e-5;

/// One thread's small matrices.
pub struct Finish<S: Isa> {
    size: usize,
    /// The Gram matrix, swept on the design.
    gram: Vec<Lanes<S>>,
    /// By network, then variable.
    means: Vec<Lanes<S>>,
    once: Once<S>,
    /// The fit's residual, and the residual without the tested columns, as combinations.
    residual: Vec<Lanes<S>>,
    null_residual: Vec<Lanes<S>>,
    /// G⁻¹ c for each contrast c in hand, and cᵀ β.
    duals: Vec<Lanes<S>>,
    thetas: Vec<Lanes<S>>,
    /// For each of the `pairs` of variables, its part in a score, and in the score under the null.
    pairs: Vec<(usize, usize)>,
    factors: Vec<[Lanes<S>; 2]>,
    /// The units' two scores for each contrast in hand.
    scores: Vec<Lanes<S>>,
    covariances: Vec<Lanes<S>>,
    /// A covariance matrix bordered by `thetas`.
    bordered: Vec<Lanes<S>>,
    /// What each column of the set in hand gives.
    columns: Vec<Column<S>>,
    /// A bit for each lane that needs refitting.
    doubtful: u32,
}

/// [`Residual`] in lanes.
#[derive(Clone, Copy)]
struct Left<S: Isa> {
    sum_of_squares: Lanes<S>,
    dispersion: Lanes<S>,
    cells: Lanes<S>,
}

/// For a contrast c: cᵀ β, cᵀ G⁻¹ c, and the variances of the projection, the second under the null.
#[derive(Clone, Copy)]
struct Column<S: Isa> {
    theta: Lanes<S>,
    h: Lanes<S>,
    variances: [Lanes<S>; 2],
}

impl<S: Isa> Column<S> {
    #[inline(always)]
    fn effect(&self, lane: usize, scale: f64) -> Effect {
        let length = self.h.get(lane).sqrt();
        Effect {
            projection: self.theta.get(lane) / length,
            variance: self.variances[0].get(lane),
            null_variance: self.variances[1].get(lane),
            scale: scale * length,
        }
    }
}

impl<S: Isa> Finish<S> {
    pub fn new(plan: &Plan<S>) -> Self {
        let zeros = |len: usize| vec![plan.isa.zero(); len];
        let (size, most) =
            (plan.size(), plan.sets.iter().map(|set| set.span.len()).max().unwrap_or(0));
        Self {
            size,
            gram: zeros(size * size),
            means: zeros(plan.layout.networks.len() * size),
            once: Once::new(plan),
            residual: zeros(size),
            null_residual: zeros(size),
            duals: zeros(most * size),
            thetas: zeros(most),
            pairs: packed_pairs(size),
            factors: vec![[plan.isa.zero(); 2]; packed(size, 0)],
            scores: zeros(2 * most * plan.layout.units),
            covariances: zeros(2 * most * most),
            bordered: zeros((most + 1) * (most + 1)),
            columns: Vec::with_capacity(most),
            doubtful: 0,
        }
    }

    /// Writes a row of `out` for each lane, and returns a bit for each row that needs refitting.
    pub fn write(
        &mut self,
        team: Team,
        plan: &Plan<S>,
        batch: &Batch,
        table: &mut Table<S>,
        out: &mut [f64],
    ) -> Result<u32> {
        let width = out.len() / batch.len;
        self.doubtful = 0;
        plan.isa.run(
            #[inline(always)]
            || {
                let left = self.fit(plan, batch, table);
                self.once.correct((team, batch), plan, &self.means, table)?;
                let mut at = 0;
                for set in &plan.sets {
                    self.columns.clear();
                    for contrast in &set.contrasts {
                        let column = self.column((team, batch), plan, table, contrast, left)?;
                        self.columns.push(column);
                    }
                    let joint = if set.span.len() > 1 {
                        Some(self.joint((team, batch), plan, table, set, left)?)
                    } else {
                        None
                    };
                    let start = at;
                    for (lane, row) in out.chunks_exact_mut(width).enumerate() {
                        let columns = self.columns.iter().zip(&set.scales);
                        let effects = columns.map(|(column, &scale)| column.effect(lane, scale));
                        let joint = joint.map(|[robust, null, classical]| Joint {
                            robust: robust.get(lane),
                            robust_under_null: null.get(lane),
                            classical: classical.get(lane),
                        });
                        let residual = Residual {
                            sum_of_squares: left.sum_of_squares.get(lane),
                            dispersion: left.dispersion.get(lane),
                            pairs: plan.layout.orders() * left.cells.get(lane),
                        };
                        at = width
                            - plan.spec.write(effects, joint, &residual, &mut row[start..]).len();
                    }
                }
                for at in 0..plan.shifts.len() {
                    self.write_shifted((team, batch), plan, table, (at, left), out)?;
                }
                Ok(self.doubtful)
            },
        )
    }

    /// Solves the normal equations.
    #[inline(always)]
    fn fit(&mut self, plan: &Plan<S>, batch: &Batch, table: &mut Table<S>) -> Left<S> {
        let (isa, size) = (plan.isa, self.size);
        let mut intercepts = isa.splat(plan.absorbed as f64);
        if plan.absorber.is_some() {
            self.check_absorbed(plan, table);
        } else if plan.spec.model.intercept && plan.constant {
            intercepts = self.recentre(plan, table);
        }
        for a in 0..size {
            for b in 0..=a {
                let product = isa.splat(0.5) * total(isa, table.of(a, b));
                (self.gram[a * size + b], self.gram[b * size + a]) = (product, product);
            }
        }
        for a in (0..size).filter(|a| !plan.responses().contains(a)) {
            self.doubtful |= sweep(isa, &mut self.gram, size, a).not_above(isa.splat(SMALL));
        }
        self.leave(plan, &[1.0]);
        let sum_of_squares = self.gram[plan.outcome * (size + 1)];
        self.doubtful |= sum_of_squares.not_above(isa.splat(SMALL));
        let cells = if plan.weighted && plan.moved.complete.has_holes() {
            let lost = |lane: usize| {
                let landed =
                    plan.moved.holes.iter().map(|hole| batch.slot(plan.layout, hole, lane));
                landed.filter(|&slot| plan.fixed.complete.has(slot)).count()
            };
            isa.collect(|lane| (plan.fixed.complete.count - lost(lane)) as f64)
        } else if plan.moved.complete.has_holes() {
            isa.splat(0.5) * total(isa, table.of(size, size))
        } else {
            isa.splat(plan.fixed.complete.count as f64)
        };
        let freedom = cells - intercepts - isa.splat((size - 1 - plan.shifts.len()) as f64);
        Left { sum_of_squares, dispersion: sum_of_squares / freedom, cells }
    }

    /// Makes `residual` that of a combination of the last responses.
    #[inline(always)]
    fn leave(&mut self, plan: &Plan<S>, response: &[f64]) {
        let (isa, first) = (plan.isa, plan.outcome + 1 - response.len());
        for a in 0..self.size {
            self.residual[a] = if plan.responses().contains(&a) {
                isa.splat(a.checked_sub(first).map_or(0.0, |at| response[at]))
            } else {
                isa.zero() - along(isa, &self.gram[a * self.size + first..], response)
            };
        }
    }

    /// Doubts a lane where the unit effects were not solved for to nearly all digits.
    #[inline(always)]
    fn check_absorbed(&mut self, plan: &Plan<S>, table: &mut Table<S>) {
        let (isa, constant, subjects) = (plan.isa, self.size, plan.layout.subjects);
        plan.layout.pool(table.of_mut(constant, constant));
        let mut left = isa.zero();
        for a in plan.fixed.size..constant {
            plan.layout.pool(table.of_mut(a, constant));
            for (&sum, &weight) in
                table.of(a, constant)[..subjects].iter().zip(table.of(constant, constant))
            {
                left += sum * sum / weight.max(isa.splat(f64::MIN_POSITIVE));
            }
        }
        self.doubtful |= isa.splat(1e-20).not_above(left);
    }

    /// Centres the variables on each network's complete cells, and counts the networks with any.
    #[inline(always)]
    fn recentre(&mut self, plan: &Plan<S>, table: &mut Table<S>) -> Lanes<S> {
        let (isa, constant) = (plan.isa, self.size);
        let (mut intercepts, least) =
            (isa.zero(), isa.splat(if plan.weighted { f64::MIN_POSITIVE } else { 1.0 }));
        for (network, means) in
            plan.layout.networks.iter().zip(self.means.chunks_exact_mut(constant))
        {
            let weight = total(isa, &table.of(constant, constant)[network.units()]);
            intercepts += weight / weight.max(least);
            for a in 0..constant {
                means[a] = total(isa, &table.of(a, constant)[network.units()]) / weight.max(least);
                for b in 0..=a {
                    let (sums, [with_a, with_b, weights]) = table.with_margins(a, b, constant);
                    for unit in network.units() {
                        sums[unit] -= means[a] * (with_b[unit] - means[b] * weights[unit])
                            + means[b] * with_a[unit];
                    }
                }
            }
        }
        intercepts
    }

    /// Takes `contrast` in hand as number `j`.
    #[inline(always)]
    fn take(&mut self, plan: &Plan<S>, j: usize, contrast: &[f64]) {
        let (isa, size) = (plan.isa, self.size);
        for a in 0..size {
            let product = along(isa, &self.gram[a * size + plan.tested..], contrast);
            // Sweeping left −G⁻¹ in the design's rows and the coefficients in the outcome's.
            self.duals[j * size + a] =
                if plan.responses().contains(&a) { isa.zero() } else { isa.zero() - product };
            if a == plan.outcome {
                self.thetas[j] = product;
            }
        }
    }

    /// The covariances of the first `count` contrasts in hand, by whether under the null, j and k ≤ j.
    #[inline(always)]
    fn covariances(
        &mut self,
        (team, batch): (Team, &Batch),
        plan: &Plan<S>,
        table: &Table<S>,
        count: usize,
    ) -> Result<()> {
        let (isa, size, units) = (plan.isa, self.size, plan.layout.units);
        let (duals, residuals) =
            (&self.duals[..count * size], [&self.residual[..], &self.null_residual]);
        for (v, scores) in duals.chunks_exact(size).zip(self.scores.chunks_exact_mut(2 * units)) {
            for (factors, &(a, b)) in self.factors.iter_mut().zip(&self.pairs) {
                for (factor, w) in factors.iter_mut().zip(residuals) {
                    *factor = if a == b { v[a] * w[a] } else { v[a] * w[b] + v[b] * w[a] };
                }
            }
            let (whole, scores) = (units / 4 * 4, &mut scores.split_at_mut(units));
            for unit in (0..whole).step_by(4) {
                table.combine::<4>(isa, &self.factors, unit, scores);
            }
            for unit in whole..units {
                table.combine::<1>(isa, &self.factors, unit, scores);
            }
            plan.layout.clusters.pool(scores.0);
            plan.layout.clusters.pool(scores.1);
        }
        let own = match &plan.pass {
            Pass::Wide(tiles) if plan.spec.model.variance == Variance::Dyadic => {
                own_products(team, (plan, tiles), batch, duals, residuals)?
            }
            _ => Vec::new(),
        };
        for (null, j) in (0..2).flat_map(|null| (0..count).map(move |j| (null, j))) {
            let of =
                |j: usize| &self.scores[(2 * j + null) * units..][..plan.layout.clusters.count];
            for k in 0..=j {
                let (at, mut sum) = ((null * count + j) * count + k, isa.zero());
                for (&x, &y) in of(j).iter().zip(of(k)) {
                    sum = sum.plus_product(x, y);
                }
                self.covariances[at] = sum - own.get(at).copied().unwrap_or(isa.zero());
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn column(
        &mut self,
        work: (Team, &Batch),
        plan: &Plan<S>,
        table: &Table<S>,
        contrast: &[f64],
        left: Left<S>,
    ) -> Result<Column<S>> {
        self.take(plan, 0, contrast);
        // h = cᵀ G⁻¹ c is the squared length of the dual.
        let (theta, h) = (self.thetas[0], along(plan.isa, &self.duals[plan.tested..], contrast));
        let variances = self.variances(work, plan, table, theta, h)?;
        self.doubtful |=
            (variances[0].min(variances[1]) * left.cells).not_above(plan.isa.splat(SMALL));
        Ok(Column { theta, h, variances })
    }

    /// Writes how the effect of column `at` of the one set follows its shift.
    #[inline(always)]
    fn write_shifted(
        &mut self,
        work: (Team, &Batch),
        plan: &Plan<S>,
        table: &Table<S>,
        (at, left): (usize, Left<S>),
        out: &mut [f64],
    ) -> Result<()> {
        let (isa, contrast) = (plan.isa, &plan.sets[0].contrasts[at]);
        let mut columns = [self.columns[at]; 3];
        self.take(plan, 0, contrast);
        for (column, response) in columns[1..].iter_mut().zip(&plan.shifts[at]) {
            column.theta = isa.zero();
            for (a, &weight) in plan.responses().zip(response) {
                let own = along(isa, &self.gram[a * self.size + plan.tested..], contrast);
                column.theta = column.theta.plus_product(own, isa.splat(weight));
            }
            self.leave(plan, response);
            column.variances = self.variances(work, plan, table, column.theta, column.h)?;
        }
        for (lane, row) in out.chunks_exact_mut(out.len() / work.1.len).enumerate() {
            let effects = columns.map(|column| column.effect(lane, 1.0));
            plan.spec.write_shifted(at, effects, left.sum_of_squares.get(lane), row);
        }
        Ok(())
    }

    /// The `variances` of a [`Column`], for the first contrast in hand and the present `residual`.
    #[inline(always)]
    fn variances(
        &mut self,
        work: (Team, &Batch),
        plan: &Plan<S>,
        table: &Table<S>,
        theta: Lanes<S>,
        h: Lanes<S>,
    ) -> Result<[Lanes<S>; 2]> {
        for a in 0..self.size {
            self.null_residual[a] = self.residual[a].plus_product(theta / h, self.duals[a]);
        }
        self.covariances(work, plan, table, 1)?;
        Ok([self.covariances[0] / h, self.covariances[1] / h])
    }

    /// The robust Wald, score and classical Wald statistics of a set.
    #[inline(always)]
    fn joint(
        &mut self,
        work: (Team, &Batch),
        plan: &Plan<S>,
        table: &Table<S>,
        set: &Set,
        left: Left<S>,
    ) -> Result<[Lanes<S>; 3]> {
        let (isa, size, count) = (plan.isa, self.size, set.span.len());
        for (j, contrast) in set.span.iter().enumerate() {
            self.take(plan, j, contrast);
        }
        for j in 0..count {
            for (k, contrast) in set.span.iter().enumerate() {
                self.bordered[j * (count + 1) + k] =
                    along(isa, &self.duals[j * size + plan.tested..], contrast);
            }
        }
        let mut statistics = [self.inverse_form(isa, count, isa.splat(SMALL)) / left.dispersion; 3];
        // The border now holds H⁻¹ θ, the duals' shares of what the set explains.
        self.null_residual.copy_from_slice(&self.residual);
        for j in 0..count {
            for a in 0..size {
                self.null_residual[a] +=
                    self.bordered[j * (count + 1) + count] * self.duals[j * size + a];
            }
        }
        self.covariances(work, plan, table, count)?;
        for (null, statistic) in statistics[..2].iter_mut().enumerate() {
            let mut least = isa.splat(SMALL) / left.cells;
            for j in 0..count {
                for k in 0..=j {
                    let covariance = self.covariances[(null * count + j) * count + k];
                    (self.bordered[j * (count + 1) + k], self.bordered[k * (count + 1) + j]) =
                        (covariance, covariance);
                }
                least = least.max(isa.splat(SMALL) * self.bordered[j * (count + 2)]);
            }
            *statistic = self.inverse_form(isa, count, least);
        }
        Ok(statistics)
    }

    /// θᵀ V⁻¹ θ for the V in `bordered`, whose pivots must be above `least`.
    #[inline(always)]
    fn inverse_form(&mut self, isa: S, count: usize, least: Lanes<S>) -> Lanes<S> {
        let size = count + 1;
        for j in 0..count {
            (self.bordered[j * size + count], self.bordered[count * size + j]) =
                (self.thetas[j], self.thetas[j]);
        }
        self.bordered[size * size - 1] = isa.zero();
        for j in 0..count {
            self.doubtful |= sweep(isa, &mut self.bordered, size, j).not_above(least);
        }
        isa.zero() - self.bordered[size * size - 1]
    }
}
