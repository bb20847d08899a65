//! The boundary between R and the engine.

use extendr_api::prelude::*;

extendr_module! {
    mod robustqap;
}
