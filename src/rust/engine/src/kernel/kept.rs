//! The cells that a pass leaves out.

use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::fit::sums::Count;
use crate::{Layout, Result};

#[derive(Clone, Copy)]
pub struct Hole {
    pub network: u32,
    pub row: u32,
    pub column: u32,
}

/// The cells that are not `complete`.
pub fn holes(layout: &Layout, complete: &Complete) -> Result<Vec<Hole>> {
    let mut holes = reserved(layout.cells - complete.count)?;
    for run in layout.runs.iter().filter(|_| complete.has_holes()) {
        let rows = run.rows().zip(run.slots()).filter(|&(_, slot)| !complete.has(slot));
        holes.extend(rows.map(|(row, _)| Hole {
            network: run.network as u32,
            row: row as u32,
            column: run.column as u32,
        }));
    }
    Ok(holes)
}

/// The flags of the cells that the narrow pass keeps, if it leaves some out. It can where there are no row
/// sums, which need each cell in its place. The cells that are kept then start their run.
pub fn kept(count: Count, fixed: &Complete) -> Option<&[bool]> {
    fixed.flags.as_deref().filter(|_| count == Count::Column)
}

/// Arranges the fixed variables as [`kept`] says.
pub fn pack(layout: &Layout, count: Count, fixed: &Complete, columns: &mut [Vec<f64>]) {
    let Some(flags) = kept(count, fixed) else { return };
    for column in columns {
        for run in &layout.runs {
            for (to, from) in (run.slot..).zip(run.slots().filter(|&slot| flags[slot])) {
                column[to] = column[from];
            }
        }
    }
}
