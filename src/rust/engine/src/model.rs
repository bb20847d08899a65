//! A regression over the cells of a layout.

use crate::{Family, Layout, Result, Team};

/// Which robust variance to use.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Variance {
    /// A unit's score is the sum over its row and its column.
    Node,
    /// A unit's score is twice the sum over its column.
    Column,
    /// `Node` less each pair's own outer product.
    Dyadic,
}

/// The variables of a regression and how to fit it.
#[derive(Clone)]
pub struct Model<'a> {
    pub layout: &'a Layout,
    pub predictors: Vec<&'a [f64]>,
    pub outcome: &'a [f64],
    /// Binomial trials, where the outcome is the share of successes.
    pub trials: Option<&'a [f64]>,
    pub offset: Option<&'a [f64]>,
    /// Whether each network has an intercept. It is never a column: variables are centred instead.
    pub intercept: bool,
    /// `None` for least squares.
    pub family: Option<Family>,
    pub variance: Variance,
    /// A column is collinear when less than this share of its length is left by those before it.
    pub tolerance: f64,
}

impl<'a> Model<'a> {
    /// The outcome and what belongs to it.
    pub(crate) fn response(&self) -> impl Iterator<Item = &'a [f64]> + use<'a> {
        [Some(self.outcome), self.trials, self.offset].into_iter().flatten()
    }

    /// The predictors, then [`Self::response`].
    pub(crate) fn variables(&self) -> Vec<&'a [f64]> {
        self.predictors.iter().copied().chain(self.response()).collect()
    }

    /// The same model on other values, given in the order of [`Self::variables`].
    pub(crate) fn with_variables(&self, variables: &[&'a [f64]]) -> Self {
        let (predictors, response) = variables.split_at(self.predictors.len());
        Self {
            predictors: predictors.to_vec(),
            outcome: response[0],
            trials: self.trials.map(|_| response[1]),
            offset: self.offset.and(response.last().copied()),
            ..*self
        }
    }

    /// The model without the predictors `tested`.
    pub(crate) fn without(&self, tested: &[usize]) -> Self {
        let kept = self.predictors.iter().enumerate().filter(|(j, _)| !tested.contains(j));
        Self { predictors: kept.map(|(_, &column)| column).collect(), ..*self }
    }

    /// The cells where the model has every value.
    pub(crate) fn complete(&self, team: Team) -> Result<Complete> {
        Complete::new(team, self.layout, &self.variables())
    }
}

/// The cells where none of some variables has a hole.
pub struct Complete {
    /// A flag for each slot, or `None` when no cell is a hole.
    pub flags: Option<Vec<bool>>,
    pub count: usize,
}

impl Complete {
    pub fn new(team: Team, layout: &Layout, variables: &[&[f64]]) -> Result<Self> {
        let any_hole = |values: &[f64]| values.iter().fold(false, |any, x| any | x.is_nan());
        let mut flags = None;
        for values in variables {
            team.check()?;
            if layout.runs.iter().any(|run| any_hole(&values[run.slots()])) {
                let flags = match &mut flags {
                    Some(flags) => flags,
                    None => flags.insert(team.filled(layout.slots, true)?),
                };
                flags.iter_mut().zip(*values).for_each(|(flag, x)| *flag &= !x.is_nan());
            }
        }
        let count = flags
            .as_ref()
            .map_or(layout.cells, |flags| layout.used().filter(|&slot| flags[slot]).count());
        Ok(Self { flags, count })
    }

    #[inline(always)]
    pub fn has(&self, slot: usize) -> bool {
        self.flags.as_ref().is_none_or(|flags| flags[slot])
    }

    pub fn has_holes(&self) -> bool {
        self.flags.is_some()
    }
}
