//! The unit sums U(z_a z_b) of every pair of variables, for a batch of permutations.

use super::batch::Batch;
use super::lanes::{Isa, Lanes};
use super::plan::Plan;
use crate::data::vector::packed;
use crate::{Result, Team};
use std::cell::Cell;

pub struct Table<S: Isa> {
    units: usize,
    started: bool,
    /// By packed pair of variables, then unit.
    sums: Vec<Lanes<S>>,
}

impl<S: Isa> Table<S> {
    pub fn new(team: Team, plan: &Plan<S>) -> Result<Self> {
        let (units, pairs) =
            (plan.layout.units, packed(plan.size() + usize::from(plan.constant), 0));
        Ok(Self { units, started: false, sums: team.filled(pairs * units, plan.isa.zero())? })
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

    /// The same, for changing the sums of several pairs at once.
    #[inline(always)]
    pub fn shared<'t>(&'t mut self) -> impl Fn((usize, usize)) -> &'t [Cell<Lanes<S>>] {
        let (units, sums) = (self.units, Cell::from_mut(&mut self.sums[..]).as_slice_of_cells());
        move |(a, b)| &sums[packed(a, b) * units..][..units]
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

    /// Writes Σ sums × `factors` over the first pairs, for `N` units from `unit` on and two sets of
    /// factors.
    #[inline(always)]
    pub fn combine<const N: usize>(
        &self,
        isa: S,
        factors: &[[Lanes<S>; 2]],
        unit: usize,
        out: &mut (&mut [Lanes<S>], &mut [Lanes<S>]),
    ) {
        let mut totals = [[isa.zero(); N]; 2];
        for (factors, sums) in factors.iter().zip(self.sums.chunks_exact(self.units)) {
            for (at, &sum) in sums[unit..][..N].iter().enumerate() {
                totals[0][at] = totals[0][at].plus_product(factors[0], sum);
                totals[1][at] = totals[1][at].plus_product(factors[1], sum);
            }
        }
        out.0[unit..][..N].copy_from_slice(&totals[0]);
        out.1[unit..][..N].copy_from_slice(&totals[1]);
    }

    /// Zeros, but for those of each side's own sums that the pass does not make: these start as they
    /// would be with no holes on the other side. The constant's own sum counts as fixed.
    #[inline(always)]
    pub fn start(&mut self, plan: &Plan<S>, batch: &Batch) {
        let (isa, units, split) = (plan.isa, self.units, plan.fixed.size);
        let fixed = plan.pass.tiles().is_some() || !plan.moved.complete.has_holes();
        // Without a constant or clusters, nothing changes the fixed side's sums.
        let kept = !plan.constant && !plan.layout.clusters.declared;
        let first = if std::mem::replace(&mut self.started, true) && kept { split } else { 0 };
        let is_moved = |a: usize| (split..plan.size()).contains(&a);
        for a in first..plan.size() + usize::from(plan.constant) {
            for b in 0..=a {
                let out = self.of_mut(a, b);
                if fixed && !is_moved(a) && !is_moved(b) {
                    let sums = &plan.fixed.sums[packed(a.min(split), b.min(split)) * units..];
                    for (out, &sum) in out.iter_mut().zip(sums) {
                        *out = isa.splat(sum);
                    }
                } else if !plan.reweighs && is_moved(b) {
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
