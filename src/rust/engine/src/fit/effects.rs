//! Effects of units and pairs, absorbed without a column for any of them.
//!
//! With D their dummies, a column x loses D a, where DᵀWD a = DᵀW x. The effects are numbered: the
//! rows' and the columns' (which are the same in a graph), one for each network, and the pairs'.
//! One that the model lacks keeps its number, but has no mass and so stays zero.

use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{add_scaled, dot, vectorised};
use crate::{Absorbed, Layout, Mode, Model, Result, Span, Team};

/// The solution is good when the effects could explain no more than this share of a column's sum of
/// squares. Rounding error lies far below, where a singular system would diverge.
const SOLVED: f64 = 1e-27;

/// Which effects the cells of a layout have.
#[derive(Clone, Copy)]
pub struct Effects<'a> {
    pub layout: &'a Layout,
    pub kind: Absorbed,
}

impl<'a> Effects<'a> {
    pub fn of(model: &Model<'a>) -> Self {
        Self { layout: model.layout, kind: model.effects.unwrap_or_default() }
    }

    fn of_side(self, span: Option<Span>) -> usize {
        if span == Some(Span::EachWave) { self.layout.units } else { self.layout.subjects }
    }

    fn first_column(self) -> usize {
        let apart = self.layout.mode == Mode::Digraph || self.kind.rows != self.kind.columns;
        if apart { self.of_side(self.kind.rows) } else { 0 }
    }

    pub fn besides_pairs(self) -> usize {
        self.network(self.layout.networks.len())
    }

    pub fn of_pairs(self) -> usize {
        if self.kind.pairs { self.layout.slots / self.waves() } else { 0 }
    }

    pub fn count(self) -> usize {
        self.besides_pairs() + self.of_pairs()
    }

    pub fn waves(self) -> usize {
        self.layout.units.checked_div(self.layout.subjects).unwrap_or(1)
    }

    #[inline(always)]
    pub fn row(self, unit: usize) -> usize {
        unit % self.of_side(self.kind.rows)
    }

    #[inline(always)]
    pub fn column(self, unit: usize) -> usize {
        self.first_column() + unit % self.of_side(self.kind.columns)
    }

    #[inline(always)]
    pub fn network(self, network: usize) -> usize {
        self.first_column() + self.of_side(self.kind.columns) + network
    }

    #[inline(always)]
    pub fn pair(self, slot: usize) -> Option<usize> {
        self.kind.pairs.then(|| self.besides_pairs() + slot % self.of_pairs())
    }

    /// How far the number of a cell's row, column and network effect moves from wave to wave; `None`
    /// for one that the model lacks. Effects for each wave leave nothing to the wave's own.
    pub fn steps(self) -> [Option<usize>; 3] {
        let step = |span| if span == Span::EachWave { self.layout.subjects } else { 0 };
        let Absorbed { rows, columns, .. } = self.kind;
        let own = ![rows, columns].contains(&Some(Span::EachWave));
        [rows.map(step), columns.map(step), own.then_some(1)]
    }

    /// Calls `visit` with each of a run's `values` and the sum of the effects `a` of its cell.
    #[inline(always)]
    pub fn on(self, run: &Run, a: &[f64], values: &mut [f64], visit: impl Fn(&mut f64, f64)) {
        let shared = a[self.column(run.column)] + a[self.network(run.network)];
        let cells = values[..run.len].iter_mut().zip(&a[self.row(run.row)..]);
        match self.pair(run.slot) {
            None => cells.for_each(|(value, row)| visit(value, row + shared)),
            Some(first) => {
                cells.zip(&a[first..]).for_each(|((x, row), pair)| visit(x, row + shared + pair))
            }
        }
    }

