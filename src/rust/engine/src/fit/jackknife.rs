//! The fit without each cluster in turn, with no refit: the Gram matrix less its own sums. Unless
//! clusters are declared, each is one unit.
//!
//! For a family the weights stay those of the full fit, which makes it one scoring step. The other
//! units' effects move only as far as `add_effects` allows for.

use super::glm::Working;
use super::linear::Linear;
use super::sums::Count;
use crate::Result;
use crate::data::complete::Complete;
use crate::data::vector::{add_scaled, dot, packed, packed_pairs};
use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat, Side};

/// Added to the diagonal, which is near 1, so that a direction that only one unit spans does not
/// spoil the others when that unit leaves.
const RIDGE: f64 = 1e-12;

/// Along such a direction the inverse is near 1/`RIDGE`.
const UNDETERMINED: f64 = 1e9;

/// For each cluster, a row; NaN where the estimate does not exist without it.
pub struct LeftOut {
    /// The change in each coefficient, the intercept of a single network first.
    pub shifts: Mat<f64>,
    /// The last predictor's partial correlation with the outcome.
    pub correlations: Vec<f64>,
    /// U(b̃) and U(b̃²), where b̃ is a column's residual on the others, of length 1. NaN for the
    /// intercept.
    pub parts: [Mat<f64>; 2],
    /// U(1), and U(ê) for a residual of length 1. Like `parts`, they carry the weights.
    pub totals: [Vec<f64>; 2],
}

