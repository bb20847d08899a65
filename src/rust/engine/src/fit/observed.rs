//! The fit of the data as they are, with all that a result reports of it.

use super::centred::Centred;
use super::effects::Effects;
use super::estimable::Estimable;
use super::glm::Working;
use super::linear::{Dual, Linear};
use crate::data::vector::{add_scaled, dot};
use crate::{Error, Model, Result, STATISTICS, Team, Variance};
use faer::Mat;

/// Coefficients come in the order of the predictors, after the intercept if there is exactly one.
/// Matrices are column-major. Where clusters are declared, they take the place of the units.
#[derive(Debug)]
pub struct Observed {
    /// Each statistic's name and values. For a family, `score` is not the null fit's.
    pub statistics: Vec<(&'static str, Vec<f64>)>,
    /// The robust standard errors; NaN where the dyadic variance is negative.
    pub se: Vec<f64>,
    /// The robust covariance is this times `scales` on both sides, which alone could overflow.
    pub covariance: Vec<f64>,
    pub scales: Vec<f64>,
    /// The robust variance over the one that would hold for independent cells of equal variance.
    pub design_effects: Vec<f64>,
    /// Under unit effects and the node variance, the share of that variance which is left when each
    /// pair counts once and not for both its units. Empty otherwise.
    pub dyadic_shares: Vec<f64>,
    /// Each predictor's variance inflation factor.
    pub inflation: Vec<f64>,
    /// Each network's intercept.
    pub intercepts: Vec<f64>,
    /// The share of the (working) outcome's variation about the intercepts that the fit explains.
    pub r_squared: f64,
    /// How many intercepts and effects there are beside the predictors.
    pub absorbed: usize,
    /// The length of the residuals.
    pub residual_length: f64,
    /// Units × coefficients: how each changes when the unit is left out.
    pub left_out: Vec<f64>,
    /// The last predictor's partial correlation with each unit left out.
    pub left_out_correlations: Vec<f64>,
    /// Units × coefficients: see `LeftOut::parts`.
    pub unit_parts: [Vec<f64>; 2],
    /// See `LeftOut::totals`.
    pub unit_totals: [Vec<f64>; 2],
}

/// Fits `model`. If `cells` is given it gets, for the complete cells in order, the residuals of
/// least squares or the linear predictor of a family.
pub fn observe(team: Team, model: &Model, cells: Option<&mut [f64]>) -> Result<Observed> {
    let complete = model.complete(team)?;
    let unweighted = Linear::new(team, model, &complete, None)?;
    if let Some(columns) = unweighted.basis.dependencies.first() {
        return Err(Error::Collinear(columns.clone()));
    }
    let working = model
        .family
        .map(|family| Working::fit(team, model, family, &complete, None))
        .transpose()?;
    let fit = match &working {
        Some(working) => Linear::new(team, model, &complete, Some(working))?,
        None => unweighted,
    };
    if let Some(columns) = fit.basis.dependencies.first() {
        return Err(Error::Collinear(columns.clone()));
    }
    if let Some(out) = cells {
        let values = match &working {
            Some(working) => &working.eta,
            None => &fit.basis.residuals()?,
        };
        let slots = model.layout.used().filter(|&slot| complete.has(slot));
        out.iter_mut().zip(slots).for_each(|(out, slot)| *out = values[slot]);
    }
    let (layout, mut observed) = (model.layout, describe(model, &fit)?);
    let apart = || layout.networks.iter().all(|network| layout.in_one_cluster(network));
    if model.effects.is_some() && layout.clusters.declared && !apart() {
        observed.left_out = fit.refitted_shifts(working.as_ref())?;
    }
    Ok(observed)
}

/// Given as the outcome the sum of each complete cell's effects, writes that of every cell, or a hole
/// where the complete cells do not determine it.
pub fn extend_effects(team: Team, model: &Model, out: &mut [f64]) -> Result<()> {
    let (complete, effects) = (model.complete(team)?, Effects::of(model));
    let centred = Centred::new(team, model, &complete, vec![model.outcome], None)?;
    let mut estimable = Estimable::new(team, effects, &complete)?;
    out.fill(f64::NAN);
    for run in &model.layout.runs {
        team.check()?;
        centred.write_effects(run, 0, &mut out[run.slots()]);
        estimable.hide_others(run, out);
    }
    Ok(())
}

fn describe(model: &Model, fit: &Linear) -> Result<Observed> {
    let (basis, rank) = (&fit.basis, model.predictors.len());
    let unscale = 1.0 / basis.outcome_scale();
    let origins: Vec<_> = (0..model.layout.networks.len())
        .filter(|_| model.intercept && model.effects.is_none())
        .map(|network| origin(fit, network))
        .collect();
    let intercept = |network: usize| {
        basis.centred.centre(network, rank) + dot(&origins[network], &basis.projections)
    };
    let mut duals = Vec::new();
    let single = (origins.len() == 1).then(|| &origins[0][..]);
    if let Some(origin) = single {
        // The intercept is the mean outcome plus the slopes' way from the mean to zero.
        let total = basis.centred.totals[0];
        let length = (dot(origin, origin) + 1.0 / total).sqrt();
        let mut form = basis.combination(origin);
        add_scaled(&mut form, 1.0 / total, &basis.constant());
        form.iter_mut().for_each(|weight| *weight /= length);
        duals.push(Dual { form, projection: intercept(0) / length, scale: length * unscale });
    }
    duals.extend((0..rank).map(|column| fit.dual(column)));
    let ((effects, covariance), left_out) =
        basis.centred.team.both(|| fit.effects_of(&duals), || fit.left_out(single))?;
    let flat =
        |matrix: &Mat<f64>| matrix.col_iter().flat_map(|column| column.iter().copied()).collect();
    let inflation = (0..rank).filter_map(|column| {
        basis.contrast(column).map(|c| dot(&c, &c) * basis.lengths[column].powi(2))
    });
    let spread = fit.residual.sum_of_squares / fit.cells;
    Ok(Observed {
        statistics: STATISTICS
            .iter()
            .map(|statistic| {
                (
                    statistic.name,
                    effects.iter().map(|effect| statistic.of(effect, &fit.residual)).collect(),
                )
            })
            .collect(),
        se: effects.iter().map(|effect| effect.variance.sqrt() * effect.scale).collect(),
        covariance: flat(&covariance),
        scales: effects.iter().map(|effect| effect.scale).collect(),
        design_effects: effects.iter().map(|effect| effect.variance / spread).collect(),
        dyadic_shares: dyadic_shares(model, fit, &duals, &covariance)?,
        inflation: inflation.collect(),
        intercepts: (0..origins.len()).map(|network| intercept(network) * unscale).collect(),
        r_squared: 1.0 - (basis.remainder / basis.lengths[rank]).powi(2),
        absorbed: fit.absorbed,
        residual_length: basis.remainder * unscale,
        left_out: flat(&left_out.shifts),
        left_out_correlations: left_out.correlations,
        unit_parts: left_out.parts.each_ref().map(flat),
        unit_totals: left_out.totals,
    })
}

fn dyadic_shares(model: &Model, fit: &Linear, duals: &[Dual], node: &Mat<f64>) -> Result<Vec<f64>> {
    if model.effects.is_none() || model.variance != Variance::Node || model.layout.clusters.declared
    {
        return Ok(Vec::new());
    }
    let forms: Vec<_> =
        duals.iter().map(|dual| dual.form.clone()).chain([fit.basis.residual()]).collect();
    let pairs: Vec<_> = (0..duals.len()).map(|j| (j, duals.len())).collect();
    let own = fit.basis.centred.own_products(&forms, &pairs)?;
    Ok((0..duals.len()).map(|j| 1.0 - own[(j, j)] / node[(j, j)]).collect())
}

/// The basis coordinates of the point in a network where every predictor is zero.
fn origin(fit: &Linear, network: usize) -> Vec<f64> {
    let mut origin = vec![0.0; fit.basis.rank()];
    for &column in &fit.basis.kept {
        if let Some(contrast) = fit.basis.contrast(column) {
            add_scaled(&mut origin, -fit.basis.centred.centre(network, column), &contrast);
        }
    }
    origin
}
