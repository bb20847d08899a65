//! Many tests in one pass: specs that each relabel one variable against another, under the same
//! controls.
//!
//! With b a moved variable and r a fixed one, a permutation needs each unit's sum U(b[p, p] r). One
//! side is laid out in panels, a variable in each vector lane, so that a cell fetched from the other
//! side serves a whole panel. Where the moved variables are the many, they take the lanes and the
//! fixed ones go through the inverse permutation, which gives the same sums under other names.

mod finish;
mod group;
mod lines;
mod plan;
#[cfg(test)]
mod tests;

use crate::kernel::lanes::{Isa, Lanes, with_isa};
use crate::null::Rows;
use crate::refit::Refit;
use crate::{Null, Result, Spec, Team, Tuning};
use finish::Finish;
use group::Group;
use lines::{Block, MOST_VECTORS, TILE};
use plan::Plan;

/// Fills the `outs` of the specs that gain from sharing a pass, and says which those are.
pub fn run(
    team: Team,
    specs: &[Spec],
    rows: Rows,
    tuning: Tuning,
    outs: &mut [&mut [f64]],
) -> Result<Vec<bool>> {
    let mut done = vec![false; specs.len()];
    for group in group::find(team, specs, rows.null, tuning)? {
        group.tests.iter().for_each(|test| done[test.spec] = true);
        with_isa!(tuning.instructions, |isa| run_with(isa, team, &group, rows, outs))?;
    }
    Ok(done)
}

/// Whether some of the specs share a pass.
pub fn takes_any(team: Team, specs: &[Spec], null: &dyn Null, tuning: Tuning) -> Result<bool> {
    Ok(!group::find(team, specs, null, tuning)?.is_empty())
}

/// How many of the `rows` a thread takes through a panel together. With fewer than about a hundred,
/// the time goes to fetching the panels from memory.
fn block_size(rows: usize, threads: usize) -> usize {
    rows.div_ceil(rows.div_ceil(128 * threads) * threads).next_multiple_of(TILE)
}

/// One thread's memory.
struct Workspace<S: Isa> {
    block: Block,
    /// A block's unit sums with a fixed variable, and with each control.
    sums: Vec<Lanes<S>>,
    control_sums: Vec<Vec<Lanes<S>>>,
    finish: Finish<S>,
    /// The tests and rows that need refitting.
    doubtful: Vec<(usize, usize)>,
}

fn run_with<S: Isa>(
    isa: S,
    team: Team,
    group: &Group,
    rows: Rows,
    outs: &mut [&mut [f64]],
) -> Result<()> {
    let plan = &Plan::new(isa, team, group)?;
    let (layout, width) = (group.layout(), group.specs[group.tests[0].spec].width());
    let block = block_size(outs[group.tests[0].spec].len() / width, team.size());
    let workspace = || {
        let sums = || team.filled(block * layout.units * MOST_VECTORS, isa.zero());
        Ok(Workspace {
            block: Block::new(team, layout, block)?,
            sums: sums()?,
            control_sums: (0..plan.control_passes()).map(|_| sums()).collect::<Result<_>>()?,
            finish: Finish::new(isa, plan.controls),
            doubtful: Vec::new(),
        })
    };
    let mut chunks: Vec<_> =
        outs.iter_mut().map(|out| Some(out.chunks_mut(block * width))).collect();
    let mut chunks: Vec<_> =
        group.tests.iter().filter_map(|test| chunks[test.spec].take()).collect();
    let tasks = std::iter::from_fn(|| chunks.iter_mut().map(Iterator::next).collect());
    team.share(tasks.enumerate(), workspace, |space, (task, mut outs): (_, Vec<_>)| {
        let count = outs[0].len() / width;
        space.block.draw(&plan.lines, rows, task * block, count, plan.moved_in_lanes);
        run_block(team, plan, space, &mut outs)?;
        for (test, row) in space.doubtful.drain(..) {
            let spec = &group.specs[group.tests[test].spec];
            let refit = Refit { team: team.alone(), spec, rows, null_fit: None };
            let out = &mut outs[test][row * width..][..width];
            refit.row(&mut refit.workspace()?, task * block + row, out)?;
        }
        team.advance(count * outs.len());
        Ok(())
    })
}

/// Computes a block of rows for every test.
fn run_block<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    space: &mut Workspace<S>,
    outs: &mut [&mut [f64]],
) -> Result<()> {
    // The sums with the controls depend on the moved variables alone, and steps come in their order.
    let mut known = None;
    for step in &plan.steps {
        let (single, panel) = (&plan.singles[step.single], &plan.panels[step.panel]);
        let moved = if plan.moved_in_lanes { step.panel } else { step.single };
        if known.replace(moved) != Some(moved) {
            for (at, sums) in space.control_sums.iter_mut().enumerate() {
                let (single, panel) = if plan.moved_in_lanes {
                    (&plan.control_singles[at], panel)
                } else {
                    (single, &plan.control_panels[at])
                };
                plan.lines.sums(plan.isa, team, &single.cells, &panel.cells, &space.block, sums)?;
            }
        }
        plan.lines.sums(
            plan.isa,
            team,
            &single.cells,
            &panel.cells,
            &space.block,
            &mut space.sums,
        )?;
        let sums = (&space.sums[..], &space.control_sums[..]);
        space.finish.write(plan, step, &space.block, sums, outs, &mut space.doubtful);
    }
    Ok(())
}
