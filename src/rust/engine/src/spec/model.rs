//! A regression over the cells of a layout.

use crate::data::complete::Complete;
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

/// How long a unit keeps one effect.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Span {
    AllWaves,
    EachWave,
}

/// The effects beside the networks' intercepts. In a graph a unit's row is its column.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Absorbed {
    pub rows: Option<Span>,
    pub columns: Option<Span>,
    /// One for each cell of a wave, which lasts through all waves.
    pub pairs: bool,
}

impl Absorbed {
    /// One effect for each unit, or two in a digraph.
    pub const UNITS: Self =
        Self { rows: Some(Span::AllWaves), columns: Some(Span::AllWaves), pairs: false };

    /// Whether a draw leaves out the cells that it gives with certainty, as the observed fit does.
    /// Most draws can have some where effects have few cells. Under [`Self::UNITS`] such a draw is
    /// undefined, as it is with no effects.
    pub(crate) fn drop_certain(self) -> bool {
        self != Self::UNITS
    }
}

/// The part that a variable plays.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Predictor(usize),
    Outcome,
    Weights,
    Offset,
}

/// The variables of a regression and how to fit it.
#[derive(Clone)]
pub struct Model<'a> {
    pub layout: &'a Layout,
    pub predictors: Vec<&'a [f64]>,
    pub outcome: &'a [f64],
    /// Positive, or holes. For a binomial share of successes, they hold the trials.
    pub weights: Option<&'a [f64]>,
    pub offset: Option<&'a [f64]>,
    /// Whether each network has an intercept. It is never a column: variables are centred instead.
    pub intercept: bool,
    /// The effects of units and pairs that it has as well. They are absorbed likewise.
    pub effects: Option<Absorbed>,
    /// `None` for least squares.
    pub family: Option<&'static Family>,
    /// Whether a family's classical standard error estimates the dispersion.
    pub quasi: bool,
    pub variance: Variance,
    /// A column is collinear when less than this share of its length is left by those before it.
    pub tolerance: f64,
}

impl<'a> Model<'a> {
    /// Each variable that the model has, the predictors first.
    pub(crate) fn roles(&self) -> impl Iterator<Item = (Role, &'a [f64])> + use<'a, '_> {
        let predictors = self.predictors.iter().enumerate().map(|(j, &x)| (Role::Predictor(j), x));
        predictors
            .chain([(Role::Outcome, self.outcome)])
            .chain(self.weights.map(|weights| (Role::Weights, weights)))
            .chain(self.offset.map(|offset| (Role::Offset, offset)))
    }

    pub fn variables(&self) -> Vec<&'a [f64]> {
        self.roles().map(|(_, values)| values).collect()
    }

    /// The variable with a role that the model has.
    pub(crate) fn variable(&self, role: Role) -> &'a [f64] {
        self.roles().find(|found| found.0 == role).map_or(&[], |found| found.1)
    }

    /// The same model with other values in some roles.
    pub(crate) fn with(&self, changes: impl IntoIterator<Item = (Role, &'a [f64])>) -> Self {
        let mut model = self.clone();
        for (role, values) in changes {
            match role {
                Role::Predictor(j) => model.predictors[j] = values,
                Role::Outcome => model.outcome = values,
                Role::Weights => model.weights = Some(values),
                Role::Offset => model.offset = Some(values),
            }
        }
        model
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
