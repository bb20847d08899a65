//! The four test statistics, from the few sums that both the kernel and a refit arrive at.

/// How many statistics a column or a set has: studentized, score, beta and t-value, in that order.
pub const STATISTICS: usize = 4;

/// A partial correlation below this is rounding error around zero. Calling it zero makes ties there
/// exact, which a relative tolerance cannot.
const NEGLIGIBLE: f64 = 1e-13;

/// What a fit leaves over.
#[derive(Debug, Clone, Copy)]
pub struct Residual {
    pub sum_of_squares: f64,
    /// The classical estimate of the error variance.
    pub dispersion: f64,
    pub cells: f64,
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

impl Effect {
    /// The four statistics. An undefined one is NaN.
    #[inline(always)]
    pub fn statistics(&self, residual: &Residual) -> [f64; STATISTICS] {
        let x = self.cleaned(residual);
        [
            x / self.variance.sqrt(),
            x / self.null_variance.sqrt(),
            x * self.scale,
            x / residual.dispersion.sqrt(),
        ]
    }

    /// The paper's studentized correlation and the (partial) correlation itself. A cell stands for
    /// `orders` ordered pairs.
    #[inline(always)]
    pub fn correlation(&self, residual: &Residual, orders: f64) -> [f64; 2] {
        let x = self.cleaned(residual);
        let pairs = orders * residual.cells;
        [
            x / self.null_variance.sqrt() * pairs / (pairs - 1.0),
            x / (x * x + residual.sum_of_squares).sqrt(),
        ]
    }

    #[inline(always)]
    fn cleaned(&self, residual: &Residual) -> f64 {
        let negligible = self.projection.powi(2) < NEGLIGIBLE.powi(2) * residual.sum_of_squares;
        if negligible { 0.0 } else { self.projection }
    }
}

/// The joint form of `beta`: the length of the coefficients, found in `statistics` of the columns.
pub fn joint_beta(statistics: &[f64]) -> f64 {
    statistics.chunks_exact(STATISTICS).fold(0.0, |length: f64, column| length.hypot(column[2]))
}
