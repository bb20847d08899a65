//! The unit sums U(z_a z_b) of every pair of variables, for a batch of permutations.

use super::batch::Batch;
use super::lanes::{Isa, Lanes};
use super::plan::Plan;
use crate::data::vector::packed;
use crate::{Result, Team};

pub struct Table<S: Isa> {
    units: usize,
    /// By packed pair of variables, then unit.
    sums: Vec<Lanes<S>>,
}

impl<S: Isa> Table<S> {
    pub fn new(team: Team, plan: &Plan<S>) -> Result<Self> {
        let (units, pairs) =
            (plan.layout.units, packed(plan.size() + usize::from(plan.constant), 0));
        Ok(Self { units, sums: team.filled(pairs * units, plan.isa.zero())? })
    }

    /// Each unit's sum for the variables `a` and `b`.
    #[inline(always)]
    pub fn of(&self, a: usize, b: usize) -> &[Lanes<S>] {
        &self.sums[packed(a, b) * self.units..][..self.units]
    }

    #[inline(always)]
    pub fn of_mut(&mut self, a: usize, b: usize) -> &mut [Lanes<S>] {
        &mut self.sums[packed(a, b) * self.units..][..self.units]
    }

    /// The sums of `a` and `b`, to change, with those of `a`, `b` and `constant` with `constant`.
    #[inline(always)]
    pub fn with_margins(
        &mut self,
        a: usize,
        b: usize,
        constant: usize,
    ) -> (&mut [Lanes<S>], [&[Lanes<S>]; 3]) {
        let units = self.units;
        let (inner, margins) = self.sums.split_at_mut(packed(constant, 0) * units);
        let margins = [&margins[a * units..], &margins[b * units..], &margins[constant * units..]];
        (&mut inner[packed(a, b) * units..][..units], margins)
    }

    /// Zeros, but for the `fixed` and `moved` sides' own sums as they would be with no holes on the
    /// other side. The constant's own sum counts as fixed.
    #[inline(always)]
    pub fn start(&mut self, plan: &Plan<S>, batch: &Batch, fixed: bool, moved: bool) {
        let (isa, units, split) = (plan.isa, self.units, plan.fixed.size);
        let is_moved = |a: usize| (split..plan.size()).contains(&a);
        for a in 0..plan.size() + usize::from(plan.constant) {
            for b in 0..=a {
                let out = self.of_mut(a, b);
                if fixed && !is_moved(a) && !is_moved(b) {
                    let sums = &plan.fixed.sums[packed(a.min(split), b.min(split)) * units..];
                    for (out, &sum) in out.iter_mut().zip(sums) {
                        *out = isa.splat(sum);
                    }
                } else if moved && is_moved(b) {
                    let sums = &plan.moved.sums[packed(a - split, b - split) * units..];
                    for (unit, out) in out.iter_mut().enumerate() {
                        *out = isa.collect(|lane| sums[batch.source(lane, unit)]);
                    }
                } else {
                    out.fill(isa.zero());
                }
            }
        }
    }
}
