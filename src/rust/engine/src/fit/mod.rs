//! Fitting one data set: the observed one, or a permutation that the kernel cannot take.

mod basis;
mod centred;
mod family;
mod glm;
mod jackknife;
mod linear;
mod observed;
mod sums;

pub use basis::{Basis, orthonormalised};
pub use family::Family;
pub use glm::Working;
pub use linear::Linear;
pub use observed::{Observed, observe};
pub use sums::{Count, Form};
