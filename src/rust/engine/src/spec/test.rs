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
}

impl Spec<'_> {
    /// The predictors and the statistic of each number in a draw's row: for each set, every column
    /// alone, and then all together if there are several.
    pub fn draws(&self) -> impl Iterator<Item = (&[usize], &'static str)> {
        let targets = self
            .sets
            .iter()
            .flat_map(|set| set.chunks(1).chain((set.len() > 1).then_some(&set[..])));
        targets.flat_map(|target| self.statistics.iter().map(move |of| (target, of.name)))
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
