//! The fit without each unit in turn, with no refit: the Gram matrix less that unit's own sums.
//!
//! For a family the weights stay those of the full fit, which makes it one scoring step. The other
//! units' effects move only as far as `add_effects` allows for.

use super::linear::Linear;
use super::sums::Count;
use crate::Result;
use crate::data::vector::{add_scaled, dot, packed, packed_pairs};
use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat, Side};

/// Added to the diagonal, which is near 1, so that a direction that only one unit spans does not
/// spoil the others when that unit leaves.
const RIDGE: f64 = 1e-12;

/// Along such a direction the inverse is near 1/`RIDGE`.
const UNDETERMINED: f64 = 1e9;

/// For each unit, a row; NaN where the estimate does not exist without it.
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
        let sums = centred.unit_sums(&forms, &packed_pairs(rank + 2), Count::Involved)?;
        let mut further = Vec::new();
        if centred.model.unit_effects {
            further = centred.team.filled(packed(constant, 0) * layout.units, 0.0)?;
            centred.add_effects(&forms, &packed_pairs(constant), &mut further)?;
        }
        let contrasts: Vec<Vec<f64>> =
            (0..rank).filter_map(|column| basis.contrast(column)).collect();
        let first = usize::from(intercept.is_some());
        let mut shifts = Mat::full(layout.subjects, first + rank, f64::NAN);
        let mut correlations = vec![f64::NAN; layout.subjects];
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
        let waves = |unit: usize| (unit..layout.units).step_by(layout.subjects);
        for unit in 0..layout.subjects {
            centred.team.check()?;
            let own = |a: usize, b: usize| waves(unit).map(|at| sum(a, b, at)).sum::<f64>();
            for (column, contrast) in contrasts.iter().enumerate() {
                let with = |b: usize| (0..rank).map(|a| contrast[a] * own(a, b)).sum::<f64>();
                let square = (0..rank).map(|b| contrast[b] * with(b)).sum::<f64>();
                let length = dot(contrast, contrast).sqrt();
                let found = [with(constant), square / length];
                for (part, value) in parts.iter_mut().zip(found) {
                    part[(unit, first + column)] = value / length;
                }
            }
            let share = shares[unit];
            let lost = |a: usize, b: usize| {
                let moved = |at: usize| match further.get(packed(a, b) * layout.units + at) {
                    Some(&further) => further,
                    None => shares[at] * sum(a, constant, at) * sum(b, constant, at),
                };
                own(a, b) + waves(unit).map(moved).sum::<f64>()
            };
            let gram =
                Mat::from_fn(rank, rank, |a, b| f64::from(a == b) * (1.0 + RIDGE) - lost(a, b));
            let Ok(root) = gram.llt(Side::Lower) else { continue };
            let cross = Col::from_fn(rank, |a| -lost(a, residual));
            let shift: Vec<f64> = root.solve(&cross).iter().copied().collect();
            // cᵀ G⁻¹ c, where the data without the unit still determine the contrast c.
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
                    shifts[(unit, 0)] = change / basis.outcome_scale();
                }
            }
            for (column, contrast) in contrasts.iter().enumerate() {
                let Some(h) = leverage(contrast) else { continue };
                let change = dot(contrast, &shift);
                shifts[(unit, first + column)] =
                    change * centred.scales[column] / basis.outcome_scale();
                if column + 1 == rank {
                    let theta = dot(contrast, &basis.projections) + change;
                    let explained: f64 = cross.iter().zip(&shift).map(|(a, b)| a * b).sum();
                    let left = self.residual.sum_of_squares - lost(residual, residual) - explained;
                    let spread = theta * theta / h + left.max(0.0);
                    if spread > RIDGE * basis.lengths[rank].powi(2) {
                        correlations[unit] = theta / (h * spread).sqrt();
                    }
                }
            }
        }
        let total = |form: usize, length: f64| {
            let of = |unit| waves(unit).map(|at| sum(form, constant, at)).sum::<f64>() / length;
            (0..layout.subjects).map(of).collect()
        };
        let totals = [total(constant, 1.0), total(residual, basis.remainder)];
        Ok(LeftOut { shifts, correlations, parts, totals })
    }
}
