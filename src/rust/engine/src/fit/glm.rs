//! Generalised linear fits, by iteratively reweighted least squares.

use super::basis::Basis;
use super::effects::Effects;
use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::{Absorbed, Error, Family, Model, Result, Team};
use std::convert::identity;

const MOST_STEPS: usize = 100;

/// The fit has settled when no linear predictor moves by more than this, relative to 1 + |η|.
const SETTLED: f64 = 1e-10;

/// Or by no more than this, once rounding error keeps the moves from shrinking.
const STALLED: f64 = 1e-7;

/// Under separation the linear predictors keep moving, by more than `DRIFT` a step, while the
/// likelihood no longer gains: the weighted mean square of the move is below `NO_GAIN`.
const DRIFT: f64 = 0.02;
const NO_GAIN: f64 = 1e-14;
const DRIFTING_STEPS: usize = 3;

/// Among many effects, separation can spoil the steps before they settle into a drift. A fit that
/// never settles is then blamed on the cells that had this share of the mean weight at this step.
const VANISHED: (f64, usize) = (1e-9, 25);

/// A converged fit. The weighted regression of `response` on the predictors has its coefficients,
/// and that regression's weighted residuals are its scores.
pub struct Working {
    /// The linear predictor, offset included.
    pub eta: Vec<f64>,
    pub weights: Vec<f64>,
    pub response: Vec<f64>,
}

impl Working {
    /// Fits `model` on the `complete` cells, from `start` if given: the linear predictor of a model
    /// that this one contains.
    pub fn fit(
        team: Team,
        model: &Model,
        family: &Family,
        complete: &Complete,
        start: Option<&[f64]>,
    ) -> Result<Self> {
        if model.effects.is_some() {
            let slots =
                Effects::of(model).certain(team, complete, model.outcome, family.limits())?;
            if !slots.is_empty() && slots.len() < complete.count {
                return Err(Error::Separated { predictors: Vec::new(), slots });
            }
        }
        let slots = model.layout.slots;
        let mut this = Self {
            eta: team.filled(slots, 0.0)?,
            weights: team.filled(slots, 0.0)?,
            response: team.filled(slots, 0.0)?,
        };
        let cells = Cells { model, family, complete };
        match start {
            Some(start) => this.eta.copy_from_slice(start),
            None => cells.start(&mut this.eta)?,
        }
        let mut next = team.filled(slots, 0.0)?;
        let (mut rank, mut drifting, mut moving, mut last_move) =
            (None, 0, Vec::new(), f64::INFINITY);
        let mut vanished = Vec::new();
        let mut previous = vec![0.0; model.predictors.len()];
        for step in 0..MOST_STEPS {
            this.reweight(&cells);
            if step == VANISHED.1 && model.effects.is_some_and(Absorbed::drop_certain) {
                vanished = cells.vanished(&this.weights)?;
            }
            let basis = Basis::new(
                team,
                model,
                complete,
                &model.predictors,
                Some(&this.response),
                Some(&this.weights),
            )?;
            // Vanishing weights can hide a direction that the data have.
            if *rank.get_or_insert(basis.rank()) > basis.rank() {
                return Err(cells.separated(moving, &this.eta, &next));
            }
            basis.write_residuals(&mut next)?;
            let (largest, relative, gain) = this.propose(&cells, &mut next);
            if relative < SETTLED || (last_move..STALLED).contains(&relative) {
                return Ok(this);
            }
            last_move = relative;
            moving = fastest(&basis, &mut previous, largest);
            let drifts =
                largest > DRIFT && gain < NO_GAIN && cells.only_limits_move(&this.eta, &next);
            drifting = if drifts { drifting + 1 } else { 0 };
            if drifting == DRIFTING_STEPS {
                return Err(cells.separated(moving, &next, &this.eta));
            }
            // A short step cannot overshoot, and a cold start is no fit to compare with.
            if largest > 1.0 && (step > 0 || start.is_some()) {
                cells.shorten(&this.eta, &mut next);
            }
            std::mem::swap(&mut this.eta, &mut next);
        }
        match vanished.is_empty() {
            true => Err(Error::Unconverged(MOST_STEPS)),
            false => Err(Error::Separated { predictors: Vec::new(), slots: vanished }),
        }
    }

    /// The same, or `None` where the fit does not exist. Where the model's effects ask for it, cells
    /// that it gives with certainty leave `complete` instead.
    pub fn try_fit(
        team: Team,
        model: &Model,
        family: &Family,
        complete: &mut Complete,
        start: Option<&[f64]>,
    ) -> Result<Option<Self>> {
        let drops = model.effects.is_some_and(Absorbed::drop_certain);
        loop {
            match Self::fit(team, model, family, complete, start) {
                Err(Error::Separated { slots, .. })
                    if drops && (1..complete.count).contains(&slots.len()) =>
                {
                    complete.remove(team, model.layout, &slots)?
                }
                Err(Error::Separated { .. } | Error::Unconverged(_)) => return Ok(None),
                other => return other.map(Some),
            }
        }
    }

