//! One draw the plain way: write its variables and fit again.

use crate::fit::glm::Working;
use crate::fit::linear::Linear;
use crate::null::Rows;
use crate::{Measure, Model, Result, Spec, Team, rank};

/// All that the rows of a spec share.
pub struct Refit<'a> {
    pub team: Team<'a>,
    pub spec: &'a Spec<'a>,
    pub rows: Rows<'a>,
    /// A family's fit without the tested predictors, on all the cells that it can use.
    pub null_fit: Option<&'a Working>,
}

/// One thread's drawn variables.
pub struct Workspace {
    scratch: Vec<f64>,
    drawn: Vec<Vec<f64>>,
}

impl<'a> Refit<'a> {
    pub fn workspace(&self) -> Result<Workspace> {
        Ok(Workspace {
            scratch: self.team.filled(self.rows.null.scratch(), 0.0)?,
            drawn: self.buffers(self.spec.moved().concat().len())?,
        })
    }

    fn buffers(&self, count: usize) -> Result<Vec<Vec<f64>>> {
        (0..count).map(|_| self.team.filled(self.spec.model.layout.slots, f64::NAN)).collect()
    }

    /// The model with the variables of a row's draw.
    pub fn draw<'w>(&self, space: &'w mut Workspace, row: usize) -> Result<Model<'w>>
    where
        'a: 'w,
    {
        let (team, layout) = (self.team, self.spec.model.layout);
        let (mut buffers, mut changes) = (space.drawn.iter_mut(), Vec::new());
        for (stream, group) in self.spec.moved().into_iter().enumerate() {
            let Some(draw) = self.rows.draw(row, stream) else { break };
            for (role, buffer) in group.into_iter().zip(&mut buffers) {
                let values = self.spec.model.variable(role);
                self.rows.null.write(team, layout, draw, values, &mut space.scratch, buffer)?;
                changes.push((role, &buffer[..]));
            }
        }
        Ok(self.spec.model.with(changes))
    }

    /// Computes one row of the result.
    pub fn row(&self, space: &mut Workspace, row: usize, out: &mut [f64]) -> Result<()> {
        let (team, layout, model) = (self.team, self.spec.model.layout, &self.draw(space, row)?);
        for at in 0..self.spec.shifts.len() {
            self.shifted(model, at, out)?;
        }
        match self.spec.measure {
            Measure::Fit => self.fit(model, model, &self.spec.sets, out)?,
            Measure::NullFit => self
                .spec
                .sets
                .chunks(1)
                .try_fold(out, |out, set| self.fit(model, &model.without(&set[0]), set, out))?,
            Measure::Ranks => {
                let mut ranks = self.buffers(model.roles().count())?;
                let outs = &mut ranks.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>();
                rank::write_ranks(team, layout, &model.variables(), outs)?;
                let ranks = ranks.iter().map(Vec::as_slice);
                let model = &model.with(model.roles().map(|(role, _)| role).zip(ranks));
                self.fit(model, model, &self.spec.sets, out)?
            }
            Measure::Kendall => {
                out.fill(rank::kendall(team, layout, &model.variables())?);
                out
            }
        };
        Ok(())
    }

    /// Writes how the effect of column `at` of the set follows its shift.
    pub fn shifted(&self, model: &Model, at: usize, row: &mut [f64]) -> Result<()> {
        let (complete, shift) = (&model.complete(self.team)?, self.spec.shifts[at]);
        let mut sum = self.team.filled(model.layout.slots, 0.0)?;
        for ((sum, y), d) in sum.iter_mut().zip(model.outcome).zip(shift) {
            *sum = y + d;
        }
        let effect = |outcome: &[f64]| {
            let model = Model { outcome, ..model.clone() };
            let fit = Linear::new(self.team, &model, complete, None)?;
            Ok((fit.effects(&self.spec.sets[0][at..=at])?[0], fit.residual.sum_of_squares))
        };
        let (own, left) = effect(model.outcome)?;
        self.spec.write_shifted(at, [own, effect(shift)?.0, effect(&sum)?.0], left, row);
        Ok(())
    }

    /// Writes the statistics of `sets` and returns the rest of `out`. A family gets its weights from
    /// the fit of `start`.
    fn fit<'o>(
        &self,
        model: &Model,
        start: &Model,
        sets: &[Vec<usize>],
        out: &'o mut [f64],
    ) -> Result<&'o mut [f64]> {
        let complete = &mut model.complete(self.team)?;
        let eta = self.null_fit.map(|fit| &fit.eta[..]);
        let working = match model.family {
            Some(family) => Working::try_fit(self.team, start, family, complete, eta)?,
            None => None,
        };
        if model.family.is_some() && working.is_none() {
            let width = Spec { sets: sets.to_vec(), ..self.spec.clone() }.width();
            out[..width].fill(f64::NAN);
            return Ok(&mut out[width..]);
        }
        self.write(&Linear::new(self.team, model, complete, working.as_ref())?, sets, out)
    }

    /// The same from a fit that is made.
    pub fn write<'o>(
        &self,
        fit: &Linear,
        sets: &[Vec<usize>],
        mut out: &'o mut [f64],
    ) -> Result<&'o mut [f64]> {
        let mut effects = fit.effects(&sets.concat())?.into_iter();
        for set in sets {
            let joint = (set.len() > 1).then(|| fit.joint(set)).transpose()?;
            out = self.spec.write(effects.by_ref().take(set.len()), joint, &fit.residual, out);
        }
        Ok(out)
    }
}
