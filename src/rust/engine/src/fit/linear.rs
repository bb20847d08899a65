//! The statistics of one (weighted) least-squares fit, computed from the cells. This is the plain
//! version that the kernel is held to, and the one it falls back on.

use super::basis::{Basis, orthonormalised};
use super::glm::Working;
use super::sums::Form;
use crate::data::complete::Complete;
use crate::data::vector::{add_scaled, dot, normalise};
use crate::spec::statistic::{Effect, Joint, Residual};
use crate::{Model, Result, Team};
use faer::linalg::solvers::Solve;
use faer::{ColRef, Mat, MatRef, Side};

/// A variance is rounding error around zero when it is this share of what independent cells give.
const VANISHING: f64 = 1e-20;

/// A covariance matrix is singular when a variable keeps only this share of its variance.
const SINGULAR: f64 = 1e-11;

/// A least-squares fit.
pub struct Linear<'a> {
    pub basis: Basis<'a>,
    pub residual: Residual,
    /// The complete cells.
    pub cells: f64,
    /// How many intercepts and effects there are beside the columns.
    pub absorbed: usize,
}

impl<'a> Linear<'a> {
    /// Regresses the model's outcome on its predictors, or for a family its `working` response.
    pub fn new(
        team: Team<'a>,
        model: &'a Model<'a>,
        complete: &'a Complete,
        working: Option<&'a Working>,
    ) -> Result<Self> {
        let outcome = working.map_or(model.outcome, |working| &working.response);
        let weights = working.map(|working| &working.weights[..]).or(model.weights);
        let basis = Basis::new(team, model, complete, &model.predictors, Some(outcome), weights)?;
        let absorbed = basis.centred.absorbed()?;
        let (cells, sum_of_squares) = (complete.count as f64, basis.remainder.powi(2));
        let residual =
            Residual { sum_of_squares, dispersion: f64::NAN, pairs: model.layout.orders() * cells };
        Ok(Self { basis, residual, cells, absorbed }.beside(absorbed))
    }

    /// The same fit, of columns that have lost so many intercepts and effects.
    pub fn beside(self, absorbed: usize) -> Self {
        let (basis, model) = (&self.basis, self.basis.centred.model);
        let freedom = self.cells - (basis.rank() + absorbed) as f64;
        let dispersion = match model.family {
            Some(_) if !model.quasi => basis.outcome_scale().powi(2),
            _ if freedom > 0.0 => self.residual.sum_of_squares / freedom,
            _ => f64::NAN,
        };
        Self { residual: Residual { dispersion, ..self.residual }, absorbed, ..self }
    }

    /// The effect of each of `columns`; undefined where the data do not determine its coefficient.
    pub fn effects(&self, columns: &[usize]) -> Result<Vec<Effect>> {
        let duals: Vec<_> = columns.iter().map(|&column| self.dual(column)).collect();
        Ok(self.effects_of(&duals)?.0)
    }

    /// A column's residual on the others.
    pub fn dual(&self, column: usize) -> Dual {
        let basis = &self.basis;
        let mut contrast =
            basis.contrast(column).unwrap_or_else(|| vec![f64::NAN; basis.rank().max(1)]);
        let length = normalise(&mut contrast);
        Dual {
            form: basis.combination(&contrast),
            projection: if length.is_nan() { f64::NAN } else { self.projection(&contrast) },
            scale: length * basis.centred.scales[column] / basis.outcome_scale(),
        }
    }

