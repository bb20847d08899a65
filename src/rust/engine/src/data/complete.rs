//! Which cells have every value.

use super::layout::Run;
use super::vector::vectorised;
use crate::{Layout, Result, Team};

pub fn has_hole(runs: &[Run], values: &[f64]) -> bool {
    vectorised(
        #[inline(always)]
        || {
            for run in runs {
                let mut holes = 0;
                for x in &values[run.slots()] {
                    holes += u64::from(x.is_nan());
                }
                if holes > 0 {
                    return true;
                }
            }
            false
        },
    )
}

/// The cells where none of some variables has a hole.
pub struct Complete {
    /// A flag for each slot, or `None` when no cell is a hole.
    pub flags: Option<Vec<bool>>,
    pub count: usize,
}

impl Complete {
    pub fn new(team: Team, layout: &Layout, variables: &[&[f64]]) -> Result<Self> {
        let (parts, mut flags) = (layout.parts(), None);
        for values in variables {
            if team.map(&parts, |runs| Ok(has_hole(runs, values)))?.contains(&true) {
                let flags = match &mut flags {
                    Some(flags) => flags,
                    None => flags.insert(team.filled(layout.slots, true)?),
                };
                flags.iter_mut().zip(*values).for_each(|(flag, x)| *flag &= !x.is_nan());
            }
        }
        let count = flags
            .as_ref()
            .map_or(layout.cells, |flags| layout.used().filter(|&slot| flags[slot]).count());
        Ok(Self { flags, count })
    }

    /// Makes the cells with a weight the complete ones, where there are flags.
    pub fn keep_weighted(&mut self, weights: &[f64]) {
        let Some(flags) = &mut self.flags else { return };
        flags.iter_mut().zip(weights).for_each(|(flag, &weight)| *flag = weight > 0.0);
        self.count = flags.iter().filter(|&&flag| flag).count();
    }

    /// Makes holes of some complete cells, each given once.
    pub fn remove(&mut self, team: Team, layout: &Layout, slots: &[usize]) -> Result<()> {
        let flags = match &mut self.flags {
            Some(flags) => flags,
            None => self.flags.insert(team.filled(layout.slots, true)?),
        };
        slots.iter().for_each(|&slot| flags[slot] = false);
        self.count -= slots.len();
        Ok(())
    }

    #[inline(always)]
    pub fn has(&self, slot: usize) -> bool {
        self.flags.as_ref().is_none_or(|flags| flags[slot])
    }

    pub fn has_holes(&self) -> bool {
        self.flags.is_some()
    }
}
