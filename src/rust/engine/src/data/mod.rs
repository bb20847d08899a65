//! Cells, their layout, and the threads and memory that work on them.

pub mod buffer;
pub mod cells;
pub mod complete;
pub mod error;
pub mod form;
pub mod layout;
mod products;
pub mod rank;
pub mod team;
pub mod vector;
