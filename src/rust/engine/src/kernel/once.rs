//! Counting a cell within a cluster once. A pass counts each cell for its row's unit and for its
//! column's, as the Gram matrix needs. For the scores, the cells [`super::within`] a cluster are
//! summed again from their list, and taken out.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::table::Table;
use super::within::Piece;
use crate::data::vector::{packed, packed_pairs};
use crate::{Result, Team};
use std::ops::Range;

/// The cells whose moved values are gathered at a time.
const CHUNK: usize = 128;

/// One thread's memory.
pub struct Once<S: Isa> {
    /// By unit and then lane, the rank and the origin of the unit that lands on it: see `Places`.
    landed: Vec<[[usize; MOST_LANES]; 2]>,
    /// A chunk of each moved matrix.
    moved: Vec<Lanes<S>>,
    /// A piece's sums, by packed pair of variables.
    sums: Vec<Lanes<S>>,
    /// The packed pairs of the fixed side's variables, the constant among them.
    fixed: Vec<(usize, usize)>,
}

impl<S: Isa> Once<S> {
    pub fn new(plan: &Plan<S>) -> Self {
        let listed = usize::from(!plan.within.pieces.is_empty());
        Self {
            landed: vec![[[0; MOST_LANES]; 2]; listed * plan.layout.units],
            moved: vec![plan.isa.zero(); listed * (plan.moved.size + 1) * CHUNK],
            sums: vec![plan.isa.zero(); listed * packed(plan.size() + 1, 0)],
            fixed: packed_pairs(listed * (plan.fixed.size + 1)),
        }
    }

    /// Corrects `table`, whose variables have lost their `means`: by network, then variable.
    #[inline(always)]
    pub fn correct(
        &mut self,
        (team, batch): (Team, &Batch),
        plan: &Plan<S>,
        means: &[Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        let (size, half) = (plan.size(), plan.isa.splat(0.5));
        for units in &plan.within.whole {
            for a in 0..size {
                for b in 0..=a {
                    for sum in &mut table.of_mut(a, b)[units.clone()] {
                        *sum = *sum * half;
                    }
                }
            }
        }
        for (unit, [ranks, origins]) in self.landed.iter_mut().enumerate() {
            for lane in 0..S::F64_LANES {
                ranks[lane] = batch.ranks(lane)[unit] as usize;
                origins[lane] = plan.places.origins[batch.source(lane, unit)];
            }
        }
        for piece in &plan.within.pieces {
            team.check()?;
            self.sum(plan, piece);
            let (means, sums) = (&means[piece.network * size..], &self.sums);
            let margins = &sums[packed(size, 0)..];
            for a in 0..size {
                for b in 0..=a {
                    let moved =
                        means[a] * (margins[b] - means[b] * margins[size]) + means[b] * margins[a];
                    table.of_mut(a, b)[piece.unit] -= sums[packed(a, b)] - moved;
                }
            }
        }
        Ok(())
    }

    /// Writes a piece's `sums`. Those with the constant are whole only where the plan has it.
    #[inline(always)]
    fn sum(&mut self, plan: &Plan<S>, piece: &Piece) {
        let (isa, split, holes) = (plan.isa, plan.fixed.size, plan.moved.complete.has_holes());
        let place = |(a, b): (usize, usize)| packed(plan.fixed_variable(a), plan.fixed_variable(b));
        self.sums.fill(isa.zero());
        if !holes {
            for (&pair, &sum) in self.fixed.iter().zip(&piece.sums) {
                self.sums[place(pair)] = isa.splat(sum);
            }
        }
        for first in piece.cells.clone().step_by(CHUNK) {
            let cells = first..piece.cells.end.min(first + CHUNK);
            self.gather(plan, cells.clone());
            let moved = |a: usize| &self.moved[a * CHUNK..][..cells.len()];
            let fixed = |a: usize| &plan.within.values[a][cells.clone()];
            for a in 0..plan.moved.size {
                for b in 0..split + usize::from(plan.constant) {
                    self.sums[packed(split + a, plan.fixed_variable(b))] +=
                        weighted(isa, moved(a), None, fixed(b));
                }
                for b in 0..=a {
                    self.sums[packed(split + a, split + b)] +=
                        weighted(isa, moved(a), Some(moved(b)), fixed(split));
                }
            }
            for &(a, b) in self.fixed.iter().filter(|_| holes) {
                // Each fixed variable carries the weight once, and a product of two must too.
                let mut products = [0.0; CHUNK];
                for (at, out) in products[..cells.len()].iter_mut().enumerate() {
                    *out = fixed(a)[at] * fixed(b)[at] / fixed(split)[at].max(f64::MIN_POSITIVE);
                }
                self.sums[place((a, b))] += weighted(isa, moved(plan.moved.size), None, &products);
            }
        }
    }

    /// Writes the moved values that fall on some of the listed cells.
    #[inline(always)]
    fn gather(&mut self, plan: &Plan<S>, cells: Range<usize>) {
        let matrices = plan.within.moved.as_ref().unwrap_or(&plan.source).matrices();
        for (matrix, out) in matrices.iter().zip(self.moved.chunks_exact_mut(CHUNK)) {
            for (out, &[row, column]) in out.iter_mut().zip(&plan.within.ends[cells.clone()]) {
                let (ranks, origins) =
                    (&self.landed[row as usize][0], &self.landed[column as usize][1]);
                // SAFETY: any origin plus any rank is inside a matrix: see `Places::matrix`.
                *out = plan
                    .isa
                    .collect(|lane| unsafe { *matrix.get_unchecked(origins[lane] + ranks[lane]) });
            }
        }
    }
}

/// Σ x y w, where a missing y is 1. Four totals keep the additions from waiting on one another.
#[inline(always)]
fn weighted<S: Isa>(isa: S, x: &[Lanes<S>], y: Option<&[Lanes<S>]>, w: &[f64]) -> Lanes<S> {
    let (mut totals, whole, w) = ([isa.zero(); 4], x.len() / 4 * 4, &w[..x.len()]);
    for first in (0..whole).step_by(4) {
        for (at, total) in (first..first + 4).zip(&mut totals) {
            *total = total.plus_product(product(x, y, at), isa.splat(w[at]));
        }
    }
    for (at, &w) in w.iter().enumerate().skip(whole) {
        totals[0] = totals[0].plus_product(product(x, y, at), isa.splat(w));
    }
    totals[0] + totals[1] + (totals[2] + totals[3])
}

#[inline(always)]
fn product<S: Isa>(x: &[Lanes<S>], y: Option<&[Lanes<S>]>, at: usize) -> Lanes<S> {
    match y {
        Some(y) => x[at] * y[at],
        None => x[at],
    }
}
