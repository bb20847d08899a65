//! One draw on the grid: a family's fit by Newton's method from the fit that all draws share, and
//! then the residuals that its statistics need.

use super::grid::{Cells, Grid, doubles};
use super::system::{SOLVED, System};
use crate::data::vector::add_scaled;
use crate::fit::glm::Working;
use crate::kernel::lanes::{Isa, Lanes};
use crate::{Family, Model, Result, Team};
use std::convert::identity;

/// A fit that takes more steps may be separated, and is left to the plain refit.
const MOST_STEPS: usize = 25;

/// No step moves a linear predictor further than this.
const LONGEST_STEP: f64 = 2.0;

/// A variable that keeps less than this share of its sum of squares may be wholly absorbed.
const ABSORBED: f64 = 1e-10;

/// The variables that no draw changes.
pub struct Fixed<'a, S: Isa> {
    pub grid: Grid<'a, S>,
    family: Option<&'static Family>,
    /// The user's weights, and zero where any of these variables has a hole.
    prior: Cells<S>,
    /// For least squares, its residual in the shared fit.
    outcome: Cells<S>,
    /// The shared fit's linear predictor; for the log link, its mean.
    state: Cells<S>,
    /// For each limit of a family's outcome, 1 where the outcome is not at it.
    marks: Vec<Cells<S>>,
    /// The untested predictors, orthogonal in the shared fit to the effects and to one another.
    controls: Vec<Cells<S>>,
    /// The spec's shifts.
    shifts: Vec<Cells<S>>,
}

/// Whether a step multiplies the means, which spares the link.
fn multiplies(family: &Family) -> bool {
    family.name == "log"
}

impl<'a, S: Isa> Fixed<'a, S> {
    /// From the model without the tested predictors, and a family's fit of it. `None` where the data
    /// are too degenerate.
    pub fn new(
        team: Team,
        grid: Grid<'a, S>,
        null: &Model,
        fit: Option<&Working>,
        shifts: &[&[f64]],
    ) -> Result<Option<Self>> {
        let laid_out = |values: &[f64], idle: f64, map: &dyn Fn(f64) -> f64| {
            let mut out = grid.filled(team, idle)?;
            grid.load(values, &mut out, |out, x| *out = if x.is_nan() { idle } else { map(x) });
            Ok(out)
        };
        // A family's fit gives no weight to holes, nor to the cells that it has left out as certain.
        let mut prior = laid_out(fit.map_or(null.outcome, |fit| &fit.weights), 0.0, &|weight| {
            f64::from(fit.is_none() || weight > 0.0)
        })?;
        for values in null.variables() {
            grid.load(values, &mut prior, |prior, x| *prior *= f64::from(!x.is_nan()));
        }
        if let Some(weights) = null.weights {
            grid.load(weights, &mut prior, |prior, weight| *prior *= weight.max(0.0));
        }
        let (mut system, mut controls) = (System::new(team, &grid)?, Vec::new());
        match fit {
            Some(fit) => grid.load(&fit.weights, &mut system.weights, |out, weight| *out = weight),
            None => system.weights.copy_from_slice(&prior),
        }
        let response = null.family.is_none().then_some(null.outcome);
        for values in null.predictors.iter().copied().chain(response) {
            let mut column = grid.filled(team, 0.0)?;
            load_centred(&grid, values, &mut column);
            system.weigh(&slices(&controls));
            if !clear(&mut system, &mut column, &slices(&controls))? {
                return Ok(None);
            }
            controls.push(column);
        }
        let (mut state, mut marks) = (Vec::new(), Vec::new());
        if let Some((family, fit)) = null.family.zip(fit) {
            let link = if multiplies(family) { |eta: f64| eta.max(-700.0).exp() } else { identity };
            state = laid_out(&fit.eta, link(0.0), &link)?;
            for &limit in family.limits() {
                marks.push(laid_out(null.outcome, 0.0, &|y| f64::from(y != limit))?);
            }
        }
        let outcome = match response.and_then(|_| controls.pop()) {
            Some(residual) => residual,
            None => laid_out(null.outcome, 0.0, &identity)?,
        };
        let centred = |values: &&[f64]| {
            let mut out = grid.filled(team, 0.0)?;
            load_centred(&grid, values, &mut out);
            Ok(out)
        };
        let shifts = shifts.iter().map(centred).collect::<Result<_>>()?;
        Ok(Some(Self { grid, family: null.family, prior, outcome, state, marks, controls, shifts }))
    }
}

/// One thread's fit of a draw.
pub struct Fit<'a, S: Isa> {
    fixed: &'a Fixed<'a, S>,
    system: System<'a, S>,
    prior: Cells<S>,
    state: Cells<S>,
    step: Cells<S>,
    /// The (working) outcome and the tested predictors, less the effects and the controls.
    response: Cells<S>,
    tested: Vec<Cells<S>>,
}

