//! Permutations without refitting.
//!
//! The variables fall on two sides, those that move and those that stay, and each side is given an
//! orthonormal basis once. Every statistic is a function of the unit sums U(z_a z_b) of products of
//! basis variables. Products within a side are known in advance and only move with the permutation,
//! so a pass over the cells is needed just for those across the sides. The pass ([`wide`],
//! [`fused`], [`streamed`], [`narrow`], [`listed`] or [`product`], as [`choice`] decides) fills a
//! [`table::Table`] of these sums for a batch of permutations, one in each vector lane, and
//! [`finish`] turns it into statistics. A permutation that leaves the sums too ill-conditioned for
//! that is refitted.

mod absorb;
mod algebra;
mod band;
mod batch;
mod blocks;
mod choice;
mod coarse;
mod dyadic;
mod finish;
mod fused;
pub mod lanes;
mod listed;
mod moved;
mod narrow;
mod once;
mod plan;
mod product;
mod skewed;
mod square;
mod stage;
mod streamed;
mod strips;
mod table;
#[cfg(test)]
mod tests;
mod tiles;
pub mod tuning;
mod wide;
mod within;
mod writer;

use crate::data::complete::has_hole;
use crate::refit::Refit;
use crate::spec::model::Role;
use crate::{Measure, Null, Result, Spec, Strategy, Team, Variance};
use batch::Batch;
use choice::Case;
use lanes::{Isa, with_isa};
use moved::Moved;
use plan::{Pass, Plan};
use stage::Tiled;
use table::Table;
use tuning::{Kernel, Tuning};
use writer::Writer;

/// The most permutations whose tables a thread holds at once.
pub const MOST_SHARED: usize = streamed::SHARED;

/// Whether a spec's statistics are functions of unit sums of products of two variables, each of
/// which stays or is relabelled. No arm is a wildcard, so that whatever is added must be decided.
pub fn applies(spec: &Spec, null: &dyn Null, tuning: Tuning) -> bool {
    let fits_once = match spec.measure {
        Measure::Fit => spec.model.family.is_none(),
        Measure::NullFit => spec.moves_tested(),
        Measure::Ranks | Measure::Kendall => false,
    };
    let two_sides = match spec.strategy {
        Strategy::Predictors | Strategy::PredictorResiduals => true,
        // Weights would move with the outcome.
        Strategy::Outcome | Strategy::OutcomeResiduals => spec.model.weights.is_none(),
        Strategy::OutcomeAlone | Strategy::EachTerm(_) => false,
    };
    fits_once
        && two_sides
        && null.relabels()
        && tuning.kernel != Kernel::Plain
        && allows_holes(spec)
}

/// Whether the kernel runs a spec: where it [`applies`], or where the null model writes each draw of
/// one complete predictor, which then takes the place of a relabelled one.
pub fn runs(spec: &Spec, null: &dyn Null, tuning: Tuning) -> bool {
    let model = &spec.model;
    let written = || {
        (&spec.strategy, spec.measure) == (&Strategy::Predictors, Measure::Fit)
            && matches!(spec.sets[0][..], [tested] if !has_hole(&model.layout.runs, model.predictors[tested]))
            && (model.family.is_none() && model.intercept && model.effects.is_none())
            && (model.variance == Variance::Node && tuning.kernel != Kernel::Plain)
    };
    if null.relabels() { applies(spec, null, tuning) } else { written() }
}

/// Whether the kernel can take a spec's holes and weights.
fn allows_holes(spec: &Spec) -> bool {
    let (model, moved) = (&spec.model, spec.moved().concat());
    let dyadic = model.variance == Variance::Dyadic;
    if model.family.is_none() && model.effects.is_none() && !dyadic {
        return true;
    }
    let holes = |moves: bool| {
        // Residuals have every variable's holes.
        let counts = |role: &Role| !moves || spec.residualises() || moved.contains(role);
        model.roles().any(|(role, values)| counts(&role) && has_hole(&model.layout.runs, values))
    };
    let plain = model.family.is_none() && model.weights.is_none() && !holes(false);
    // Holes that move would change a family's null fit, or which effects there are.
    plain || !(dyadic || holes(true) || (model.effects.is_some() && !absorb::suits(model)))
}

