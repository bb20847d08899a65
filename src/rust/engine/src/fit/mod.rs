//! Fitting one data set: the observed one, or a draw that the kernel cannot take.

pub mod basis;
mod centred;
pub mod effects;
pub mod estimable;
pub mod glm;
mod jackknife;
pub mod linear;
pub mod observed;
pub mod sums;
