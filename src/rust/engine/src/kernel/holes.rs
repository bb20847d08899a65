//! A few holes: each side's own sums lose the cells that fall on a hole of the other side.

use super::batch::Batch;
use super::kept::Hole;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::table::Table;
use super::tiles::Tiles;
use crate::data::vector::packed;
use crate::fit::sums::Count;
use crate::{Mode, Result, Team};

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
            for hole in &plan.moved.holes {
                team.check()?;
                moved_hole(plan, tiles, batch, hole, scratch, table);
            }
            if !plan.moved.holes.is_empty() {
                settle(plan, batch, scratch, table);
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

/// Adds the products that a moved hole hides to the sums of the hole's own units. Those are the same
/// in every lane, unlike the units that it lands on.
#[inline(always)]
fn moved_hole<S: Isa>(
    plan: &Plan<S>,
    tiles: &Tiles<S>,
    batch: &Batch,
    hole: &Hole,
    values: &mut [Lanes<S>],
    table: &mut Table<S>,
) {
    let (cell, split) = ((hole.row as usize, hole.column as usize), plan.fixed.size);
    let mut landings = [(0, 0); MOST_LANES];
    for (lane, landing) in landings[..S::F64_LANES].iter_mut().enumerate() {
        let lane = lane.min(batch.len - 1);
        let (row, column) = (batch.target(lane, cell.0), batch.target(lane, cell.1));
        *landing = if plan.layout.mode == Mode::Graph {
            (row.max(column), row.min(column))
        } else {
            (row, column)
        };
    }
    tiles.gather(plan.isa, &landings, &mut values[..split]);
    values[split] = match &plan.fixed.complete.flags {
        Some(flags) => plan.isa.collect(|lane| {
            f64::from(
                flags[plan.layout.slot(hole.network as usize, landings[lane].0, landings[lane].1)],
            )
        }),
        None => plan.isa.splat(1.0),
    };
    for a in 0..=split {
        for b in 0..=a {
            let (sums, product) = (
                table.of_mut(plan.fixed_variable(a), plan.fixed_variable(b)),
                values[a] * values[b],
            );
            for unit in owners(plan.count, cell) {
                sums[unit] += product;
            }
        }
    }
}

/// Takes what [`moved_hole`] added up from the fixed side's sums, at the units where it landed.
#[inline(always)]
fn settle<S: Isa>(plan: &Plan<S>, batch: &Batch, hidden: &mut [Lanes<S>], table: &mut Table<S>) {
    let units = plan.layout.units;
    for a in 0..=plan.fixed.size {
        for b in 0..=a {
            let sums = table.of_mut(plan.fixed_variable(a), plan.fixed_variable(b));
            hidden[..units].copy_from_slice(sums);
            for (unit, (sum, &whole)) in
                sums.iter_mut().zip(&plan.fixed.sums[packed(a, b) * units..]).enumerate()
            {
                *sum = plan.isa.splat(whole)
                    - plan.isa.collect(|lane| hidden[batch.source(lane, unit)].get(lane));
            }
        }
    }
}
