//! The pass with one permutation in each lane. It has no edges and no horizontal sums, which suits
//! short runs, and it can sum any product, which many moving holes call for.

use super::batch::Batch;
use super::blocks::{Block, Sums, blocks};
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::moved::Moved;
use super::plan::Plan;
use super::strips::Strips;
use super::table::Table;
use crate::data::layout::Run;
use crate::refit::Refit;
use crate::{Null, Result, Team};
use std::ops::Range;

/// One thread's memory for the pass.
pub struct Scratch<S: Isa> {
    blocks: Vec<Block>,
    /// For each lane, where the run's cells are in a moved matrix.
    places: Vec<[usize; MOST_LANES]>,
    /// The run of each moved matrix, `longest` apart.
    moved: Vec<Lanes<S>>,
    /// Where the null model writes the draws: a whole one for each lane, and its own scratch.
    drawn: Vec<Vec<f64>>,
    null: Vec<f64>,
}

impl<S: Isa> Scratch<S> {
    pub fn new(team: Team, plan: &Plan<S>, null: &dyn Null) -> Result<Self> {
        let lanes = if null.relabels() { 0 } else { S::F64_LANES };
        let matrices = plan.source.matrices().len().max(1);
        Ok(Self {
            blocks: blocks(plan),
            places: team.filled(plan.layout.longest, [0; MOST_LANES])?,
            moved: team.filled(matrices * plan.layout.longest, plan.isa.zero())?,
            drawn: (0..lanes)
                .map(|_| team.filled(plan.layout.slots, 0.0))
                .collect::<Result<_>>()?,
            null: team.filled(null.scratch(), 0.0)?,
        })
    }

    /// Has the null model write the draws of some `rows`, unless it relabels.
    pub fn write_draws(&mut self, refit: &Refit, rows: Range<usize>) -> Result<()> {
        let model = &refit.spec.model;
        for (out, row) in self.drawn.iter_mut().zip(rows) {
            let values = model.predictors[refit.spec.sets[0][0]];
            match refit.rows.draw(row, 0) {
                Some(draw) => refit.rows.null.write(
                    refit.team,
                    model.layout,
                    draw,
                    values,
                    &mut self.null,
                    out,
                )?,
                None => out.copy_from_slice(values),
            }
        }
        Ok(())
    }
}

/// Adds the products to `table`.
pub fn pass<S: Isa>(
    team: Team,
    plan: &Plan<S>,
    strips: &Strips,
    batch: &Batch,
    scratch: &mut Scratch<S>,
    table: &mut Table<S>,
) -> Result<()> {
    plan.isa.run(
        #[inline(always)]
        || {
            for run in strips.packed.as_ref().map_or(&plan.layout.runs, |packed| &packed.runs) {
                team.check()?;
                scratch.gather(plan, strips, batch, run);
                Sums { plan, strips, moved: &scratch.moved, run }.add(&scratch.blocks, table);
            }
            Ok(())
        },
    )
}

impl<S: Isa> Scratch<S> {
    /// Writes the moved values that fall on a run.
    #[inline(always)]
    fn gather(&mut self, plan: &Plan<S>, strips: &Strips, batch: &Batch, run: &Run) {
        let isa = plan.isa;
        if let Moved::Written { origin, scale } = plan.source {
            let (origin, scale) = (isa.splat(origin), isa.splat(scale));
            for (out, slot) in self.moved.iter_mut().zip(run.slots()) {
                *out = (isa.collect(|lane| self.drawn[lane][slot]) - origin) * scale;
            }
            return;
        }
        let places = &mut self.places[..run.len];
        let (mut origins, mut ranks) = ([0; MOST_LANES], [&[][..]; MOST_LANES]);
        for lane in 0..S::F64_LANES {
            origins[lane] = plan.places.origins[batch.source(lane, run.column)];
            ranks[lane] = &batch.ranks(lane)[..plan.layout.units];
        }
        let rows = strips.packed.as_ref().map(|packed| &packed.rows[run.slots()]);
        for (at, out) in places.iter_mut().enumerate() {
            let row = rows.map_or(run.row + at, |rows| rows[at] as usize);
            for lane in 0..S::F64_LANES {
                out[lane] = origins[lane] + ranks[lane][row] as usize;
            }
        }
        let outs = self.moved.chunks_exact_mut(plan.layout.longest);
        for (matrix, out) in plan.source.matrices().iter().zip(outs) {
            for (out, places) in out.iter_mut().zip(&*places) {
                // SAFETY: any origin plus any rank is inside a matrix: see `Places::matrix`.
                *out = isa.collect(|lane| unsafe { *matrix.get_unchecked(places[lane]) });
            }
        }
        // Each fixed variable carries the weight once, and a product of two must too.
        if plan.weighted && plan.moved.complete.has_holes() {
            let present = &mut self.moved[plan.moved.size * plan.layout.longest..];
            for (flag, weight) in
                present.iter_mut().zip(&strips.values[plan.fixed.size][run.slots()])
            {
                *flag = *flag / isa.splat(weight.max(f64::MIN_POSITIVE));
            }
        }
    }
}
