//! Draws whose effects must be found anew: where holes move with the tested predictors, or where
//! weights meet effects that the kernel cannot absorb.
//!
//! Only the tested predictors change, so each draw starts from the fit without them. It is solved on
//! a [`grid`], which takes a copy of each variable and is many times faster than the cells as they
//! lie. What is left is a regression on a column or two with no effects. A draw that comes near to
//! separation or collinearity is refitted the plain way.

mod grid;
mod newton;
mod system;
#[cfg(test)]
mod tests;

use crate::data::complete::Complete;
use crate::fit::effects::Effects;
use crate::fit::estimable::Estimable;
use crate::fit::linear::Linear;
use crate::kernel::lanes::{Isa, with_isa};
use crate::refit::Refit;
use crate::{Kernel, Measure, Model, Result, Spec, Team, Tuning};
use grid::Grid;
use newton::{Fit, Fixed};

/// Residuals are good to ten digits or so. Columns nearer than this to collinear are refitted.
const TOLERANCE: f64 = 1e-3;

/// Whether this pass can run a spec.
pub fn applies(spec: &Spec, tuning: Tuning) -> bool {
    (spec.model.effects.is_some() && spec.moves_tested() && tuning.kernel != Kernel::Plain)
        && matches!(spec.measure, Measure::Fit | Measure::NullFit)
}

/// How many variables' worth of memory it holds, beyond what refitting does.
pub fn variables(spec: &Spec, threads: usize) -> usize {
    let size = spec.model.predictors.len();
    (size + 6) + threads * (2 * size + 8) + (threads + 1) * spec.shifts.len()
}

/// Fills the rows of `out` and returns `true`, or returns `false` if the data need refitting.
pub fn run(team: Team, refit: &Refit, tuning: Tuning, out: &mut [f64]) -> Result<bool> {
    with_isa!(tuning.instructions, |isa| run_with(isa, team, refit, out))
}

fn run_with<S: Isa>(isa: S, team: Team, refit: &Refit, out: &mut [f64]) -> Result<bool> {
    let (spec, model) = (refit.spec, &refit.spec.model);
    if model.family.is_some() && refit.null_fit.is_none() {
        return Ok(false);
    }
    let (grid, null) = (Grid::new(isa, Effects::of(model)), model.without(&spec.sets[0]));
    let Some(fixed) = &Fixed::new(team, grid, &null, refit.null_fit, &spec.shifts)? else {
        return Ok(false);
    };
    team.share(
        out.chunks_exact_mut(spec.width()).enumerate(),
        || Ok((refit.workspace()?, Workspace::new(refit.team, spec, fixed)?)),
        |(plain, own), (row, out)| {
            if !own.write(refit, &refit.draw(plain, row)?, out)? {
                refit.row(plain, row, out)?;
            }
            team.advance(1);
            Ok(())
        },
    )?;
    Ok(true)
}

/// One thread's fit on the grid, and the regression that it leaves.
struct Workspace<'a, S: Isa> {
    fixed: &'a Fixed<'a, S>,
    fit: Fit<'a, S>,
    weights: Vec<f64>,
    complete: Complete,
    /// The response and the tested predictors; then the controls, where a statistic needs their rank.
    columns: Vec<Vec<f64>>,
    shifts: Vec<Vec<f64>>,
    counts_freedom: bool,
}

impl<'a, S: Isa> Workspace<'a, S> {
    fn new(team: Team<'a>, spec: &Spec, fixed: &'a Fixed<'a, S>) -> Result<Self> {
        let (slots, tested) = (spec.model.layout.slots, spec.sets[0].len());
        let zeros = || team.filled(slots, 0.0);
        let counts_freedom = (spec.model.family.is_none() || spec.model.quasi)
            && spec.statistics.iter().any(|statistic| statistic.name == "t-value");
        let width = if counts_freedom { spec.model.predictors.len() } else { tested };
        Ok(Self {
            fixed,
            fit: Fit::new(team, fixed, tested)?,
            weights: zeros()?,
            complete: Complete { flags: Some(team.filled(slots, false)?), count: 0 },
            columns: (0..=width).map(|_| zeros()).collect::<Result<_>>()?,
            shifts: spec.shifts.iter().map(|_| zeros()).collect::<Result<_>>()?,
            counts_freedom,
        })
    }

    /// Writes the row of a draw's `model`, and tells whether it could.
    fn write(&mut self, refit: &Refit, model: &Model, out: &mut [f64]) -> Result<bool> {
        let (team, spec, grid) = (refit.team, refit.spec, &self.fixed.grid);
        let tested: Vec<_> = spec.sets[0].iter().map(|&at| model.predictors[at]).collect();
        if !(self.fit.run(&tested, spec.measure == Measure::Fit)?
            && self.fit.store(&mut self.columns)?
            && self.fit.store_shifts(&mut self.shifts)?)
        {
            return Ok(false);
        }
        // The columns carry the weights and are zero at holes, which thus need only counting.
        let count = self.fit.weights().iter().filter(|&&weight| weight > 0.0).count();
        let (cells, columns) = (Complete { flags: None, count }, &self.columns);
        let rest = Model {
            outcome: &columns[0],
            predictors: columns[1..].iter().map(Vec::as_slice).collect(),
            weights: None,
            intercept: false,
            effects: None,
            tolerance: TOLERANCE,
            ..*model
        };
        let mut fit = Linear::new(team, &rest, &cells, None)?;
        if !fit.basis.dependencies.is_empty() {
            return Ok(false);
        }
        if self.counts_freedom {
            grid.copy(self.fit.weights(), &mut self.weights);
            self.complete.keep_weighted(&self.weights);
            fit = fit.beside(Estimable::new(team, grid.effects, &self.complete)?.rank());
        }
        let spec = &Spec {
            model: rest.clone(),
            sets: vec![(0..tested.len()).collect()],
            shifts: self.shifts.iter().map(Vec::as_slice).collect(),
            ..spec.clone()
        };
        let refit = Refit { spec, ..*refit };
        (0..spec.shifts.len()).try_for_each(|at| refit.shifted(&rest, at, out))?;
        refit.write(&fit, &spec.sets, out)?;
        Ok(true)
    }
}
