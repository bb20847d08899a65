//! A permutation test: what is permuted, what is tested, and the loop over permutations.

use crate::fit::{Basis, Working};
use crate::kernel::{self, Tuning};
use crate::model::Complete;
use crate::refit::Refit;
use crate::statistic::{Effect, Residual, STATISTICS};
use crate::{Layout, Mode, Model, Result, Scheme, Team};
use std::ops::Range;

/// What is permuted.
#[derive(Debug, Clone)]
pub enum Strategy<'a> {
    /// The tested predictors (`qapx`).
    Predictors,
    /// Their residuals on the others (`qapspp`).
    PredictorResiduals,
    /// The outcome, with its trials and offset (`qapy`).
    Outcome,
    /// The outcome's residuals on the untested predictors (`qapfl`).
    OutcomeResiduals,
    /// Each of these groups of predictors, independently (`qapallx`).
    EachTerm(Vec<Vec<usize>>),
    /// Nothing: replicate k has the k-th of these outcomes instead.
    Replaced(Vec<&'a [f64]>),
}

/// What is computed from each permutation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    /// For each set, the four statistics of each column, then the joint ones if it has several.
    /// For a family the score statistics are NaN.
    Regression,
    /// For a family, the same with the score statistics only; the others are not to be used.
    Score,
    /// The studentized and the raw (partial) correlation of the last predictor.
    Pearson,
    /// The same of ranks taken among each permutation's complete cells.
    Spearman,
    /// NaN, and the (partial) Kendall correlation.
    Kendall,
}

/// One permutation distribution.
#[derive(Debug, Clone)]
pub struct Job<'a> {
    pub strategy: Strategy<'a>,
    /// The sets of predictors to test. Strategies that depend on the tested set take just one.
    pub sets: Vec<Vec<usize>>,
    pub measure: Measure,
}

impl Job<'_> {
    /// How many numbers a permutation gives.
    pub fn width(&self) -> usize {
        if self.is_correlation() { 2 } else { self.sets.iter().map(|set| set_width(set)).sum() }
    }

    pub(crate) fn is_correlation(&self) -> bool {
        !matches!(self.measure, Measure::Regression | Measure::Score)
    }

    pub(crate) fn moves_tested(&self) -> bool {
        matches!(self.strategy, Strategy::Predictors | Strategy::PredictorResiduals)
    }

    /// The groups of [`Model::variables`] that get a permutation each.
    pub(crate) fn moved(&self, model: &Model) -> Vec<Vec<usize>> {
        match &self.strategy {
            Strategy::Predictors | Strategy::PredictorResiduals => vec![self.sets[0].clone()],
            Strategy::Outcome | Strategy::OutcomeResiduals => {
                vec![(model.predictors.len()..model.variables().len()).collect()]
            }
            Strategy::EachTerm(terms) => terms.clone(),
            Strategy::Replaced(_) => Vec::new(),
        }
    }

    /// Writes one tested column's numbers.
    #[inline(always)]
    pub(crate) fn write(&self, mode: Mode, effect: &Effect, residual: &Residual, out: &mut [f64]) {
        if self.is_correlation() {
            out[..2].copy_from_slice(
                &effect.correlation(residual, if mode == Mode::Graph { 2.0 } else { 1.0 }),
            );
        } else {
            out[..STATISTICS].copy_from_slice(&effect.statistics(residual));
        }
    }
}

/// How many numbers a set of columns gives in a regression.
pub(crate) fn set_width(set: &[usize]) -> usize {
    STATISTICS * (set.len() + usize::from(set.len() > 1))
}

/// The rows of a result: the observed data, then the permutations from index `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub scheme: &'a Scheme<'a>,
    pub first: u64,
}

impl Rows<'_> {
    /// The index of a row's permutation.
    pub fn index(&self, row: usize) -> Option<u64> {
        row.checked_sub(1).map(|row| self.first + row as u64)
    }
}

/// Fills `out` with rows of [`Job::width`] numbers: first the observed data's, then those of the
/// permutations from index `first` on. An undefined statistic is NaN.
pub fn permute(
    team: Team,
    model: &Model,
    job: &Job,
    scheme: &Scheme,
    first: u64,
    tuning: Tuning,
    out: &mut [f64],
) -> Result<()> {
    let residuals = residualised(team, model, job)?;
    let mut variables = model.variables();
    residuals.iter().for_each(|(at, values)| variables[*at] = values);
    let model = &model.with_variables(&variables);
    let null = null_fit(team, model, job)?;
    let refit =
        Refit { team: team.alone(), model, job, rows: Rows { scheme, first }, null: null.as_ref() };
    if kernel::run(team, &refit, tuning, out)? {
        return Ok(());
    }
    let rows = out.chunks_exact_mut(job.width()).enumerate();
    team.share(
        rows,
        || refit.workspace(),
        |space, (row, out)| refit.row(space, row, out).map(|()| team.advance(1)),
    )
}

/// The variables that a strategy replaces by their residuals on the untested predictors, with the
/// residuals. These exist only on the complete cells.
fn residualised(team: Team, model: &Model, job: &Job) -> Result<Vec<(usize, Vec<f64>)>> {
    if !matches!(job.strategy, Strategy::PredictorResiduals | Strategy::OutcomeResiduals) {
        return Ok(Vec::new());
    }
    let (complete, variables) = (model.complete(team)?, model.variables());
    let controls = model.without(&job.sets[0]).predictors;
    let residuals = |at: usize| {
        Basis::new(team, model, &complete, &controls, Some(variables[at]), None)?.residuals()
    };
    job.moved(model)[0].iter().map(|&at| Ok((at, residuals(at)?))).collect()
}

/// A family's fit without the tested predictors, where no permutation changes it.
fn null_fit(team: Team, model: &Model, job: &Job) -> Result<Option<Working>> {
    let Some(family) = model.family.filter(|_| job.moves_tested()) else { return Ok(None) };
    let null = model.without(&job.sets[0]);
    tolerated(Working::fit(team, &null, family, &null.complete(team)?, None))
}

/// Turns a fit that does not exist into `None`, and leaves other errors as they are.
pub(crate) fn tolerated<T>(fit: Result<T>) -> Result<Option<T>> {
    match fit {
        Err(crate::Error::Separated(_) | crate::Error::Unconverged(_)) => Ok(None),
        other => other.map(Some),
    }
}

/// Whether `values` is the same matrix, holes aside, under all the permutations `indices`.
pub fn unmoved(
    team: Team,
    layout: &Layout,
    values: &[f64],
    scheme: &Scheme,
    indices: Range<u64>,
) -> Result<bool> {
    let mut p = vec![0; layout.units];
    for index in indices {
        scheme.fill(Some(index), 0, &mut p);
        for run in &layout.runs {
            team.check()?;
            if layout
                .sources(run, &p)
                .any(|(slot, source)| (values[slot] - values[source]).abs() > 0.0)
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The complete cells of the variables that move and of those that stay.
pub(crate) fn sides(team: Team, model: &Model, moved: &[usize]) -> Result<(Complete, Complete)> {
    let side = |moves: bool| {
        let variables =
            model.variables().into_iter().enumerate().filter(|(at, _)| moved.contains(at) == moves);
        Complete::new(team, model.layout, &variables.map(|(_, values)| values).collect::<Vec<_>>())
    };
    Ok((side(true)?, side(false)?))
}
