//! Null models. Draw k depends on the model and k alone, so that results are the same on any number
//! of threads or machines.

pub mod clusters;
mod draw;
pub mod flips;
pub mod listed;
pub mod permutations;
pub mod rotations;
pub mod spectrum;

pub(crate) use draw::Rows;
pub use draw::{Draw, Null, Rings};
