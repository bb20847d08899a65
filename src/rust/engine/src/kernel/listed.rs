//! Passes over a list of cells: the ties of sparse variables, and a few holes on either side.

use super::lanes::{Isa, Lanes, MOST_LANES};
use super::moved::{Cell, Ties};
use super::plan::{Plan, Product};
use super::stage::Tiled;
use super::table::Table;
use super::tiles::Spot;
use crate::Result;
use crate::data::vector::{packed, packed_pairs};
use crate::fit::sums::Count;

/// The most cells ahead that the fixed values are fetched, since they are read in random order.
const AHEAD: usize = 16;

pub fn scratch_len<S: Isa>(plan: &Plan<S>) -> usize {
    let terms = packed(plan.size() + 1, 0);
    let listed = !plan.moved.holes.is_empty() || plan.source.matrices().is_empty();
    terms * (2 + if listed { plan.layout.units } else { 0 })
}

/// What a cell adds to the sums of a `pair` of variables: a factor times a fixed variable.
struct Term {
    pair: (usize, usize),
    factor: usize,
    fixed: usize,
}

impl<S: Isa> Tiled<'_, S> {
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
        let term = |(a, b)| Term {
            pair: (plan.fixed_variable(a), plan.fixed_variable(b)),
            factor: a,
            fixed: b,
        };
        self.add(
            &plan.moved.holes,
            self.tiles.variables,
            &packed_pairs(split + 1).into_iter().map(term).collect::<Vec<_>>(),
            #[inline(always)]
            |_, fixed, factors| {
                // Each value carries the weight once.
                let undo = isa.splat(-1.0) / fixed[split].max(isa.splat(f64::MIN_POSITIVE));
                for (factor, &value) in factors.iter_mut().zip(fixed) {
                    *factor = value * undo;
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
        let term = |(factor, product): (usize, &Product)| Term {
            pair: plan.pair(product),
            factor,
            fixed: product.2,
        };
        let terms: Vec<_> = products.iter().enumerate().map(term).collect();
        for (product, &Term { pair: (a, b), .. }) in products.iter().zip(&terms) {
            let (sums, fixed) =
                (table.of_mut(a, b), &plan.fixed.sums[packed(product.2, split) * units..]);
            for (network, usual) in plan.layout.networks.iter().zip(ties.usual.chunks_exact(size)) {
                let usual = moved(usual, product);
                for unit in network.units() {
                    sums[unit] = isa.splat(usual * fixed[unit]);
                }
            }
        }
        // A correlation has one product of one variable, and the compiler can then drop the loops.
        if let ([(0, None, 0)], 1, 1) = (&products[..], size, self.tiles.variables) {
            return self.add(
                &ties.cells,
                1,
                &[Term { pair: terms[0].pair, factor: 0, fixed: 0 }],
                #[inline(always)]
                |at, _, out| {
                    out[0] =
                        isa.splat(ties.values[at] - ties.usual[ties.cells[at].network as usize]);
                },
                scratch,
                table,
            );
        }
        self.add(
            &ties.cells,
            self.tiles.variables,
            &terms,
            #[inline(always)]
            |at, _, out| {
                let usual = &ties.usual[ties.cells[at].network as usize * size..];
                for (out, product) in out.iter_mut().zip(&products) {
                    let change = moved(&ties.values[at * size..], product) - moved(usual, product);
                    *out = isa.splat(change);
                }
            },
            scratch,
            table,
        )
    }

    /// Adds `terms` for each of the moved `cells`. From a cell's number and the tiles' `variables`
    /// where it lands, the weight last, `find` writes the factors. The terms are first summed for the
    /// cell's own units, which are the same in every lane, unlike those that it lands on.
    #[inline(always)]
    fn add(
        &self,
        cells: &[Cell],
        variables: usize,
        terms: &[Term],
        find: impl Fn(usize, &[Lanes<S>], &mut [Lanes<S>]),
        scratch: &mut [Lanes<S>],
        table: &mut Table<S>,
    ) -> Result<()> {
        if cells.is_empty() {
            return Ok(());
        }
        let (plan, width, count) = (self.plan, self.plan.fixed.size + 1, terms.len());
        let (fixed, scratch) = scratch.split_at_mut(width);
        let (factors, sums) = scratch.split_at_mut(count);
        let mut spots = [[Spot::default(); MOST_LANES]; 2 * AHEAD];
        fixed.fill(plan.isa.splat(1.0));
        sums[..plan.layout.units * count].fill(plan.isa.zero());
        // A cell's two units can be the same.
        let shared = std::cell::Cell::from_mut(&mut *sums).as_slice_of_cells();
        let lead = if count == 1 { AHEAD } else { AHEAD / 2 };
        for ahead in 0..cells.len() + lead {
            self.team.check()?;
            if let Some(cell) = cells.get(ahead) {
                let [rows, columns] = self.batch.landing(plan.layout, cell);
                for (lane, spot) in
                    spots[ahead % (2 * AHEAD)][..S::F64_LANES].iter_mut().enumerate()
                {
                    *spot = self.tiles.spot(rows[lane] as usize, columns[lane] as usize);
                    self.tiles.fetch(variables, spot);
                }
            }
            let Some(at) = ahead.checked_sub(lead) else { continue };
            self.tiles.read(plan.isa, variables, &spots[at % (2 * AHEAD)], fixed);
            if !plan.fixed.holes.is_empty() {
                let present =
                    |lane| plan.fixed.complete.has(self.batch.slot(plan.layout, &cells[at], lane));
                fixed[width - 1] = plan.isa.collect(|lane| f64::from(present(lane)));
            }
            find(at, fixed, factors);
            let [first, second] =
                self.owners(&cells[at]).map(|unit| &shared[unit * count..][..count]);
            for ((term, first), second) in terms.iter().zip(first).zip(second) {
                let value = factors[term.factor] * fixed[term.fixed];
                first.set(first.get() + value);
                second.set(second.get() + value);
            }
        }
        for (term, &Term { pair: (a, b), .. }) in terms.iter().enumerate() {
            for (unit, sum) in table.of_mut(a, b).iter_mut().enumerate() {
                *sum += plan
                    .isa
                    .collect(|lane| sums[self.batch.source(lane, unit) * count + term].get(lane));
            }
        }
        Ok(())
    }
}