/// Whether a spec's draws are summed as a matrix product.
pub fn multiplies(team: Team, spec: &Spec, null: &dyn Null, tuning: Tuning) -> Result<bool> {
    let (fixed, moved) =
        (&plan::side_cells(team, spec, false)?, &plan::side_cells(team, spec, true)?);
    // Residuals have every variable's holes.
    let moved = if spec.residualises() { &spec.model.complete(team)? } else { moved };
    let case = Case { spec, null, fixed, moved, fixed_size: sides(spec).0 };
    Ok(applies(spec, null, tuning) && case.multiplies())
}

/// How many doubles the product takes beyond another pass, if the data have no holes.
pub fn product_doubles(spec: &Spec, null: &dyn Null, threads: usize) -> usize {
    let (model, (fixed, moved)) = (&spec.model, sides(spec));
    let weighted = usize::from(model.family.is_some() || model.weights.is_some());
    let terms = moved * (fixed + weighted) + weighted * moved * (moved + 1) / 2;
    let rings = null.rings().filter(|_| model.variance != Variance::Dyadic);
    // Both a graph and a digraph keep each fixed cell twice.
    rings.map_or(0, |rings| {
        (fixed + weighted) * model.layout.slots
            + product::doubles(model.layout, rings, terms, threads)
    })
}

/// How many variables stay, and how many move.
fn sides(spec: &Spec) -> (usize, usize) {
    let moved = if spec.moves_tested() { spec.sets[0].len() } else { 1 };
    (spec.model.predictors.len() + 1 + spec.shifts.len() - moved, moved)
}

/// Fills the rows of `out` and returns `true`, or returns `false` if the data need refitting.
pub fn run(team: Team, refit: &Refit, tuning: Tuning, out: &mut [f64]) -> Result<bool> {
    with_isa!(tuning.instructions, |isa| run_with(isa, team, refit, tuning.kernel, out))
}

