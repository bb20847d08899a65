//! The test statistics, from the few sums that every pass arrives at.

/// A partial correlation below this is rounding error around zero. Calling it zero makes ties there
/// exact, which a relative tolerance cannot.
const NEGLIGIBLE: f64 = 1e-13;

/// What a fit leaves over.
#[derive(Debug, Clone, Copy)]
pub struct Residual {
    pub sum_of_squares: f64,
    /// The classical estimate of the error variance.
    pub dispersion: f64,
    /// How many ordered pairs the complete cells stand for.
    pub pairs: f64,
}

/// One tested column. With b̃ its residual on the other columns, scaled to length 1:
#[derive(Debug, Clone, Copy)]
pub struct Effect {
    /// ⟨b̃, y⟩.
    pub projection: f64,
    /// Σ U(b̃ ê)².
    pub variance: f64,
    /// Σ U(b̃ r)², where r is the outcome's residual without the column.
    pub null_variance: f64,
    /// The coefficient, in the user's units, per unit of `projection`.
    pub scale: f64,
}

/// Several tested columns: θᵀ V⁻¹ θ for three covariances V of their coefficients θ.
#[derive(Debug, Clone, Copy)]
pub struct Joint {
    pub robust: f64,
    pub robust_under_null: f64,
    pub classical: f64,
}

/// A number that each draw gives. An undefined one is NaN.
#[derive(Debug)]
pub struct Statistic {
    pub name: &'static str,
    column: fn(&Effect, &Residual) -> f64,
    /// Of a set, given also this statistic of each of its columns.
    pub(crate) joint: fn(&Joint, &mut dyn Iterator<Item = f64>) -> f64,
}

impl Statistic {
    #[inline(always)]
    pub(crate) fn of(&self, effect: &Effect, residual: &Residual) -> f64 {
        let negligible = effect.projection.powi(2) < NEGLIGIBLE.powi(2) * residual.sum_of_squares;
        let projection = if negligible { 0.0 } else { effect.projection };
        (self.column)(&Effect { projection, ..*effect }, residual)
    }
}

/// Every statistic. Each pass, and the observed fit, gives whatever is listed here.
pub static STATISTICS: &[Statistic] = &[
    Statistic {
        name: "studentized",
        column: |effect, _| effect.projection / effect.variance.sqrt(),
        joint: |joint, _| joint.robust,
    },
    Statistic {
        name: "score",
        column: |effect, _| effect.projection / effect.null_variance.sqrt(),
        joint: |joint, _| joint.robust_under_null,
    },
    Statistic {
        name: "beta",
        column: |effect, _| effect.projection * effect.scale,
        joint: |_, each| each.fold(0.0, f64::hypot),
    },
    Statistic {
        name: "t-value",
        column: |effect, left| effect.projection / left.dispersion.sqrt(),
        joint: |joint, _| joint.classical,
    },
    // The paper's √n ρ̂ / √v̂.
    Statistic {
        name: "studentized-correlation",
        column: |effect, left| {
            effect.projection / effect.null_variance.sqrt() * left.pairs / (left.pairs - 1.0)
        },
        joint: |_, _| f64::NAN,
    },
    Statistic {
        name: "correlation",
        column: |effect, left| {
            effect.projection / (effect.projection.powi(2) + left.sum_of_squares).sqrt()
        },
        joint: |_, _| f64::NAN,
    },
];
