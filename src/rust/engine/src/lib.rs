//! The engine of robustqap.
