//! A term of the clusters has one value for each pair of them. So a pass needs only the fixed
//! variables' sums over each such pair, and runs on the layout whose units are the clusters.

use super::choice::is_short;
use super::lanes::Isa;
use super::moved::Moved;
use super::plan::{Pass, Plan, Side};
use super::square::Places;
use super::strips::Strips;
use super::tiles::{SPAN, Tiles};
use super::tuning::Kernel;
use crate::data::layout::Run;
use crate::null::clusters::collapse;
use crate::{Layout, Mode, Result, Team};

/// Turns a plan for the narrow pass over the units into one over the clusters. It must reweigh, since
/// a pair of clusters weighs as much as its cells. `None` where the moved side has holes.
pub fn coarsen<'a, S: Isa>(
    team: Team,
    plan: Plan<'a, S>,
    kernel: Kernel,
) -> Result<Option<Plan<'a, S>>> {
    let (fine, holes) = (plan.layout, plan.moved.complete.has_holes());
    let (Some(layout), Pass::Narrow(cells), false) =
        (fine.clusters.coarse.as_deref(), &plan.pass, holes)
    else {
        return Ok(None);
    };
    let (places, mut matrices) = (Places::new(layout), Vec::new());
    for matrix in plan.source.matrices() {
        let of_run = |run: &Run| &matrix[plan.places.cell(run.row, run.column)..][..run.len];
        let Some((_, values)) = collapse(team, fine, of_run)? else { return Ok(None) };
        if plan.moved.size > 1 && fills_loops(fine, layout, &values) {
            return Ok(None);
        }
        let mut matrix = places.matrix()?;
        for run in &layout.runs {
            team.check()?;
            for (row, &value) in run.rows().zip(&values[run.slots()]) {
                // Only where no cluster of a network has a pair within it is a loop left without a
                // value.
                let value = if value.is_nan() { 0.0 } else { value };
                matrix[places.cell(row, run.column)] = value;
                if layout.mode == Mode::Graph {
                    matrix[places.cell(run.column, row)] = value;
                }
            }
        }
        matrices.push(matrix);
    }
    let mut strips = Strips::zeros(team, layout, cells.values.len())?;
    for run in &fine.runs {
        team.check()?;
        for (slot, at) in run.slots().zip(fine.coarse_slots(layout, run)) {
            strips.values.iter_mut().zip(&cells.values).for_each(|(sums, x)| sums[at] += x[slot]);
        }
    }
    let pass = if kernel == Kernel::Narrow || (kernel == Kernel::Auto && is_short(layout)) {
        Pass::Narrow(strips)
    } else {
        let mut tiles = Tiles::zeros(plan.isa, team, layout, SPAN, strips.values.len())?;
        for (variable, values) in strips.values.iter().enumerate() {
            layout.runs.iter().for_each(|run| tiles.store(run, variable, &values[run.slots()]));
        }
        Pass::Wide(tiles)
    };
    let mut sums = team.filled(plan.fixed.sums.len() / fine.units * layout.units, 0.0)?;
    for (sums, own) in
        sums.chunks_exact_mut(layout.units).zip(plan.fixed.sums.chunks_exact(fine.units))
    {
        own.iter().enumerate().for_each(|(unit, sum)| sums[fine.coarse_unit(unit)] += sum);
    }
    let (fixed, within) = (Side { sums, ..plan.fixed }, plan.within.coarsened(fine, layout));
    Ok(Some(Plan { layout, fixed, pass, places, source: Moved::Dense(matrices), within, ..plan }))
}

/// Whether a cluster of one unit has a loop that was read off a line. The line of a combination of
/// variables is not the combination of their lines, unless all are flat.
fn fills_loops(fine: &Layout, coarse: &Layout, values: &[f64]) -> bool {
    let mut sizes = vec![0; coarse.units];
    (0..fine.units).for_each(|unit| sizes[fine.coarse_unit(unit)] += 1);
    let mut networks = coarse.networks.iter().enumerate();
    (fine.mode != Mode::TwoMode && !fine.diagonal)
        && networks.any(|(at, network)| {
            let own = |g: usize| values[coarse.slot(at, g, g)];
            sizes[network.units()].contains(&1)
                && network.units().any(|g| (own(g) - own(network.rows.start)).abs() > 1e-12)
        })
}