    /// The effects along `duals`, and the robust covariance of their projections.
    pub fn effects_of(&self, duals: &[Dual]) -> Result<(Vec<Effect>, Mat<f64>)> {
        let count = duals.len();
        let mut forms: Vec<Form> = duals.iter().map(|dual| dual.form.clone()).collect();
        forms.extend(
            duals
                .iter()
                .map(|dual| self.restored(std::slice::from_ref(&dual.form), &[dual.projection])),
        );
        forms.push(self.basis.residual());
        let pairs: Vec<_> =
            (0..count).map(|j| (j, 2 * count)).chain((0..count).map(|j| (j, count + j))).collect();
        let covariance = self.basis.centred.covariance(&forms, &pairs)?;
        let left = self.residual.sum_of_squares;
        let effects = duals.iter().enumerate().map(|(j, dual)| Effect {
            projection: dual.projection,
            variance: self.cleaned(covariance[(j, j)], left),
            null_variance: self
                .cleaned(covariance[(count + j, count + j)], left + dual.projection.powi(2)),
            scale: dual.scale,
        });
        Ok((effects.collect(), covariance.submatrix(0, 0, count, count).to_owned()))
    }

    /// The effect of `columns` together.
    pub fn joint(&self, columns: &[usize]) -> Result<Joint> {
        let contrasts: Option<Vec<_>> =
            columns.iter().map(|&column| self.basis.contrast(column)).collect();
        let Some(contrasts) = contrasts else {
            return Ok(Joint {
                robust: f64::NAN,
                robust_under_null: f64::NAN,
                classical: f64::NAN,
            });
        };
        let (contrasts, count) = (orthonormalised(&contrasts), columns.len());
        let projections: Vec<f64> =
            contrasts.iter().map(|contrast| self.projection(contrast)).collect();
        let mut forms: Vec<Form> =
            contrasts.iter().map(|contrast| self.basis.combination(contrast)).collect();
        forms.extend([self.basis.residual(), self.restored(&forms, &projections)]);
        let pairs: Vec<_> = (0..2 * count).map(|j| (j % count, count + j / count)).collect();
        let covariance = self.basis.centred.covariance(&forms, &pairs)?;
        let explained = dot(&projections, &projections);
        let wald = |at: usize, left: f64| {
            let block = covariance.submatrix(at, at, count, count);
            let defined = (0..count).all(|j| self.cleaned(block[(j, j)], left) > 0.0);
            if defined { inverse_form(block, &projections) } else { f64::NAN }
        };
        let left = self.residual.sum_of_squares;
        Ok(Joint {
            robust: wald(0, left),
            robust_under_null: wald(count, left + explained),
            classical: explained / self.residual.dispersion,
        })
    }

    /// ⟨Q c, y⟩. In a perfect fit there is no residual to measure rounding error against.
    fn projection(&self, contrast: &[f64]) -> f64 {
        let projection = dot(contrast, &self.basis.projections);
        let whole = self.basis.lengths[self.basis.lengths.len() - 1];
        if self.basis.remainder == 0.0 && projection.abs() < 1e-11 * whole {
            0.0
        } else {
            projection
        }
    }

    /// The residual with the outcome's parts along these orthonormal forms put back.
    fn restored(&self, forms: &[Form], projections: &[f64]) -> Form {
        let mut restored = self.basis.residual();
        forms
            .iter()
            .zip(projections)
            .for_each(|(form, &part)| add_scaled(&mut restored, part, form));
        restored
    }

    fn cleaned(&self, variance: f64, sum_of_squares: f64) -> f64 {
        if variance.abs() * self.cells < VANISHING * sum_of_squares { 0.0 } else { variance }
    }
}

/// The direction that a coefficient measures: a form of length 1.
pub struct Dual {
    pub form: Form,
    /// Its inner product with the outcome.
    pub projection: f64,
    /// The coefficient, in the user's units, per unit of `projection`.
    pub scale: f64,
}

/// xᵀ V⁻¹ x, or NaN unless V is positive definite.
fn inverse_form(v: MatRef<f64>, x: &[f64]) -> f64 {
    let x = ColRef::from_slice(x);
    match v.llt(Side::Lower) {
        Ok(root) if (0..v.nrows()).all(|j| root.L()[(j, j)].powi(2) > SINGULAR * v[(j, j)]) => {
            x.transpose() * root.solve(x)
        }
        _ => f64::NAN,
    }
}
