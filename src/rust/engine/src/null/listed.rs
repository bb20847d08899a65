//! The caller's own draws of a variable.

use super::{Draw, Null};
use crate::{Layout, Result, Team};

pub struct Listed<'a>(pub Vec<&'a [f64]>);

impl Null for Listed<'_> {
    fn write(
        &self,
        _: Team,
        _: &Layout,
        draw: Draw,
        _: &[f64],
        _: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        out.copy_from_slice(self.0[draw.index as usize]);
        Ok(())
    }
}