impl Linear<'_> {
    pub fn left_out(&self, intercept: Option<&[f64]>) -> Result<LeftOut> {
        let (basis, centred) = (&self.basis, &self.basis.centred);
        let (layout, rank) = (centred.model.layout, basis.rank());
        let (residual, constant) = (rank, rank + 1);
        let mut forms = basis.directions();
        forms.extend([basis.residual(), basis.constant()]);
        let mut sums = centred.unit_sums(&forms, &packed_pairs(rank + 2), Count::Involved)?;
        // A cluster's sums in each network, or wave, go to its first unit there.
        let (count, mut leaders) = (layout.clusters.count, vec![Vec::new(); layout.clusters.count]);
        for (unit, leader) in layout.leaders().into_iter().enumerate() {
            if leader == unit {
                leaders[layout.clusters.of[unit] as usize].push(unit);
            } else {
                sums.chunks_exact_mut(layout.units).for_each(|sums| sums[leader] += sums[unit]);
            }
        }
        let mut further = Vec::new();
        if centred.model.effects.is_some_and(|kind| kind.rows.or(kind.columns).is_some())
            && !layout.clusters.declared
        {
            further = centred.team.filled(packed(constant, 0) * layout.units, 0.0)?;
            centred.add_effects(&forms, &packed_pairs(constant), &mut further)?;
        }
        let contrasts: Vec<Vec<f64>> =
            (0..rank).filter_map(|column| basis.contrast(column)).collect();
        let first = usize::from(intercept.is_some());
        let mut shifts = Mat::full(count, first + rank, f64::NAN);
        let mut correlations = vec![f64::NAN; count];
        let mut parts = [(); 2].map(|()| shifts.clone());
        let sum = |a: usize, b: usize, unit: usize| sums[packed(a, b) * layout.units + unit];
        // A network's mean moves too, by this share of what the unit takes away.
        let mut shares = Vec::new();
        for (network, total) in layout.networks.iter().zip(&centred.totals) {
            let moves = centred.model.intercept;
            let rests = network.units().map(|unit| total - sum(constant, constant, unit));
            shares.extend(
                rests.map(|rest| if moves && rest > 1e-12 * total { 1.0 / rest } else { 0.0 }),
            );
        }
        let pieces = |cluster: usize| leaders[cluster].iter().copied();
        for cluster in 0..count {
            centred.team.check()?;
            let own = |a: usize, b: usize| pieces(cluster).map(|at| sum(a, b, at)).sum::<f64>();
            for (column, contrast) in contrasts.iter().enumerate() {
                let with = |b: usize| (0..rank).map(|a| contrast[a] * own(a, b)).sum::<f64>();
                let square = (0..rank).map(|b| contrast[b] * with(b)).sum::<f64>();
                let length = dot(contrast, contrast).sqrt();
                let found = [with(constant), square / length];
                for (part, value) in parts.iter_mut().zip(found) {
                    part[(cluster, first + column)] = value / length;
                }
            }
            let share = shares[leaders[cluster][0]];
            let lost = |a: usize, b: usize| {
                let moved = |at: usize| match further.get(packed(a, b) * layout.units + at) {
                    Some(&further) => further,
                    None => shares[at] * sum(a, constant, at) * sum(b, constant, at),
                };
                own(a, b) + pieces(cluster).map(moved).sum::<f64>()
            };
            let gram =
                Mat::from_fn(rank, rank, |a, b| f64::from(a == b) * (1.0 + RIDGE) - lost(a, b));
            let Ok(root) = gram.llt(Side::Lower) else { continue };
            let cross = Col::from_fn(rank, |a| -lost(a, residual));
            let shift: Vec<f64> = root.solve(&cross).iter().copied().collect();
            // cᵀ G⁻¹ c, where the data without the cluster still determine the contrast c.
            let leverage = |contrast: &[f64]| {
                let c = ColRef::from_slice(contrast);
                Some(c.transpose() * root.solve(c))
                    .filter(|&h| h <= UNDETERMINED * dot(contrast, contrast))
            };
            if let Some(at_zero) = intercept {
                let mut contrast = at_zero.to_vec();
                add_scaled(
                    &mut contrast,
                    share,
                    &(0..rank).map(|a| own(a, constant)).collect::<Vec<_>>(),
                );
                if leverage(&contrast).is_some() {
                    let change = dot(&contrast, &shift) - share * own(residual, constant);
                    shifts[(cluster, 0)] = change / basis.outcome_scale();
                }
            }
            for (column, contrast) in contrasts.iter().enumerate() {
                let Some(h) = leverage(contrast) else { continue };
                let change = dot(contrast, &shift);
                shifts[(cluster, first + column)] =
                    change * centred.scales[column] / basis.outcome_scale();
                if column + 1 == rank {
                    let theta = dot(contrast, &basis.projections) + change;
                    let explained: f64 = cross.iter().zip(&shift).map(|(a, b)| a * b).sum();
                    let left = self.residual.sum_of_squares - lost(residual, residual) - explained;
                    let spread = theta * theta / h + left.max(0.0);
                    if spread > RIDGE * basis.lengths[rank].powi(2) {
                        correlations[cluster] = theta / (h * spread).sqrt();
                    }
                }
            }
        }
        let total = |form: usize, length: f64| {
            let of =
                |cluster| pieces(cluster).map(|at| sum(form, constant, at)).sum::<f64>() / length;
            (0..count).map(of).collect()
        };
        let totals = [total(constant, 1.0), total(residual, basis.remainder)];
        Ok(LeftOut { shifts, correlations, parts, totals })
    }

    /// The `shifts` of the slopes, column-major, from a refit without each cluster. Many units that
    /// leave together move the others' effects further than `add_effects` allows for.
    pub fn refitted_shifts(&self, working: Option<&Working>) -> Result<Vec<f64>> {
        let (team, model) = (self.basis.centred.team, self.basis.centred.model);
        let (layout, columns) = (model.layout, 0..model.predictors.len());
        let slope = |fit: &Linear, column: usize| {
            let dual = fit.dual(column);
            dual.projection * dual.scale
        };
        let clusters: Vec<u32> = (0..layout.clusters.count as u32).collect();
        let slopes = team.map(&clusters, |&cluster| {
            let mut flags = team.filled(layout.slots, false)?;
            for run in layout.runs.iter().filter(|run| layout.clusters.of[run.column] != cluster) {
                for (slot, &row) in run.slots().zip(&layout.clusters.of[run.rows()]) {
                    flags[slot] = row != cluster && self.basis.centred.complete.has(slot);
                }
            }
            let count = flags.iter().filter(|&&flag| flag).count();
            let rest = Complete { flags: Some(flags), count };
            let fit = Linear::new(team.alone(), model, &rest, working)?;
            Ok(columns.clone().map(|column| slope(&fit, column)).collect::<Vec<_>>())
        })?;
        let shifts = |column: usize| {
            let whole = slope(self, column);
            slopes.iter().map(move |without| without[column] - whole)
        };
        Ok(columns.flat_map(shifts).collect())
    }
}