    /// Dᵀ z, for a z that `load` writes a run at a time.
    #[inline(always)]
    pub fn totals(self, team: Team, mut load: impl FnMut(&Run, &mut [f64])) -> Result<Vec<f64>> {
        let ones = vec![1.0; self.layout.longest];
        let (mut totals, mut values) = (team.filled(self.count(), 0.0)?, ones.clone());
        let [rows, columns, networks] = self.steps().map(|step| f64::from(step.is_some()));
        vectorised(
            #[inline(always)]
            || {
                for run in &self.layout.runs {
                    team.check()?;
                    let values = &mut values[..run.len];
                    load(run, values);
                    add_scaled(&mut totals[self.row(run.row)..], rows, values);
                    if let Some(first) = self.pair(run.slot) {
                        add_scaled(&mut totals[first..], 1.0, values);
                    }
                    let total = dot(values, &ones);
                    totals[self.column(run.column)] += columns * total;
                    totals[self.network(run.network)] += networks * total;
                }
                Ok(totals)
            },
        )
    }

    /// Solves for a, given the `rest` DᵀW x, the `masses` DᵀW 1 and xᵀW x. With no holes or weights
    /// it takes two or three steps.
    pub fn solve(
        self,
        team: Team,
        weights: impl Fn(&Run, &mut [f64]),
        (rest, squares): (Vec<f64>, f64),
        masses: &[f64],
    ) -> Result<Vec<f64>> {
        let image = |direction: &[f64]| {
            self.totals(
                team,
                #[inline(always)]
                |run, out| {
                    weights(run, out);
                    self.on(run, direction, out, |out, effect| *out *= effect);
                },
            )
        };
        conjugate_gradients(team, (rest, masses), |_| SOLVED * squares, image).map(|found| found.0)
    }

    /// The complete cells of an effect whose outcomes are all at one of a family's `limits`.
    /// Such an effect is infinite.
    pub fn certain(
        self,
        team: Team,
        complete: &Complete,
        outcome: &[f64],
        limits: &[f64],
    ) -> Result<Vec<usize>> {
        let (mut slots, mut marks) = (reserved(complete.count)?, vec![0.0; self.layout.longest]);
        let totals = |counts: &dyn Fn(usize) -> bool| {
            self.totals(team, |run, out| {
                out.iter_mut().zip(run.slots()).for_each(|(out, at)| *out = f64::from(counts(at)))
            })
        };
        let cells = totals(&|slot| complete.has(slot))?;
        for &limit in limits {
            let mut flat = totals(&|slot| complete.has(slot) && outcome[slot] != limit)?;
            flat.iter_mut().zip(&cells).for_each(|(x, &n)| *x = f64::from(*x == 0.0 && n > 0.0));
            for run in &self.layout.runs {
                self.on(run, &flat, &mut marks, |mark, count| *mark = count);
                let marked = run.slots().zip(&marks).filter(|cell| *cell.1 > 0.0);
                slots.extend(marked.map(|cell| cell.0).filter(|&slot| complete.has(slot)));
            }
        }
        Ok(slots)
    }
}

/// Solves A a = `rest`, where `image` multiplies by A and `masses` are near its diagonal. It stops
/// when what is left to gain, Σ rest² / mass, is no more than `enough` makes of the first such gain,
/// and tells whether it came that far.
#[inline(always)]
pub fn conjugate_gradients(
    team: Team,
    (mut rest, masses): (Vec<f64>, &[f64]),
    enough: impl Fn(f64) -> f64,
    mut image: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<(Vec<f64>, bool)> {
    let zeros = || team.filled(masses.len(), 0.0);
    let (mut a, mut direction, mut steps) = (zeros()?, zeros()?, zeros()?);
    let (mut last, mut goal) = (f64::INFINITY, None);
    for _ in 0..10 * rest.len() + 100 {
        for ((step, rest), &mass) in steps.iter_mut().zip(&rest).zip(masses) {
            *step = if mass > 0.0 { rest / mass } else { 0.0 };
        }
        let gain = dot(&rest, &steps);
        if gain <= *goal.get_or_insert_with(|| enough(gain)) || gain.is_nan() {
            return Ok((a, !gain.is_nan()));
        }
        direction.iter_mut().zip(&steps).for_each(|(d, step)| *d = step + gain / last * *d);
        let image = image(&direction)?;
        let length = gain / dot(&direction, &image);
        add_scaled(&mut a, length, &direction);
        add_scaled(&mut rest, -length, &image);
        last = gain;
    }
    Ok((a, false))
}
