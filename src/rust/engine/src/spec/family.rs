//! The families that generalised linear fits take.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// A distribution and its link, as functions of one trial's linear predictor η and outcome y.
#[derive(Debug)]
pub struct Family {
    /// The link's, as R has it.
    pub name: &'static str,
    /// The working weight μ′²/V(μ) and the working residual (y − μ)/μ′.
    pub(crate) working: fn(f64, f64) -> (f64, f64),
    /// Minus the log-likelihood, up to a constant.
    pub(crate) loss: fn(f64, f64) -> f64,
    /// Roughly the link: an η for a mean.
    pub(crate) start: fn(f64) -> f64,
    /// Whether the mean has a ceiling, so that every working weight can vanish at once.
    pub(crate) bounded: bool,
}

impl Family {
    /// The outcomes that only an infinite η gives.
    pub(crate) fn limits(&self) -> &'static [f64] {
        if self.bounded { &[0.0, 1.0] } else { &[0.0] }
    }
}

/// Every family. The bounds on η keep μ, 1 − μ and μ′ away from underflow.
pub static FAMILIES: &[Family] = &[
    Family {
        name: "logit",
        working: |eta, y| {
            let odds = logistic(eta);
            (odds.slope, odds.residual(y))
        },
        loss: |eta, y| logistic(eta).loss(y),
        start: |mean| (mean / (1.0 - mean)).ln(),
        bounded: true,
    },
    Family {
        name: "probit",
        working: |eta, y| {
            let odds = normal(eta);
            (odds.slope * odds.slope / (odds.mean * odds.rest), odds.residual(y))
        },
        loss: |eta, y| normal(eta).loss(y),
        start: |mean| (mean / (1.0 - mean)).ln() / 1.7,
        bounded: true,
    },
    Family {
        name: "log",
        working: |eta, y| {
            let mean = eta.clamp(-700.0, 700.0).exp();
            (mean, (y - mean) / mean)
        },
        loss: |eta, y| eta.clamp(-700.0, 700.0).exp() - y * eta,
        start: f64::ln,
        bounded: false,
    },
];

/// A probability μ, with 1 − μ and dμ/dη.
struct Odds {
    mean: f64,
    rest: f64,
    slope: f64,
}

impl Odds {
    fn new(eta: f64, tail: f64, slope: f64) -> Self {
        let (mean, rest) = if eta > 0.0 { (1.0 - tail, tail) } else { (tail, 1.0 - tail) };
        Self { mean, rest, slope }
    }

    /// In this form y − μ keeps its digits when both are near 1.
    fn residual(&self, y: f64) -> f64 {
        (y * self.rest - (1.0 - y) * self.mean) / self.slope
    }

    fn loss(&self, y: f64) -> f64 {
        -y * self.mean.ln() - (1.0 - y) * self.rest.ln()
    }
}

fn logistic(eta: f64) -> Odds {
    let odds = (-eta.abs().min(200.0)).exp();
    let head = 1.0 / (1.0 + odds);
    Odds::new(eta, odds * head, odds * head * head)
}

fn normal(eta: f64) -> Odds {
    let z = eta.abs().min(20.0);
    Odds::new(eta, libm::erfc(z * FRAC_1_SQRT_2) / 2.0, (-z * z / 2.0).exp() / (2.0 * PI).sqrt())
}
