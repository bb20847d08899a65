//! The engine of robustqap: fits, unit-level variances and permutation loops, with no R in it.
//!
//! A variable is a slice with one value for each slot of a [`Layout`], and NaN for a hole. A
//! [`Model`] names the variables, a [`Job`] says what is permuted and tested, and a [`Scheme`]
//! turns an index into a permutation. [`observe`] fits the data as they are; [`permute`] gives the
//! statistics of a range of permutations.

mod buffer;
pub mod cells;
mod error;
mod fit;
mod job;
mod kernel;
mod layout;
mod model;
pub mod rank;
mod refit;
mod scheme;
mod statistic;
mod team;
#[cfg(test)]
mod testing;
mod vector;

pub use error::{Error, Result};
pub use fit::{Family, Observed, observe};
pub use job::{Job, Measure, Strategy, permute, unmoved};
pub use kernel::{Instructions, Kernel, Tuning};
pub use layout::{Layout, Mode};
pub use model::{Model, Variance};
pub use scheme::Scheme;
pub use team::{Team, supervise};