impl<'a, S: Isa> Fit<'a, S> {
    pub fn new(team: Team<'a>, fixed: &'a Fixed<'a, S>, tested: usize) -> Result<Self> {
        let cells = || fixed.grid.filled(team, 0.0);
        Ok(Self {
            fixed,
            system: System::new(team, &fixed.grid)?,
            prior: cells()?,
            state: cells()?,
            step: cells()?,
            response: cells()?,
            tested: (0..tested).map(|_| cells()).collect::<Result<_>>()?,
        })
    }

    /// Fits a draw of the `tested` predictors, which a family's weights allow for if it fits the
    /// `whole` model. Tells whether that went well.
    pub fn run(&mut self, tested: &[&[f64]], whole: bool) -> Result<bool> {
        let (fixed, controls) = (self.fixed, &slices(&self.fixed.controls));
        self.prior.copy_from_slice(&fixed.prior);
        fixed.grid.isa.run(
            #[inline(always)]
            || {
                for (values, out) in tested.iter().zip(&mut self.tested) {
                    load_centred(&fixed.grid, values, out);
                    fixed.grid.load(values, &mut self.prior, |w, x| *w *= f64::from(!x.is_nan()));
                }
            },
        );
        let Some(family) = fixed.family else {
            self.system.weights.copy_from_slice(&self.prior);
            self.system.weigh(controls);
            self.response.copy_from_slice(&fixed.outcome);
            return Ok(clear(&mut self.system, &mut self.response, controls)? && self.clear()?);
        };
        while fixed.marks.iter().any(|marks| self.system.drop_unmarked(&mut self.prior, marks)) {
            if !fixed.grid.effects.kind.drop_certain() {
                return Ok(false);
            }
        }
        self.state.copy_from_slice(&fixed.state);
        if multiplies(family) && fixed.grid.effects.kind.pairs {
            self.fit_pairs(family);
        }
        if whole {
            self.reweight(family);
            self.system.weigh(controls);
            if !self.clear()? {
                return Ok(false);
            }
        }
        let Some(slopes) = self.converge(family, whole)? else { return Ok(false) };
        let cleared = self.clear()?;
        for (column, slope) in self.tested.iter_mut().zip(slopes) {
            add_scaled(doubles(&mut self.response), slope, doubles(column));
        }
        Ok(cleared)
    }

