//! What to compute.

pub mod family;
pub mod model;
pub mod statistic;
pub mod test;
