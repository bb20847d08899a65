//! A few holes: each side's own sums lose the cells that fall on a hole of the other side.

use super::batch::Batch;
use super::lanes::{Isa, Lanes};
use super::plan::Plan;
use super::table::Table;
use super::tiles::Tiles;
use crate::buffer::reserved;
use crate::fit::Count;
use crate::model::Complete;
use crate::{Layout, Mode, Result, Team};

#[derive(Clone, Copy)]
pub struct Hole {
    network: u32,
    row: u32,
    column: u32,
}

/// The cells that are not `complete`.
pub fn list(layout: &Layout, complete: &Complete) -> Result<Vec<Hole>> {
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

pub fn subtract<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    tiles: &Tiles<S>,
    batch: &Batch,
    scratch: &mut [Lanes<S>],
    table: &mut Table<S>,
) -> Result<()> {
    plan.isa.run(
        #[inline(always)]
        || {
            for hole in &plan.fixed.holes {
                team.check()?;
                fixed_hole(plan, batch, (hole.row as usize, hole.column as usize), scratch, table);
            }
            for lane in 0..batch.len {
                for hole in &plan.moved.holes {
                    team.check()?;
                    moved_hole(plan, tiles, batch, lane, hole, table);
                }
            }
            Ok(())
        },
    )
}

/// The two units whose sums hold a cell.
#[inline(always)]
fn owners(count: Count, (row, column): (usize, usize)) -> [usize; 2] {
    [if count == Count::Column { column } else { row }, column]
}

#[inline(always)]
fn fixed_hole<S: Isa>(
    plan: &Plan<S>,
    batch: &Batch,
    cell: (usize, usize),
    values: &mut [Lanes<S>],
    table: &mut Table<S>,
) {
    let (split, owners) = (plan.fixed.size, owners(plan.count, cell));
    for (a, matrix) in plan.matrices.iter().enumerate() {
        values[a] = plan.isa.collect(|lane| {
            matrix[plan.places.origins[batch.source(lane, cell.1)]
                + batch.ranks(lane)[cell.0] as usize]
        });
        for unit in owners {
            table.of_mut(split + a, plan.size())[unit] -= values[a];
            for b in 0..=a {
                table.of_mut(split + a, split + b)[unit] -= values[a] * values[b];
            }
        }
    }
}

#[inline(always)]
fn moved_hole<S: Isa>(
    plan: &Plan<S>,
    tiles: &Tiles<S>,
    batch: &Batch,
    lane: usize,
    hole: &Hole,
    table: &mut Table<S>,
) {
    let (row, column) =
        (batch.target(lane, hole.row as usize), batch.target(lane, hole.column as usize));
    let (row, column) = if plan.layout.mode == Mode::Graph {
        (row.max(column), row.min(column))
    } else {
        (row, column)
    };
    if plan.fixed.complete.has_holes()
        && !plan.fixed.complete.has(plan.layout.slot(hole.network as usize, row, column))
    {
        return;
    }
    let mut take = |a: usize, b: usize, product: f64| {
        let sums = table.of_mut(a, b);
        for unit in owners(plan.count, (row, column)) {
            sums[unit].as_mut_slice()[lane] -= product;
        }
    };
    take(plan.size(), plan.size(), 1.0);
    for (a, x) in tiles.cell(row, column).enumerate() {
        take(plan.size(), a, x);
        for (b, y) in tiles.cell(row, column).take(a + 1).enumerate() {
            take(a, b, x * y);
        }
    }
}