/// A pass's fixed variables, and its own memory. The passes over tiles leave holes to [`listed`].
enum Scratch<'a, S: Isa> {
    Narrow(&'a strips::Strips, narrow::Scratch<S>),
    Wide(&'a tiles::Tiles<S>, wide::Scratch<S>),
    Fused(&'a tiles::Tiles<S>, Vec<lanes::Lanes<S>>),
    Streamed(&'a tiles::Tiles<S>, streamed::Scratch<S>),
}

/// One thread's memory, with a table for each of the batches that share a pass.
struct Workspace<'a, S: Isa> {
    batches: Vec<Batch>,
    tables: Vec<Table<S>>,
    scratch: Scratch<'a, S>,
    listed: Vec<lanes::Lanes<S>>,
    writer: Writer<S>,
}

fn run_with<S: Isa>(
    isa: S,
    team: Team,
    refit: &Refit,
    kernel: Kernel,
    out: &mut [f64],
) -> Result<bool> {
    let plan = match Plan::new(isa, team, refit, kernel)? {
        Some(plan) if refit.rows.null.within_clusters().is_some() => {
            coarse::coarsen(team, plan, kernel)?
        }
        other => other,
    };
    let Some(plan) = &plan else { return Ok(false) };
    if let (Pass::Product(skewed), Some(rings)) = (&plan.pass, refit.rows.null.rings()) {
        return product::run(team, (plan, skewed), (refit, rings), out).map(|()| true);
    }
    let (width, lanes) = (refit.spec.width(), S::F64_LANES);
    let depth = if let Pass::Streamed(_) = plan.pass { streamed::SHARED / lanes } else { 1 };
    // Small batches are handed out several at a time, so that threads do not queue for work. Tasks
    // shrink towards the end, so that the threads finish together.
    let (most, mut rest, mut first) = ((20_000 / plan.layout.cells).clamp(depth, 32), out, 0);
    let tasks = std::iter::from_fn(|| {
        let batches = (rest.len() / (lanes * width * team.size())).clamp(1, most);
        let (len, out) = (rest.len().min(batches * lanes * width), std::mem::take(&mut rest));
        let (task, later) = out.split_at_mut(len);
        (rest, first) = (later, first + len / width);
        (len > 0).then_some((first - len / width, task))
    });
    let workspace = || Workspace::new(team, plan, refit, depth);
    team.share(tasks, workspace, |space, (first, out)| {
        for (at, out) in out.chunks_mut(depth * lanes * width).enumerate() {
            space.write(team, plan, refit, first + at * depth * lanes, out)?;
        }
        team.advance(out.len() / width);
        Ok(())
    })?;
    Ok(true)
}

impl<'a, S: Isa> Workspace<'a, S> {
    fn new(team: Team, plan: &'a Plan<S>, refit: &Refit, depth: usize) -> Result<Self> {
        let scratch = match &plan.pass {
            Pass::Narrow(strips) => {
                Scratch::Narrow(strips, narrow::Scratch::new(team, plan, refit.rows.null)?)
            }
            Pass::Streamed(tiles) => Scratch::Streamed(tiles, streamed::Scratch::new(team, plan)?),
            Pass::Fused(tiles) => {
                let len = S::F64_LANES * tiles.variables * plan.vectors();
                Scratch::Fused(tiles, team.filled(len, plan.isa.zero())?)
            }
            Pass::Wide(tiles) => Scratch::Wide(tiles, wide::Scratch::new(team, plan, tiles)?),
            Pass::Product(_) => unreachable!("the product has workspaces of its own"),
        };
        let listed = plan.pass.tiles().map_or(0, |_| listed::scratch_len(plan));
        let batch = |_| Batch::new(team, plan.layout, S::F64_LANES);
        Ok(Self {
            batches: (0..depth).map(batch).collect::<Result<_>>()?,
            tables: (0..depth).map(|_| Table::new(team, plan)).collect::<Result<_>>()?,
            scratch,
            listed: team.filled(listed, plan.isa.zero())?,
            writer: Writer::new(plan),
        })
    }

    /// Writes the rows from `first` on, as many as its batches hold.
    fn write(
        &mut self,
        team: Team,
        plan: &Plan<S>,
        refit: &Refit,
        first: usize,
        out: &mut [f64],
    ) -> Result<()> {
        let (width, lanes) = (refit.spec.width(), S::F64_LANES);
        let rows = first..first + out.len() / width;
        for (batch, first) in self.batches.iter_mut().zip(rows.clone().step_by(lanes)) {
            batch.draw(plan.layout, &plan.places, refit.rows, first, lanes.min(rows.end - first));
        }
        if let Scratch::Narrow(_, own) = &mut self.scratch {
            own.write_draws(refit, rows.clone())?;
        }
        self.fill(team, plan, rows.len().div_ceil(lanes))?;
        for (at, out) in out.chunks_mut(lanes * width).enumerate() {
            let (sums, row) = ((&self.batches[at], &mut self.tables[at]), first + at * lanes);
            self.writer.write(team, (plan, refit), sums, |lane| row + lane, out)?;
        }
        Ok(())
    }

    /// Computes the sums on each permutation's complete cells, for the first `count` batches.
    fn fill(&mut self, team: Team, plan: &Plan<S>, count: usize) -> Result<()> {
        let (batches, tables) = (&self.batches[..count], &mut self.tables[..count]);
        for (batch, table) in batches.iter().zip(&mut *tables) {
            plan.isa.run(
                #[inline(always)]
                || table.start(plan, batch),
            );
        }
        let (batch, scratch) = (&batches[0], &mut self.listed[..]);
        let tiles = match (&mut self.scratch, &plan.source) {
            (Scratch::Narrow(strips, own), _) => {
                return narrow::pass(team, plan, strips, batch, own, &mut tables[0]);
            }
            (Scratch::Fused(tiles, rows), _) => {
                return Tiled { team, plan, tiles, batch }.fused(rows, &mut tables[0]);
            }
            (Scratch::Streamed(tiles, own), _) => {
                streamed::pass(team, (plan, tiles), batches, own, tables).map(|()| *tiles)
            }
            (Scratch::Wide(tiles, _), Moved::Sparse(ties)) => plan
                .isa
                .run(
                    #[inline(always)]
                    || Tiled { team, plan, tiles, batch }.ties(ties, scratch, &mut tables[0]),
                )
                .map(|()| *tiles),
            (Scratch::Wide(tiles, own), _) => {
                Tiled { team, plan, tiles, batch }.wide(own, &mut tables[0]).map(|()| *tiles)
            }
        }?;
        for (batch, table) in batches.iter().zip(tables) {
            let tiled = Tiled { team, plan, tiles, batch };
            plan.isa.run(
                #[inline(always)]
                || tiled.fixed_holes(scratch, table).and(tiled.moved_holes(scratch, table)),
            )?;
        }
        Ok(())
    }
}
