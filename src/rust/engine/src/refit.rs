//! One permutation the plain way: relabel the matrices and fit again.

use crate::fit::{Linear, Working};
use crate::job::{Rows, set_width, tolerated};
use crate::model::Complete;
use crate::statistic::{STATISTICS, joint_beta};
use crate::{Job, Measure, Model, Result, Strategy, Team, rank};

/// All that the rows of a job share.
pub struct Refit<'a> {
    pub team: Team<'a>,
    pub model: &'a Model<'a>,
    pub job: &'a Job<'a>,
    pub rows: Rows<'a>,
    /// A family's fit without the tested predictors, on all the cells that it can use.
    pub null: Option<&'a Working>,
}

/// One thread's permutation and permuted variables.
pub struct Workspace {
    permutation: Vec<u32>,
    permuted: Vec<Vec<f64>>,
}

impl Refit<'_> {
    pub fn workspace(&self) -> Result<Workspace> {
        let layout = self.model.layout;
        let permuted = self
            .job
            .moved(self.model)
            .concat()
            .iter()
            .map(|_| self.team.filled(layout.slots, f64::NAN))
            .collect::<Result<_>>()?;
        Ok(Workspace { permutation: vec![0; layout.units], permuted })
    }

    /// Computes one row of the result.
    pub fn row(&self, space: &mut Workspace, row: usize, out: &mut [f64]) -> Result<()> {
        let (layout, index) = (self.model.layout, self.rows.index(row));
        let mut variables = self.model.variables();
        let mut buffers = space.permuted.iter_mut();
        for (stream, group) in self.job.moved(self.model).iter().enumerate() {
            self.rows.scheme.fill(index, stream, &mut space.permutation);
            for (&at, buffer) in group.iter().zip(&mut buffers) {
                for run in &layout.runs {
                    self.team.check()?;
                    layout
                        .sources(run, &space.permutation)
                        .for_each(|(slot, source)| buffer[slot] = variables[at][source]);
                }
                variables[at] = buffer;
            }
        }
        if let (Strategy::Replaced(outcomes), Some(index)) = (&self.job.strategy, index) {
            variables[self.model.predictors.len()] = outcomes[index as usize];
        }
        out.fill(f64::NAN);
        match self.job.measure {
            Measure::Kendall => out[1] = rank::kendall(self.team, layout, &variables)?,
            Measure::Spearman => {
                let mut ranks = variables
                    .iter()
                    .map(|_| self.team.filled(layout.slots, 0.0))
                    .collect::<Result<Vec<_>>>()?;
                rank::write_ranks(
                    self.team,
                    layout,
                    &variables,
                    &mut ranks.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(),
                )?;
                self.fit(
                    &self
                        .model
                        .with_variables(&ranks.iter().map(Vec::as_slice).collect::<Vec<_>>()),
                    out,
                )?;
            }
            _ => self.fit(&self.model.with_variables(&variables), out)?,
        }
        Ok(())
    }

    fn fit(&self, model: &Model, out: &mut [f64]) -> Result<()> {
        let complete = model.complete(self.team)?;
        let Some(family) = model.family else {
            return self.write(model, &complete, None, &self.job.sets, out);
        };
        let start = self.null.map(|null| &null.eta[..]);
        if self.job.measure == Measure::Regression {
            if let Some(full) = tolerated(Working::fit(self.team, model, family, &complete, start))?
            {
                self.write(model, &complete, Some(&full), &self.job.sets, out)?;
                out.iter_mut().skip(1).step_by(STATISTICS).for_each(|score| *score = f64::NAN);
            }
            return Ok(());
        }
        let mut at = 0;
        for set in &self.job.sets {
            if let Some(null) =
                tolerated(Working::fit(self.team, &model.without(set), family, &complete, start))?
            {
                self.write(
                    model,
                    &complete,
                    Some(&null),
                    std::slice::from_ref(set),
                    &mut out[at..],
                )?;
            }
            at += set_width(set);
        }
        Ok(())
    }

    fn write(
        &self,
        model: &Model,
        complete: &Complete,
        working: Option<&Working>,
        sets: &[Vec<usize>],
        out: &mut [f64],
    ) -> Result<()> {
        let fit = Linear::new(self.team, model, complete, working)?;
        let mut effects = fit.effects(&sets.concat())?.into_iter();
        let mut at = 0;
        for set in sets {
            let out = &mut out[at..];
            for (column, effect) in effects.by_ref().take(set.len()).enumerate() {
                self.job.write(
                    model.layout.mode,
                    &effect,
                    &fit.residual,
                    &mut out[column * STATISTICS..],
                );
            }
            if set.len() > 1 {
                let (columns, joint) = out.split_at_mut(set.len() * STATISTICS);
                let [wald, score, classical] = fit.joint(set)?;
                joint[..STATISTICS].copy_from_slice(&[wald, score, joint_beta(columns), classical]);
            }
            at += set_width(set);
        }
        Ok(())
    }
}