    /// Clears the tested predictors of the effects and the controls.
    fn clear(&mut self) -> Result<bool> {
        for column in &mut self.tested {
            if !clear(&mut self.system, column, &slices(&self.fixed.controls))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Writes the response, the tested predictors and as many controls as there is room for, each
    /// times the root of the weights. A control loses the effects alone. Tells whether they leave
    /// enough of each.
    pub fn store(&mut self, out: &mut [Vec<f64>]) -> Result<bool> {
        let (grid, (own, controls)) = (&self.fixed.grid, out.split_at_mut(1 + self.tested.len()));
        for (cells, out) in std::iter::once(&mut self.response).chain(&mut self.tested).zip(own) {
            grid.store(cells, &mut self.system.weights, out);
        }
        for (control, out) in self.fixed.controls.iter().zip(controls) {
            self.step.copy_from_slice(control);
            if !clear(&mut self.system, &mut self.step, &[])? {
                return Ok(false);
            }
            grid.store(&mut self.step, &mut self.system.weights, out);
        }
        Ok(true)
    }

    /// Writes the shifts likewise, less the effects and the controls.
    pub fn store_shifts(&mut self, out: &mut [Vec<f64>]) -> Result<bool> {
        for (shift, out) in self.fixed.shifts.iter().zip(out) {
            self.step.copy_from_slice(shift);
            if !clear(&mut self.system, &mut self.step, &slices(&self.fixed.controls))? {
                return Ok(false);
            }
            self.fixed.grid.store(&mut self.step, &mut self.system.weights, out);
        }
        Ok(true)
    }

    /// The weight of each cell of the grid.
    pub fn weights(&mut self) -> &[f64] {
        doubles(&mut self.system.weights)
    }

    /// Gives the tested predictors' coefficients if they are in the fit, and leaves its working
    /// residual in `response`.
    fn converge(&mut self, family: &Family, whole: bool) -> Result<Option<Vec<f64>>> {
        let (isa, first) = (self.fixed.grid.isa, self.fixed.controls.len());
        let mut slopes = vec![0.0; if whole { self.tested.len() } else { 0 }];
        for _ in 0..MOST_STEPS {
            let (squares, total) = self.reweight(family);
            let mut columns = slices(&self.fixed.controls);
            columns.extend(slices(&self.tested[..slopes.len()]));
            self.system.weigh(&columns);
            // A step of mean square s is good to about s², so solving it further is of no use.
            let enough = |gain: f64| (gain * (gain / total).min(0.01)).max(0.5 * SOLVED * squares);
            let Some(found) = self.system.project(&mut self.response, &columns, &enough)? else {
                return Ok(None);
            };
            let (gain, longest) = isa.run(
                #[inline(always)]
                || {
                    let (mut gain, mut longest) = (isa.zero(), isa.zero());
                    let cells = self.step.iter_mut().zip(&self.response).zip(&self.system.weights);
                    for ((step, &residual), &weight) in cells {
                        let used = (weight * isa.splat(f64::MAX)).min(isa.splat(1.0));
                        *step = (*step - residual) * used;
                        gain += weight * *step * *step;
                        longest = longest.max(step.abs());
                    }
                    (gain.total(), longest.as_mut_slice().iter().fold(0.0, |a, &b| b.max(a)))
                },
            );
            let length = (LONGEST_STEP / longest).min(1.0);
            add_scaled(&mut slopes, length, &found[first..]);
            if gain <= SOLVED * squares {
                // A long step that gains nothing is one towards certainty.
                return Ok((longest < 1e-3 && ORDINARY.contains(&squares)).then_some(slopes));
            }
            self.advance(family, length);
        }
        Ok(None)
    }

    /// Sets the working weights, and the working residual in both `response` and `step`. Gives its
    /// sum of squares, and the total weight.
    fn reweight(&mut self, family: &Family) -> (f64, f64) {
        let isa = self.fixed.grid.isa;
        isa.run(
            #[inline(always)]
            || {
                let (mut squares, mut total) = (isa.zero(), isa.zero());
                for (at, &y) in self.fixed.outcome.iter().enumerate() {
                    let (mut weight, mut residual) = (self.state[at], isa.zero());
                    if multiplies(family) {
                        residual = (y - weight) / weight;
                    } else {
                        for lane in 0..S::F64_LANES {
                            (weight.as_mut_slice()[lane], residual.as_mut_slice()[lane]) =
                                (family.working)(weight.get(lane), y.get(lane));
                        }
                    }
                    weight = weight * self.prior[at];
                    (self.system.weights[at], self.response[at], self.step[at]) =
                        (weight, residual, residual);
                    squares += weight * residual * residual;
                    total += weight;
                }
                (squares.total(), total.total())
            },
        )
    }

    /// Moves the linear predictor by `length` times the step.
    fn advance(&mut self, family: &Family, length: f64) {
        let (isa, multiplies) = (self.fixed.grid.isa, multiplies(family));
        isa.run(
            #[inline(always)]
            || {
                for (state, &step) in self.state.iter_mut().zip(&self.step) {
                    let step = step * isa.splat(length);
                    *state = if multiplies { *state * exp(isa, step) } else { *state + step };
                }
            },
        )
    }

    /// Scales each pair's means to its outcomes' total, which is exact where Newton's method is slow.
    fn fit_pairs(&mut self, family: &Family) {
        let isa = self.fixed.grid.isa;
        self.reweight(family);
        self.system.weigh(&[]);
        self.system.centre_pairs(&mut self.response);
        isa.run(
            #[inline(always)]
            || {
                for ((mean, &before), &after) in
                    self.state.iter_mut().zip(&self.step).zip(&self.response)
                {
                    *mean = *mean * (isa.splat(1.0) + (before - after));
                }
            },
        )
    }
}

/// The sums of squares that are far from overflow and underflow.
const ORDINARY: std::ops::Range<f64> = 1e-150..1e150;

fn slices<S: Isa>(columns: &[Cells<S>]) -> Vec<&[Lanes<S>]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// Lays out a variable less one of its own values, so that a large offset cancels exactly.
#[inline(always)]
fn load_centred<S: Isa>(grid: &Grid<S>, values: &[f64], out: &mut [Lanes<S>]) {
    let shift = grid.effects.layout.used().map(|slot| values[slot]).find(|x| !x.is_nan());
    let shift = shift.unwrap_or(0.0);
    grid.load(values, out, |out, x| *out = if x.is_nan() { 0.0 } else { x - shift });
}

/// Replaces `x` by its residual on the effects and `columns`, and tells whether enough of it is left.
/// Where most of it goes, the error is large beside the rest, so the rest is cleared again.
fn clear<S: Isa>(
    system: &mut System<S>,
    x: &mut [Lanes<S>],
    columns: &[&[Lanes<S>]],
) -> Result<bool> {
    let whole = system.squares(x);
    let mut before = whole;
    while ORDINARY.contains(&before) && system.project(x, columns, &|_| SOLVED * before)?.is_some()
    {
        let after = system.squares(x);
        if after > 0.01 * before || after <= ABSORBED * whole {
            return Ok(after > ABSORBED * whole);
        }
        before = after;
    }
    Ok(false)
}

/// eˣ for |x| up to `LONGEST_STEP`: the series of eˣᐟ¹⁶, squared four times.
#[inline(always)]
fn exp<S: Isa>(isa: S, x: Lanes<S>) -> Lanes<S> {
    const FACTORIALS: [f64; 10] =
        [1.0, 1.0, 2.0, 6.0, 24.0, 120.0, 720.0, 5040.0, 40320.0, 362880.0];
    let (x, mut sum) = (x * isa.splat(1.0 / 16.0), isa.zero());
    for factorial in FACTORIALS.iter().rev() {
        sum = isa.splat(1.0 / factorial).plus_product(sum, x);
    }
    for _ in 0..4 {
        sum = sum * sum;
    }
    sum
}
