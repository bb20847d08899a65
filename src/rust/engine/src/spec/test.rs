//! A test: which variables the null model draws anew, and the row of numbers that a draw gives.

use super::model::Role;
use super::statistic::{Effect, Joint, Residual};
use crate::{Model, Statistic};

/// Which variables are drawn anew.
#[derive(Debug, Clone, PartialEq)]
pub enum Strategy {
    /// The tested predictors (`qapx`).
    Predictors,
    /// Their residuals on the others (`qapspp`).
    PredictorResiduals,
    /// The outcome, with its weights and offset (`qapy`).
    Outcome,
    /// The same with the outcome's residuals on the untested predictors (`qapfl`).
    OutcomeResiduals,
    /// The outcome and nothing else.
    OutcomeAlone,
    /// Each of these groups of predictors, independently (`qapallx`).
    EachTerm(Vec<Vec<usize>>),
}

/// What the statistics are taken from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    /// The fit of the whole model.
    Fit,
    /// One scoring step from a family's fit without the tested set.
    NullFit,
    /// The fit of ranks taken among each draw's complete cells.
    Ranks,
    /// Kendall's (partial) correlation of the last predictor, whatever the statistic is called.
    Kendall,
}

/// One distribution of statistics.
#[derive(Clone)]
pub struct Spec<'a> {
    pub model: Model<'a>,
    pub strategy: Strategy,
    /// The sets of predictors to test. Strategies that depend on the tested set take just one.
    pub sets: Vec<Vec<usize>>,
    pub measure: Measure,
    pub statistics: Vec<&'static Statistic>,
    /// Usually empty. Otherwise a variable d for each column of the one set, which stays in place and
    /// has no holes of its own. A row then ends with each column's [`SHIFTED`]. This needs least
    /// squares, and a strategy that moves the tested predictors.
    pub shifts: Vec<&'a [f64]>,
}

/// A column's effect on the outcome y − θ d, as the coefficients of 1, θ and θ².
const SHIFTED: [&str; 8] = [
    "projection 0",
    "projection 1",
    "variance 0",
    "variance 1",
    "variance 2",
    "null variance 0",
    "null variance 1",
    "null variance 2",
];

impl Spec<'_> {
    /// The predictors and the statistic of each number in a draw's row: for each set, every column
    /// alone, and then all together if there are several.
    pub fn draws(&self) -> impl Iterator<Item = (&[usize], &'static str)> {
        let targets = self
            .sets
            .iter()
            .flat_map(|set| set.chunks(1).chain((set.len() > 1).then_some(&set[..])));
        let shifted = self.sets.iter().flat_map(|set| set.chunks(1)).take(self.shifts.len());
        targets
            .flat_map(|target| self.statistics.iter().map(move |of| (target, of.name)))
            .chain(shifted.flat_map(|column| SHIFTED.map(|name| (column, name))))
    }

    /// How many numbers a draw gives.
    pub fn width(&self) -> usize {
        self.draws().count()
    }

    /// Writes a set's part of a row, in the order of [`Self::draws`], and returns the row's rest.
    #[inline(always)]
    pub(crate) fn write<'o>(
        &self,
        effects: impl Iterator<Item = Effect>,
        joint: Option<Joint>,
        residual: &Residual,
        out: &'o mut [f64],
    ) -> &'o mut [f64] {
        let (count, mut at) = (self.statistics.len(), 0);
        for effect in effects {
            for statistic in &self.statistics {
                out[at] = statistic.of(&effect, residual);
                at += 1;
            }
        }
        let (columns, rest) = out.split_at_mut(at);
        let Some(joint) = joint else { return rest };
        for (k, statistic) in self.statistics.iter().enumerate() {
            rest[k] = (statistic.joint)(&joint, &mut columns[k..].iter().copied().step_by(count));
        }
        &mut rest[count..]
    }

    /// Writes the [`SHIFTED`] of column `at` of the set into a whole `row`, from its effects on y, on
    /// d and on y + d. The unit is the length of y's residual without the column.
    #[inline(always)]
    pub(crate) fn write_shifted(
        &self,
        at: usize,
        effects: [Effect; 3],
        sum_of_squares: f64,
        row: &mut [f64],
    ) {
        let length = (effects[0].projection.powi(2) + sum_of_squares).sqrt();
        let unit = if length > 0.0 { 1.0 / length } else { 1.0 };
        let [y, d, sum] = effects.map(|effect| {
            let factor = effect.scale / effects[0].scale * unit;
            let variances = [effect.variance, effect.null_variance].map(|v| v * factor * factor);
            [effect.projection * factor, variances[0], variances[1]]
        });
        let cross = |k: usize| y[k] + d[k] - sum[k];
        let start = row.len() - SHIFTED.len() * (self.shifts.len() - at);
        row[start..][..SHIFTED.len()].copy_from_slice(&[
            y[0],
            -d[0],
            y[1],
            cross(1),
            d[1],
            y[2],
            cross(2),
            d[2],
        ]);
    }

    pub(crate) fn moves_tested(&self) -> bool {
        matches!(self.strategy, Strategy::Predictors | Strategy::PredictorResiduals)
    }

    /// Whether what is drawn is a residual on the untested predictors.
    pub(crate) fn residualises(&self) -> bool {
        matches!(self.strategy, Strategy::PredictorResiduals | Strategy::OutcomeResiduals)
    }

    /// The groups of variables that get a draw each.
    pub(crate) fn moved(&self) -> Vec<Vec<Role>> {
        let predictors = |set: &Vec<usize>| set.iter().map(|&j| Role::Predictor(j)).collect();
        match &self.strategy {
            Strategy::Predictors | Strategy::PredictorResiduals => vec![predictors(&self.sets[0])],
            Strategy::Outcome | Strategy::OutcomeResiduals => {
                let roles = self.model.roles().map(|(role, _)| role);
                vec![roles.filter(|role| !matches!(role, Role::Predictor(_))).collect()]
            }
            Strategy::OutcomeAlone => vec![vec![Role::Outcome]],
            Strategy::EachTerm(terms) => terms.iter().map(predictors).collect(),
        }
    }
}
