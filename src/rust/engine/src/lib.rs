//! The engine of robustqap: fits, unit-level variances and permutation loops, with no R in it.
//!
//! A variable is a slice with one value for each slot of a [`Layout`], and NaN for a hole. A
//! [`Spec`] says what to compute from a [`Model`]'s variables, and a [`Null`] model turns an index
//! into a draw of them. [`observe`] fits the data as they are; [`run`] gives the statistics of a
//! range of draws. Each module uses only those listed before it.

mod data;

mod spec;

pub mod null;

mod fit;

mod refit;

mod kernel;

mod shared;

mod warm;

mod runner;

#[cfg(test)]
mod testing;

pub use data::error::{Error, Result};
pub use data::layout::{Layout, Mode};
pub use data::team::{Team, supervise};
pub use data::{cells, rank};
pub use fit::observed::{Observed, extend_effects, observe};
pub use kernel::tuning::{Instructions, Kernel, Tuning};
pub use null::Null;
pub use runner::{Needs, multiplies, needs, run};
pub use spec::family::{FAMILIES, Family};
pub use spec::model::{Absorbed, Model, Span, Variance};
pub use spec::statistic::{STATISTICS, Statistic};
pub use spec::test::{Measure, Spec, Strategy};