    fn reweight(&mut self, cells: &Cells) {
        cells.each(|slot| {
            let (weight, residual) =
                (cells.family.working)(self.eta[slot], cells.model.outcome[slot]);
            self.weights[slot] = weight * cells.weight(slot);
            self.response[slot] =
                self.eta[slot] - cells.model.offset.map_or(0.0, |offset| offset[slot]) + residual;
        });
    }

    /// Turns the working regression's residuals into the next linear predictor. Returns the largest
    /// move, the largest relative one, and the weighted mean square.
    fn propose(&self, cells: &Cells, next: &mut [f64]) -> (f64, f64, f64) {
        let (mut largest, mut relative, mut gain, mut total) = (0.0_f64, 0.0_f64, 0.0, 0.0);
        cells.each(|slot| {
            next[slot] = self.response[slot] - next[slot]
                + cells.model.offset.map_or(0.0, |offset| offset[slot]);
            let change = (next[slot] - self.eta[slot]).abs();
            // Written so that a NaN is never taken for convergence.
            let change = if change.is_nan() { f64::INFINITY } else { change };
            let ratio = change / (1.0 + self.eta[slot].abs());
            largest = if change > largest { change } else { largest };
            relative = if ratio > relative { ratio } else { relative };
            gain += self.weights[slot] * change * change;
            total += self.weights[slot];
        });
        // Under complete separation every weight vanishes, so their total is no yardstick.
        let trials = if cells.family.bounded { cells.complete.count as f64 } else { 0.0 };
        (largest, relative, gain / total.max(trials))
    }
}

/// The predictors that account for a fair part of the last step, whose `largest` move is given.
fn fastest(basis: &Basis, previous: &mut [f64], largest: f64) -> Vec<usize> {
    let coefficients = basis.combination(&basis.projections);
    let mut moved = |column: &usize| {
        let now = coefficients[*column] / basis.outcome_scale();
        (now - std::mem::replace(&mut previous[*column], now)).abs() > 1e-3 * largest
    };
    (0..basis.centred.width() - 1).filter(|column| moved(column)).collect()
}

/// The cells that a fit uses.
struct Cells<'a> {
    model: &'a Model<'a>,
    family: &'a Family,
    complete: &'a Complete,
}

impl Cells<'_> {
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize)) {
        for run in &self.model.layout.runs {
            run.slots().filter(|&slot| self.complete.has(slot)).for_each(&mut visit);
        }
    }

    #[inline(always)]
    fn weight(&self, slot: usize) -> f64 {
        self.model.weights.map_or(1.0, |weights| weights[slot])
    }

    fn start(&self, eta: &mut [f64]) -> Result<()> {
        let (y, mut sum) = (self.model.outcome, 0.0);
        self.each(|slot| sum += y[slot]);
        let mean = sum / self.complete.count as f64;
        if !(self.family.start)(mean).is_finite() {
            return Err(Error::Separated { predictors: Vec::new(), slots: Vec::new() });
        }
        self.each(|slot| eta[slot] = (self.family.start)((y[slot] + mean) / 2.0));
        Ok(())
    }

    fn at_limit(&self, slot: usize) -> bool {
        self.family.limits().contains(&self.model.outcome[slot])
    }

    /// Whether a step moves no outcome but those that can be certain. A tiny flow among huge ones
    /// also takes many steps that gain nothing.
    fn only_limits_move(&self, before: &[f64], now: &[f64]) -> bool {
        let mut only = true;
        self.each(|slot| only &= self.at_limit(slot) || (now[slot] - before[slot]).abs() <= DRIFT);
        only
    }

    /// The cells that can be certain and have next to no working weight.
    fn vanished(&self, weights: &[f64]) -> Result<Vec<usize>> {
        let least = VANISHED.0 * weights.iter().sum::<f64>() / self.complete.count as f64;
        let mut slots = reserved(self.complete.count)?;
        self.each(|slot| {
            slots.extend((self.at_limit(slot) && weights[slot] < least).then_some(slot))
        });
        Ok(slots)
    }

    /// The error, with the cells that the last step took further towards certainty.
    fn separated(&self, predictors: Vec<usize>, now: &[f64], before: &[f64]) -> Error {
        reserved(self.complete.count).map_or_else(identity, |mut slots| {
            self.each(|slot| {
                let (y, step) = (self.model.outcome[slot], now[slot] - before[slot]);
                if (y == 0.0 && step < -DRIFT) || (y == 1.0 && self.family.bounded && step > DRIFT)
                {
                    slots.push(slot);
                }
            });
            Error::Separated { predictors, slots }
        })
    }

    /// Halves the step from `eta` to `next` until the likelihood does not fall.
    fn shorten(&self, eta: &[f64], next: &mut [f64]) {
        let loss = |eta: &[f64]| {
            let mut sum = 0.0;
            self.each(|slot| {
                sum += self.weight(slot) * (self.family.loss)(eta[slot], self.model.outcome[slot])
            });
            sum
        };
        let before = loss(eta);
        for _ in 0..30 {
            if loss(next) <= before + 1e-10 * before.abs() {
                return;
            }
            self.each(|slot| next[slot] = (next[slot] + eta[slot]) / 2.0);
        }
    }
}
