//! A batch's rows of the result: from its sums, or by refitting where those are in doubt.

use super::batch::Batch;
use super::finish::Finish;
use super::lanes::Isa;
use super::plan::Plan;
use super::table::Table;
use crate::refit::{Refit, Workspace};
use crate::{Result, Team};

pub struct Writer<S: Isa> {
    finish: Finish<S>,
    /// Large, and so made only once a row needs it.
    plain: Option<Workspace>,
}

impl<S: Isa> Writer<S> {
    pub fn new(plan: &Plan<S>) -> Self {
        Self { finish: Finish::new(plan), plain: None }
    }

    /// Writes a row of `out` for each lane. `row` gives a lane's row as `refit` counts them.
    pub fn write(
        &mut self,
        team: Team,
        (plan, refit): (&Plan<S>, &Refit),
        (batch, table): (&Batch, &mut Table<S>),
        row: impl Fn(usize) -> usize,
        out: &mut [f64],
    ) -> Result<()> {
        let doubtful = self.finish.write(team, plan, batch, table, out)?;
        let rows = out.chunks_exact_mut(out.len() / batch.len).enumerate();
        for (lane, out) in rows.filter(|(lane, _)| doubtful >> lane & 1 == 1) {
            let plain = match &mut self.plain {
                Some(plain) => plain,
                None => self.plain.insert(refit.workspace()?),
            };
            refit.row(plain, row(lane), out)?;
        }
        Ok(())
    }
}
