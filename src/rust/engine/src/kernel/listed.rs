//! Passes over a list of cells: the ties of sparse variables, and a few holes on either side.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::moved::{Cell, Ties};
use super::plan::{Plan, Product};
use super::table::Table;
use super::tiles::{Spot, Tiles};
use crate::data::vector::{packed, packed_pairs};
use crate::fit::sums::Count;
use crate::{Result, Team};

/// How many cells ahead the fixed values are fetched, since they are read in random order.
const AHEAD: usize = 8;

pub fn scratch_len<S: Isa>(plan: &Plan<S>) -> usize {
    let terms = packed(plan.size() + 1, 0);
    let listed = !plan.moved.holes.is_empty() || plan.source.matrices().is_empty();
    terms * (2 + if listed { plan.layout.units } else { 0 })
}

/// One batch's pass.
pub struct Listed<'a, S: Isa> {
    pub team: Team<'a>,
    pub plan: &'a Plan<'a, S>,
    pub tiles: &'a Tiles<S>,
    pub batch: &'a Batch,
}

impl<S: Isa> Listed<'_, S> {
    /// The two units whose sums hold a cell.
    #[inline(always)]
    fn owners(&self, cell: &Cell) -> [usize; 2] {
        let row = if self.plan.count == Count::Column { cell.column } else { cell.row };
        [row as usize, cell.column as usize]
    }

    /// Takes the cells that fall on a fixed hole from the moved side's own sums.
    #[inline(always)]
    pub fn fixed_holes(&self, values: &mut [Lanes<S>], table: &mut Table<S>) -> Result<()> {
        let (plan, batch, split) = (self.plan, self.batch, self.plan.fixed.size);
        for hole in &plan.fixed.holes {
            self.team.check()?;
            for (a, matrix) in plan.source.matrices().iter().enumerate() {
                values[a] = plan.isa.collect(|lane| {
                    matrix[plan.places.origins[batch.source(lane, hole.column as usize)]
                        + batch.ranks(lane)[hole.row as usize] as usize]
                });
                for unit in self.owners(hole) {
                    table.of_mut(split + a, plan.size())[unit] -= values[a];
                    for b in 0..=a {
                        table.of_mut(split + a, split + b)[unit] -= values[a] * values[b];
                    }
                }
            }
        }
        Ok(())
    }

    /// Takes the cells on which a moved hole falls from the fixed side's own sums.
    #[inline(always)]
    pub fn moved_holes(&self, scratch: &mut [Lanes<S>], table: &mut Table<S>) -> Result<()> {
        let (plan, isa, split) = (self.plan, self.plan.isa, self.plan.fixed.size);
        let pair = |(a, b)| (plan.fixed_variable(a), plan.fixed_variable(b));
        let pairs: Vec<_> = packed_pairs(split + 1).into_iter().map(pair).collect();
        self.add(
            &plan.moved.holes,
            &pairs,
            #[inline(always)]
            |_, fixed, out| {
                // Each value carries the weight once.
                let undo = isa.splat(-1.0) / fixed[split].max(isa.splat(f64::MIN_POSITIVE));
                let mut out = out.iter_mut();
                for (a, &value) in fixed.iter().enumerate() {
                    let value = value * undo;
                    for (&other, out) in fixed[..=a].iter().zip(&mut out) {
                        *out = value * other;
                    }
                }
            },
            scratch,
            table,
        )
    }

    /// Adds all that a dense pass would: the sums as if there were no ties, then what each changes.
    #[inline(always)]
    pub fn ties(&self, ties: &Ties, scratch: &mut [Lanes<S>], table: &mut Table<S>) -> Result<()> {
        let (plan, isa) = (self.plan, self.plan.isa);
        let (split, size, units) = (plan.fixed.size, plan.moved.size, plan.layout.units);
        let products = plan.products();
        let moved = |values: &[f64], &(a, b, _): &Product| values[a] * b.map_or(1.0, |b| values[b]);
        let pairs: Vec<_> = products.iter().map(|product| plan.pair(product)).collect();
        for (product, &(a, b)) in products.iter().zip(&pairs) {
            let (sums, fixed) =
                (table.of_mut(a, b), &plan.fixed.sums[packed(product.2, split) * units..]);
            for (network, usual) in plan.layout.networks.iter().zip(ties.usual.chunks_exact(size)) {
                let usual = moved(usual, product);
                for unit in network.units() {
                    sums[unit] = isa.splat(usual * fixed[unit]);
                }
            }
        }
        self.add(
            &ties.cells,
            &pairs,
            #[inline(always)]
            |at, fixed, out| {
                let usual = &ties.usual[ties.cells[at].network as usize * size..];
                for (out, product) in out.iter_mut().zip(&products) {
                    let change = moved(&ties.values[at * size..], product) - moved(usual, product);
                    *out = isa.splat(change) * fixed[product.2];
                }
            },
            scratch,
            table,
        )
    }

    /// Adds a term for each of the moved `cells` to each of the `pairs`' sums. `terms` gets a cell's
    /// number and the fixed variables where it lands, the weight last. The terms are first summed
    /// for the cell's own units, which are the same in every lane, unlike those that it lands on.
    #[inline(always)]
    fn add(
        &self,
        cells: &[Cell],
        pairs: &[(usize, usize)],
        terms: impl Fn(usize, &[Lanes<S>], &mut [Lanes<S>]),
        scratch: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        if cells.is_empty() {
            return Ok(());
        }
        let (plan, width, count) = (self.plan, self.plan.fixed.size + 1, pairs.len());
        let (fixed, scratch) = scratch.split_at_mut(width);
        let (own, sums) = scratch.split_at_mut(count);
        let mut spots = [[Spot::default(); MOST_LANES]; 2 * AHEAD];
        fixed.fill(plan.isa.splat(1.0));
        sums[..plan.layout.units * count].fill(plan.isa.zero());
        for ahead in 0..cells.len() + AHEAD {
            self.team.check()?;
            if let Some(cell) = cells.get(ahead) {
                for (lane, spot) in
                    spots[ahead % (2 * AHEAD)][..S::F64_LANES].iter_mut().enumerate()
                {
                    let (row, column) = self.batch.landing(plan.layout, cell, lane);
                    *spot = self.tiles.seek(row, column);
                }
            }
            let Some(at) = ahead.checked_sub(AHEAD) else { continue };
            self.tiles.read(plan.isa, &spots[at % (2 * AHEAD)], fixed);
            if !plan.fixed.holes.is_empty() {
                let present =
                    |lane| plan.fixed.complete.has(self.batch.slot(plan.layout, &cells[at], lane));
                fixed[width - 1] = plan.isa.collect(|lane| f64::from(present(lane)));
            }
            terms(at, fixed, own);
            for unit in self.owners(&cells[at]) {
                for (sum, &own) in sums[unit * count..][..count].iter_mut().zip(&*own) {
                    *sum += own;
                }
            }
        }
        for (term, &(a, b)) in pairs.iter().enumerate() {
            for (unit, sum) in table.of_mut(a, b).iter_mut().enumerate() {
                *sum += plan
                    .isa
                    .collect(|lane| sums[self.batch.source(lane, unit) * count + term].get(lane));
            }
        }
        Ok(())
    }
}
