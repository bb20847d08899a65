//! Fixed variables in the order that the narrow pass reads them.

use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::{Layout, Result, Team};

pub struct Strips {
    /// By variable, then slot.
    pub values: Vec<Vec<f64>>,
    /// Row sums need each cell in its place. Without them, the complete cells close ranks.
    pub packed: Option<Packed>,
}

/// Runs with slots of their own, whose rows are listed by slot.
pub struct Packed {
    pub runs: Vec<Run>,
    pub rows: Vec<u32>,
}

impl Strips {
    pub fn zeros(team: Team, layout: &Layout, variables: usize) -> Result<Self> {
        let values = (0..variables).map(|_| team.filled(layout.slots, 0.0));
        Ok(Self { values: values.collect::<Result<_>>()?, packed: None })
    }

    /// Drops all but the `complete` cells, and joins the runs of a column as far as they fit in one.
    pub fn pack(&mut self, team: Team, layout: &Layout, complete: &Complete) -> Result<()> {
        let (mut runs, mut rows) = (Vec::<Run>::new(), reserved(complete.count)?);
        for run in &layout.runs {
            team.check()?;
            let start = rows.len();
            for (row, slot) in run.rows().zip(run.slots()).filter(|cell| complete.has(cell.1)) {
                self.values.iter_mut().for_each(|values| values[rows.len()] = values[slot]);
                rows.push(row as u32);
            }
            let len = rows.len() - start;
            match runs.last_mut() {
                Some(last) if last.column == run.column && last.len + len <= layout.longest => {
                    last.len += len;
                }
                _ if len > 0 => runs.push(Run { slot: start, len, ..*run }),
                _ => {}
            }
        }
        self.packed = Some(Packed { runs, rows });
        Ok(())
    }
}
