//! Permutations without refitting.
//!
//! The variables fall on two sides, those that move and those that stay, and each side is given an
//! orthonormal basis once. Every statistic is a function of the unit sums U(z_a z_b) of products of
//! basis variables. Products within a side are known in advance and only move with the permutation,
//! so a pass over the cells is needed just for those across the sides. The pass ([`wide`],
//! [`streamed`] or [`narrow`]) fills a [`table::Table`] of these sums for a batch of permutations,
//! one in each vector lane, and [`finish`] turns it into statistics. A permutation that leaves the
//! sums too ill-conditioned for that is refitted.

mod batch;
mod finish;
mod holes;
mod lanes;
mod narrow;
mod plan;
mod square;
mod streamed;
mod table;
#[cfg(test)]
mod tests;
mod tiles;
mod wide;

use crate::refit::Refit;
use crate::{Result, Team};
use batch::Batch;
use finish::Finish;
use lanes::{Isa, Portable};
use plan::{Pass, Plan};
use table::Table;

/// The widest vector instructions to use.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Instructions {
    Portable,
    Avx2,
    Avx512,
}

impl Instructions {
    /// The widest that this processor and this build have.
    pub fn best() -> Self {
        #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
        if pulp::x86::V4::is_available() {
            return Self::Avx512;
        }
        #[cfg(target_arch = "x86_64")]
        if pulp::x86::V3::is_available() {
            return Self::Avx2;
        }
        Self::Portable
    }
}

/// Which pass to use, where it applies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kernel {
    /// Whichever is faster.
    Auto,
    Narrow,
    /// Tiles of several columns, shared by a batch.
    Wide,
    /// Single columns, in the order of the moved matrix.
    Streamed,
    /// None: refit every permutation.
    Plain,
}

/// Choices that affect speed and rounding error only.
#[derive(Debug, Clone, Copy)]
pub struct Tuning {
    pub instructions: Instructions,
    pub kernel: Kernel,
}

/// Fills the rows of `out` and returns `true`, or returns `false` if the job needs refitting.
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

/// One thread's memory: nothing is allocated per permutation.
struct Workspace<S: Isa> {
    batch: Batch,
    table: Table<S>,
    scratch: Vec<lanes::Lanes<S>>,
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
    let (layout, width) = (refit.model.layout, refit.job.width());
    let workspace = || {
        let scratch = match &plan.pass {
            Pass::Narrow(_) => narrow::scratch_len(plan),
            Pass::Wide(_) => wide::scratch_len(plan),
        };
        Ok(Workspace {
            batch: Batch::new(team, layout, S::F64_LANES)?,
            table: Table::new(team, plan)?,
            scratch: team.filled(scratch, isa.zero())?,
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
            space.table.fill(team, plan, &space.batch, &mut space.scratch)?;
            let doubtful = space.finish.write(plan, &mut space.table, out);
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
