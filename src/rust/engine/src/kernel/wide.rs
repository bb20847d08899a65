//! The pass with neighbouring cells in the lanes, for long runs.
//!
//! A tile of the fixed variables is read from memory once and serves every permutation of the
//! batch. The moved values that fall on it are staged in a buffer, and then multiplied with a group
//! of fixed variables at a time. A tile's columns share the loads and stores of the row sums.

use super::absorb::Absorber;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::moved::Moved;
use super::plan::{Plan, Product};
use super::stage::{Staged, Tiled};
use super::table::Table;
use super::tiles::{GROUP, SPAN, Tile, Tiles};
use crate::data::vector::prefetch;
use crate::fit::effects::Effects;
use crate::fit::sums::Count;
use crate::{Result, Team};

/// A tile's column totals, by column and lane.
type Totals = [[f64; MOST_LANES]; SPAN];

/// One thread's memory for the pass.
pub struct Scratch<S: Isa> {
    /// The row sums, by permutation, product and vector of units.
    rows: Vec<Lanes<S>>,
    staged: [Vec<Staged<S>>; 2],
    /// The rows' attribute, or for each moved variable their effects, by permutation and vector.
    by_row: Vec<Lanes<S>>,
    /// For each moved variable its effects, then room for their totals.
    effects: Vec<Lanes<S>>,
}

impl<S: Isa> Scratch<S> {
    pub fn new(team: Team, plan: &Plan<S>, tiles: &Tiles<S>) -> Result<Self> {
        let (zero, vectors, size) = (plan.isa.zero(), plan.vectors(), plan.moved.size);
        let staged = || team.filled(plan.places.height / S::F64_LANES + 2, [zero; SPAN]);
        Ok(Self {
            rows: team.filled(S::F64_LANES * (tiles.variables + size) * vectors, zero)?,
            staged: [staged()?, staged()?],
            by_row: team.filled(S::F64_LANES * size * vectors, zero)?,
            effects: team.filled((size + 1) * Effects::of(&plan.spec.model).count(), zero)?,
        })
    }
}

/// Adds the row sums of one product to `sums`. `place` finds them in `rows`, from a lane and a vector.
#[inline(always)]
pub fn add_rows<S: Isa>(
    plan: &Plan<S>,
    rows: &[Lanes<S>],
    place: impl Fn(usize, usize) -> usize,
    sums: &mut [Lanes<S>],
) {
    let lanes = S::F64_LANES;
    for (vector, sums) in sums.chunks_mut(lanes).enumerate() {
        let mut own = [plan.isa.zero(); MOST_LANES];
        for (lane, own) in own[..lanes].iter_mut().enumerate() {
            *own = rows[place(lane, vector)];
        }
        for (unit, sum) in sums.iter_mut().enumerate() {
            *sum += plan.isa.collect(|lane| own[lane].get(unit));
        }
    }
}

