//! What can go wrong. Errors carry numbers and no text: R holds the names and words the message.

/// Why the engine gave no answer.
#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The caller asked to stop.
    Cancelled,
    /// A buffer of this many bytes could not be had.
    Memory(usize),
    /// The system refused to start threads.
    Threads,
    /// The first of these predictors is a linear combination of the rest and the intercept.
    Collinear(Vec<usize>),
    /// The coefficients of these predictors grow without bound, and so do the linear predictors
    /// in these slots.
    Separated { predictors: Vec<usize>, slots: Vec<usize> },
    /// A generalised linear fit did not settle in this many steps.
    Unconverged(usize),
}

/// A value, or why there is none.
pub type Result<T> = std::result::Result<T, Error>;
