//! The families that generalised linear fits take. A new one needs a link here and a line in R.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Link {
    Logit,
    Probit,
    Log,
}

/// A distribution and its link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Family {
    link: Link,
    /// Whether the classical standard error estimates the dispersion.
    pub quasi: bool,
}

impl Family {
    /// Binomial for the links `logit` and `probit`, Poisson for `log`.
    pub fn with_link(name: &str, quasi: bool) -> Option<Self> {
        let link = match name {
            "logit" => Link::Logit,
            "probit" => Link::Probit,
            "log" => Link::Log,
            _ => return None,
        };
        Some(Self { link, quasi })
    }

    pub(crate) fn is_binomial(self) -> bool {
        self.link != Link::Log
    }

    /// The working weight μ′²/V(μ) and the working residual (y − μ)/μ′ of one trial.
    #[inline(always)]
    pub(crate) fn working(self, eta: f64, y: f64) -> (f64, f64) {
        let (mean, rest, slope) = self.moments(eta);
        // In this form y − μ keeps its digits when both are near 1.
        let gap = if self.link == Link::Log { y - mean } else { y * rest - (1.0 - y) * mean };
        let weight = if self.link == Link::Probit { slope * slope / (mean * rest) } else { slope };
        (weight, gap / slope)
    }

    /// Minus the log-likelihood of one trial, up to a constant.
    pub(crate) fn loss(self, eta: f64, y: f64) -> f64 {
        let (mean, rest, _) = self.moments(eta);
        match self.link {
            Link::Log => mean - y * eta,
            _ => -y * mean.ln() - (1.0 - y) * rest.ln(),
        }
    }

    /// A linear predictor near the outcome `y`, whose mean over all cells is `mean`.
    pub(crate) fn start(self, y: f64, mean: f64) -> f64 {
        let near = (y + mean) / 2.0;
        match self.link {
            Link::Log => near.ln(),
            Link::Logit => (near / (1.0 - near)).ln(),
            Link::Probit => (near / (1.0 - near)).ln() / 1.7,
        }
    }

    /// μ, 1 − μ and dμ/dη. The bounds on η keep all three away from underflow.
    #[inline(always)]
    fn moments(self, eta: f64) -> (f64, f64, f64) {
        let (tail, slope) = match self.link {
            Link::Log => {
                let mean = eta.clamp(-700.0, 700.0).exp();
                return (mean, 1.0 - mean, mean);
            }
            Link::Logit => {
                let odds = (-eta.abs().min(200.0)).exp();
                let head = 1.0 / (1.0 + odds);
                (odds * head, odds * head * head)
            }
            Link::Probit => {
                let z = eta.abs().min(20.0);
                (libm::erfc(z * FRAC_1_SQRT_2) / 2.0, (-z * z / 2.0).exp() / (2.0 * PI).sqrt())
            }
        };
        if eta > 0.0 { (1.0 - tail, tail, slope) } else { (tail, 1.0 - tail, slope) }
    }
}