impl<S: Isa> Tiled<'_, S> {
    /// Adds the products across the sides to `table`.
    pub fn wide(&self, scratch: &mut Scratch<S>, table: &mut Table<S>) -> Result<()> {
        let (plan, all) = (self.plan, self.plan.products());
        if let Moved::Attribute(attribute) = &plan.source {
            self.spread(
                0,
                |lane, unit| attribute.rows[self.batch.source(lane, unit)],
                &mut scratch.by_row,
            );
        }
        for products in all.chunk_by(|a, b| a.0 == b.0) {
            if let Some(absorber) = &plan.absorber {
                self.absorb(absorber, products[0].0, scratch, table)?;
            }
            self.sweep(products, plan.absorber.is_some(), plan.column_times(), scratch, table)?;
            plan.isa.run(
                #[inline(always)]
                || {
                    for (at, product) in
                        products.iter().enumerate().filter(|_| plan.count != Count::Column)
                    {
                        let (a, b) = plan.pair(product);
                        let place =
                            |lane, vector| (lane * products.len() + at) * plan.vectors() + vector;
                        add_rows(plan, &scratch.rows, place, table.of_mut(a, b));
                    }
                },
            );
        }
        Ok(())
    }

    /// Writes a moved variable's part of `by_row`.
    fn spread(&self, moved: usize, value: impl Fn(usize, usize) -> f64, by_row: &mut [Lanes<S>]) {
        for lane in 0..self.batch.len {
            let out = &mut by_row[(moved * S::F64_LANES + lane) * self.plan.vectors()..];
            for unit in 0..self.plan.layout.units {
                out[unit / S::F64_LANES].as_mut_slice()[unit % S::F64_LANES] = value(lane, unit);
            }
        }
    }

    /// Finds a moved variable's unit effects from its weighted row and column sums.
    fn absorb(
        &self,
        absorber: &Absorber,
        moved: usize,
        scratch: &mut Scratch<S>,
        table: &mut Table<S>,
    ) -> Result<()> {
        let (plan, effects) = (self.plan, Effects::of(&self.plan.spec.model));
        let product = (moved, None, plan.fixed.size);
        self.sweep(&[product], false, 1.0, scratch, table)?;
        let (found, totals) = scratch.effects.split_at_mut(plan.moved.size * effects.count());
        let (found, (a, b)) = (&mut found[moved * effects.count()..], plan.pair(&product));
        plan.isa.run(
            #[inline(always)]
            || {
                let sums = table.of_mut(a, b);
                totals.fill(plan.isa.zero());
                for (index, network) in plan.layout.networks.iter().enumerate() {
                    for unit in network.columns.clone() {
                        totals[effects.column(unit)] += sums[unit];
                        totals[effects.network(index)] += sums[unit];
                    }
                }
                sums.fill(plan.isa.zero());
                add_rows(plan, &scratch.rows, |lane, vector| lane * plan.vectors() + vector, sums);
                for (unit, &sum) in sums.iter().enumerate() {
                    totals[effects.row(unit)] += sum;
                }
                sums.fill(plan.isa.zero());
                absorber.solve(plan.isa, totals, found);
            },
        );
        self.spread(moved, |lane, unit| found[effects.row(unit)].get(lane), &mut scratch.by_row);
        Ok(())
    }

    /// Goes through the cells for `products` that share their first moved variable. Column sums go
    /// to `table`, so many `times`, and row sums stay in `scratch`.
    #[inline(never)]
    fn sweep(
        &self,
        products: &[Product],
        absorbed: bool,
        times: f64,
        scratch: &mut Scratch<S>,
        table: &mut Table<S>,
    ) -> Result<()> {
        let (plan, isa, stride) = (self.plan, self.plan.isa, self.plan.vectors());
        let Scratch { rows, staged: [first, second], by_row, effects } = scratch;
        // One group is multiplied while the values are being read. A lone variable leaves the most
        // registers for that.
        let lone = |product: &Product| {
            self.tiles.variables % GROUP == 1 && product.2 + 1 == self.tiles.variables
        };
        let lead = products.iter().position(lone).unwrap_or(0);
        let mut totals = vec![[[0.0; MOST_LANES]; SPAN]; products.len()];
        isa.run(
            #[inline(always)]
            || {
                rows[..self.batch.len * products.len() * stride].fill(isa.zero());
                for (index, tile) in self.tiles.tiles.iter().enumerate() {
                    self.team.check()?;
                    let (first, second) =
                        (&mut first[..tile.vectors.len()], &mut second[..tile.vectors.len()]);
                    for lane in 0..self.batch.len {
                        let (effects, place) = (absorbed.then_some(&effects[..]), (index, lane));
                        let (moved, mut at) = (products[0].0, 0);
                        let rows = &mut rows[lane * products.len() * stride + tile.vectors.start..];
                        // Values that nothing else needs are all staged in one place.
                        let out = if products.len() > GROUP || plan.reweighs {
                            &mut *first
                        } else {
                            &mut first[..1]
                        };
                        let (some, sums) = (&products[lead..], &mut totals[lead..]);
                        let own = &mut rows[lead * stride..];
                        let taken = match (&plan.source, effects) {
                            (Moved::Attribute(attribute), _) => self.multiply(
                                self.compute(attribute, (tile, lane), by_row, out),
                                some,
                                (tile, lane),
                                own,
                                sums,
                            ),
                            (source, None) => self.multiply(
                                self.gather(&source.matrices()[moved], place, out),
                                some,
                                (tile, lane),
                                own,
                                sums,
                            ),
                            (_, Some(_)) => {
                                self.stage(moved, place, by_row, effects, first);
                                0
                            }
                        };
                        let done = lead..lead + taken;
                        while let Some(&(_, other, _)) = products.get(at) {
                            if done.contains(&at) {
                                at = done.end;
                                continue;
                            }
                            if other == Some(moved) {
                                for (square, &value) in
                                    second.as_flattened_mut().iter_mut().zip(first.as_flattened())
                                {
                                    *square = value * value;
                                }
                            } else if let Some(other) = other {
                                self.stage(other, place, by_row, effects, second);
                                for (product, &value) in
                                    second.as_flattened_mut().iter_mut().zip(first.as_flattened())
                                {
                                    *product = *product * value;
                                }
                            }
                            let staged = &(if other.is_some() { &*second } else { &*first })
                                [..tile.vectors.len()];
                            let (rows, totals) = (&mut rows[at * stride..], &mut totals[at..]);
                            at += self.multiply(
                                #[inline(always)]
                                |vector| staged[vector],
                                &products[at..],
                                (tile, lane),
                                rows,
                                totals,
                            );
                        }
                    }
                    for (product, totals) in products.iter().zip(&totals) {
                        let (a, b) = plan.pair(product);
                        for (sum, total) in
                            table.of_mut(a, b)[tile.columns.clone()].iter_mut().zip(totals)
                        {
                            *sum = isa.splat(times) * isa.collect(|lane| total[lane]);
                        }
                    }
                }
                Ok(())
            },
        )
    }

    /// Takes the first of `products`, and the second if it is of the same group. Adds to their
    /// `rows`, writes a lane of their columns' `totals`, and returns how many it took.
    #[inline(always)]
    fn multiply(
        &self,
        moved: impl FnMut(usize) -> Staged<S>,
        products: &[Product],
        at: (&Tile, usize),
        rows: &mut [Lanes<S>],
        totals: &mut [Totals],
    ) -> usize {
        let (first, _, variable) = products[0];
        if products.get(1) == Some(&(first, None, variable + 1)) {
            self.multiply_by::<GROUP>(moved, variable, at, rows, totals)
        } else {
            self.multiply_by::<1>(moved, variable, at, rows, totals)
        }
    }

    #[inline(always)]
    fn multiply_by<const V: usize>(
        &self,
        mut moved: impl FnMut(usize) -> Staged<S>,
        first: usize,
        (tile, lane): (&Tile, usize),
        rows: &mut [Lanes<S>],
        totals: &mut [Totals],
    ) -> usize {
        let ((start, stride), vectors) = (self.tiles.of(tile, first), tile.vectors.len());
        let (stride, apart) = (if V == GROUP { GROUP } else { stride }, self.plan.vectors());
        let fixed = &self.tiles.values[start..][..(vectors * SPAN - 1) * stride + V];
        let rows = &mut rows[..(V - 1) * apart + vectors];
        let mut sums = [[self.plan.isa.zero(); SPAN]; V];
        // The permutations take turns to fetch the next tile.
        let ahead = vectors * SPAN * self.tiles.variables + lane % SPAN * stride;
        // A branch in this loop would make the compiler spill the sums.
        for vector in 0..vectors {
            let moved = moved(vector);
            prefetch(fixed, ahead + vector * SPAN * stride);
            for (variable, sums) in sums.iter_mut().enumerate() {
                // SAFETY: both slices were cut to end at the last of these positions.
                let row = unsafe { rows.get_unchecked_mut(variable * apart + vector) };
                let mut sum = *row;
                for (column, total) in sums.iter_mut().enumerate() {
                    // SAFETY: as above.
                    let value = unsafe {
                        *fixed.get_unchecked((vector * SPAN + column) * stride + variable)
                    };
                    *total = total.plus_product(moved[column], value);
                    sum = sum.plus_product(moved[column], value);
                }
                *row = sum;
            }
        }
        for (total, sum) in totals[..V].as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            total[lane] = sum.total();
        }
        V
    }
}
