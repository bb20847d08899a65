//! Permutations without refitting.
//!
//! The variables fall on two sides, those that move and those that stay, and each side is given an
//! orthonormal basis once. Every statistic is a function of the unit sums U(z_a z_b) of products of
//! basis variables. Products within a side are known in advance and only move with the permutation,
//! so a pass over the cells is needed just for those across the sides. The pass ([`wide`],
//! [`streamed`], [`narrow`] or [`listed`]) fills a [`table::Table`] of these sums for a batch of permutations,
//! one in each vector lane, and [`finish`] turns it into statistics. A permutation that leaves the
//! sums too ill-conditioned for that is refitted.

mod absorb;
mod algebra;
mod batch;
mod dyadic;
mod finish;
pub mod lanes;
mod listed;
mod moved;
mod narrow;
mod plan;
mod square;
mod stage;
mod streamed;
mod table;
#[cfg(test)]
mod tests;
mod tiles;
pub mod tuning;
mod wide;

use crate::data::complete::has_hole;
use crate::refit::Refit;
use crate::spec::model::Role;
use crate::{Measure, Null, Result, Spec, Strategy, Team, Variance};
use batch::Batch;
use finish::Finish;
use lanes::{Isa, Portable};
use moved::Moved;
use plan::{Pass, Plan};
use table::Table;
use tuning::{Instructions, Kernel, Tuning};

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
            && matches!(spec.sets[0][..], [tested] if !has_hole(model.layout, model.predictors[tested]))
            && (model.family.is_none() && model.intercept && !model.unit_effects)
            && (model.variance == Variance::Node && tuning.kernel != Kernel::Plain)
    };
    if null.relabels() { applies(spec, null, tuning) } else { written() }
}

/// Whether the kernel can take a spec's holes and weights.
fn allows_holes(spec: &Spec) -> bool {
    let (model, moved) = (&spec.model, spec.moved().concat());
    let dyadic = model.variance == Variance::Dyadic;
    if model.family.is_none() && !model.unit_effects && !dyadic {
        return true;
    }
    let holes = |moves: bool| {
        // Residuals have every variable's holes.
        let counts = |role: &Role| !moves || spec.residualises() || moved.contains(role);
        model.roles().any(|(role, values)| counts(&role) && has_hole(model.layout, values))
    };
    let plain = model.family.is_none() && model.weights.is_none() && !holes(false);
    // Holes that move would change a family's null fit, or which effects there are.
    plain || !(dyadic || holes(true) || (model.unit_effects && !absorb::suits(model.layout)))
}

/// Fills the rows of `out` and returns `true`, or returns `false` if the data need refitting.
pub fn run(team: Team, refit: &Refit, tuning: Tuning, out: &mut [f64]) -> Result<bool> {
    #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
    if let Some(isa) =
        pulp::x86::V4::try_new().filter(|_| tuning.instructions >= Instructions::Avx512)
    {
        return run_with(isa, team, refit, tuning.kernel, out);
    }
    // So that the tests cover eight lanes on a processor without them.
    #[cfg(test)]
    if tuning.instructions == Instructions::Avx512 {
        return run_with(pulp::Scalar512b, team, refit, tuning.kernel, out);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(isa) =
        pulp::x86::V3::try_new().filter(|_| tuning.instructions >= Instructions::Avx2)
    {
        return run_with(isa, team, refit, tuning.kernel, out);
    }
    run_with(Portable {}, team, refit, tuning.kernel, out)
}

/// A pass's fixed variables, and its own memory.
enum Scratch<'a, S: Isa> {
    Narrow(&'a [Vec<f64>], narrow::Scratch<S>),
    Wide(&'a tiles::Tiles<S>, wide::Scratch<S>, Vec<lanes::Lanes<S>>),
}

/// One thread's memory.
struct Workspace<'a, S: Isa> {
    batch: Batch,
    table: Table<S>,
    scratch: Scratch<'a, S>,
    finish: Finish<S>,
    refit: Option<crate::refit::Workspace>,
}

fn run_with<S: Isa>(
    isa: S,
    team: Team,
    refit: &Refit,
    kernel: Kernel,
    out: &mut [f64],
) -> Result<bool> {
    let Some(plan) = &Plan::new(isa, team, refit, kernel)? else { return Ok(false) };
    let (layout, width) = (plan.layout, refit.spec.width());
    let workspace = || {
        let scratch = match &plan.pass {
            Pass::Narrow(columns) => {
                Scratch::Narrow(columns, narrow::Scratch::new(team, plan, refit.rows.null)?)
            }
            Pass::Wide(tiles) => {
                let listed = team.filled(listed::scratch_len(plan), isa.zero())?;
                Scratch::Wide(tiles, wide::Scratch::new(team, plan, tiles)?, listed)
            }
        };
        Ok(Workspace {
            batch: Batch::new(team, layout, S::F64_LANES)?,
            table: Table::new(team, plan)?,
            scratch,
            finish: Finish::new(plan),
            refit: None,
        })
    };
    // Small batches are handed out several at a time, so that threads do not queue for work.
    let task_rows = S::F64_LANES * (20_000 / layout.cells).clamp(1, 32);
    team.share(out.chunks_mut(task_rows * width).enumerate(), workspace, |space, (task, out)| {
        for (batch, out) in out.chunks_mut(S::F64_LANES * width).enumerate() {
            let first = task * task_rows + batch * S::F64_LANES;
            space.batch.draw(layout, &plan.places, refit.rows, first, out.len() / width);
            if let Scratch::Narrow(_, own) = &mut space.scratch {
                own.write_draws(refit, first..first + space.batch.len)?;
            }
            space.fill(team, plan)?;
            let doubtful = space.finish.write(team, plan, &space.batch, &mut space.table, out)?;
            for (lane, out) in out
                .chunks_exact_mut(width)
                .enumerate()
                .filter(|(lane, _)| doubtful >> lane & 1 == 1)
            {
                let plain = match &mut space.refit {
                    Some(plain) => plain,
                    None => space.refit.insert(refit.workspace()?),
                };
                refit.row(plain, first + lane, out)?;
            }
        }
        team.advance(out.len() / width);
        Ok(())
    })?;
    Ok(true)
}

impl<S: Isa> Workspace<'_, S> {
    /// Computes the sums on each permutation's complete cells.
    fn fill(&mut self, team: Team, plan: &Plan<S>) -> Result<()> {
        let Self { batch, table, scratch, .. } = self;
        plan.isa.run(
            #[inline(always)]
            || table.start(plan, batch),
        );
        let (tiles, wide, scratch) = match scratch {
            Scratch::Narrow(columns, own) => {
                return narrow::pass(team, plan, columns, batch, own, table);
            }
            Scratch::Wide(tiles, wide, listed) => (*tiles, wide, listed),
        };
        let tiled = stage::Tiled { team, plan, tiles, batch };
        match &plan.source {
            Moved::Sparse(ties) => plan.isa.run(
                #[inline(always)]
                || tiled.ties(ties, scratch, table),
            ),
            _ if tiles.span == 1 => streamed::pass(&tiled, &mut wide.rows, table),
            _ => tiled.wide(wide, table),
        }?;
        plan.isa.run(
            #[inline(always)]
            || tiled.fixed_holes(scratch, table).and(tiled.moved_holes(scratch, table)),
        )
    }
}
