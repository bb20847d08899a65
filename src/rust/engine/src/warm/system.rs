//! Weighted least squares on the effects and a few columns, over a grid.
//!
//! A pair's effect is a mean over its waves, and is taken out exactly wherever it arises. Conjugate
//! gradients find the other effects and the columns' coefficients together.

use super::grid::{Cells, Grid, Margins, Strip};
use crate::data::vector::{add_scaled, dot};
use crate::fit::effects::conjugate_gradients;
use crate::kernel::lanes::{Isa, Lanes};
use crate::{Result, Team};

/// A variable is clear of the effects when they could explain no more than this share of it.
pub const SOLVED: f64 = 1e-20;

/// One thread's weights, and its memory for solving with them.
pub struct System<'a, S: Isa> {
    team: Team<'a>,
    grid: &'a Grid<'a, S>,
    /// After a change, call [`Self::weigh`].
    pub weights: Cells<S>,
    /// One over the total weight of each pair.
    shares: Cells<S>,
    /// The total weight of each other effect, and then each column's sum of squares.
    masses: Vec<f64>,
    /// Each column's part of ZᵀW Z, down to the diagonal. They are found when first needed.
    borders: Vec<Vec<f64>>,
    /// Positive for the effects that the model has.
    sizes: Vec<f64>,
    effects: Margins<S>,
    totals: Margins<S>,
    /// Room for a strip, ones to fill one, and room for its pairs.
    strip: Cells<S>,
    ones: Cells<S>,
    pairs: Cells<S>,
}

impl<'a, S: Isa> System<'a, S> {
    pub fn new(team: Team<'a>, grid: &'a Grid<'a, S>) -> Result<Self> {
        let longest = grid.strips.iter().map(|strip| strip.cells.len()).max().unwrap_or(0);
        let (weights, zero) = (grid.filled(team, 0.0)?, grid.isa.zero());
        let pairs = if grid.effects.kind.pairs { weights.len() / grid.effects.waves() } else { 0 };
        Ok(Self {
            team,
            grid,
            weights,
            shares: team.filled(pairs, zero)?,
            masses: Vec::new(),
            borders: Vec::new(),
            sizes: grid.effects.totals(team, |_, out| out.fill(1.0))?,
            effects: grid.margins(),
            totals: grid.margins(),
            strip: vec![zero; longest],
            ones: vec![grid.isa.splat(1.0); longest],
            pairs: vec![zero; longest],
        })
    }

    /// Takes in new weights, under which up to all these `columns` will be solved for.
    pub fn weigh(&mut self, columns: &[&[Lanes<S>]]) {
        let (grid, isa) = (self.grid, self.grid.isa);
        self.masses.clear();
        self.borders.clear();
        self.masses.resize(grid.effects.besides_pairs(), 0.0);
        isa.run(
            #[inline(always)]
            || {
                let mut shares = &mut self.shares[..];
                for strip in &grid.strips {
                    let weights = &self.weights[strip.cells.clone()];
                    let values = &mut self.strip[..weights.len()];
                    values.copy_from_slice(weights);
                    grid.gather(strip, (values, &self.ones), &mut self.totals);
                    if grid.effects.kind.pairs {
                        let own;
                        (own, shares) = std::mem::take(&mut shares).split_at_mut(strip.height);
                        grid.pair_sums(weights, &self.ones, own);
                        for share in own {
                            *share = isa.splat(1.0) / share.max(isa.splat(1e-300));
                        }
                    }
                }
                grid.collapse(&mut self.totals, &mut self.masses);
            },
        );
        for column in columns {
            self.masses.push(self.squares(column));
        }
    }

    /// Σ w x².
    pub fn squares(&self, x: &[Lanes<S>]) -> f64 {
        self.grid.isa.run(
            #[inline(always)]
            || {
                let mut sum = self.grid.isa.zero();
                for (&weight, &x) in self.weights.iter().zip(x) {
                    sum += weight * x * x;
                }
                sum.total()
            },
        )
    }

    /// Takes each pair's mean from `x`.
    pub fn centre_pairs(&mut self, x: &mut [Lanes<S>]) {
        self.grid.isa.run(
            #[inline(always)]
            || {
                let mut pair = 0;
                for strip in &self.grid.strips {
                    let weights = &self.weights[strip.cells.clone()];
                    centre(
                        self.grid,
                        strip,
                        &mut x[strip.cells.clone()],
                        weights,
                        &self.shares,
                        pair,
                    );
                    pair += strip.height;
                }
            },
        )
    }

    /// Replaces `x` by its residual on the effects and on the first of the weighed `columns`, and
    /// gives their coefficients; `None` if it fails. See [`conjugate_gradients`] for `enough`.
    pub fn project(
        &mut self,
        x: &mut [Lanes<S>],
        columns: &[&[Lanes<S>]],
        enough: &dyn Fn(f64) -> f64,
    ) -> Result<Option<Vec<f64>>> {
        let (team, isa, first) = (self.team, self.grid.isa, self.grid.effects.besides_pairs());
        let masses = self.masses[..first + columns.len()].to_vec();
        let rest = self.products(x, columns);
        let (mut found, solved) = isa.run(
            #[inline(always)]
            || {
                conjugate_gradients(
                    team,
                    (rest, &masses),
                    enough,
                    #[inline(always)]
                    |direction| team.check().map(|()| self.image(direction, columns)),
                )
            },
        )?;
        self.subtract(&found, columns, x);
        Ok(solved.then(|| found.split_off(first)))
    }

    /// ZᵀW Z a, where Z has the dummies and the columns, each less its pairs' means. Only the
    /// dummies' own block needs the cells.
    #[inline(always)]
    fn image(&mut self, a: &[f64], columns: &[&[Lanes<S>]]) -> Vec<f64> {
        let (grid, first) = (self.grid, self.grid.effects.besides_pairs());
        for at in self.borders.len()..columns.len() {
            let border = self.products(columns[at], &columns[..=at]);
            self.borders.push(border);
        }
        let (mut out, mut shares) = (vec![0.0; a.len()], &self.shares[..]);
        grid.expand(a, &mut self.effects);
        for strip in &grid.strips {
            let (weights, means) =
                (&self.weights[strip.cells.clone()], &mut self.pairs[..strip.height]);
            means.fill(grid.isa.zero());
            if let Some((own, later)) = shares.split_at_checked(strip.height) {
                grid.add_pair_sums(strip, &self.effects, weights, means);
                for (mean, &share) in means.iter_mut().zip(own) {
                    *mean = *mean * share;
                }
                shares = later;
            }
            grid.gather_effects(strip, (&self.effects, means), weights, &mut self.totals);
        }
        grid.collapse(&mut self.totals, &mut out);
        for (at, border) in (first..a.len()).zip(&self.borders) {
            add_scaled(&mut out[..at], a[at], border);
            out[at] += dot(border, a);
        }
        out
    }

    /// ZᵀW x.
    #[inline(never)]
    fn products(&mut self, x: &[Lanes<S>], columns: &[&[Lanes<S>]]) -> Vec<f64> {
        let (grid, isa) = (self.grid, self.grid.isa);
        let mut out = vec![0.0; grid.effects.besides_pairs()];
        isa.run(
            #[inline(always)]
            || {
                let (mut pair, mut sums) = (0, vec![isa.zero(); columns.len()]);
                for strip in &grid.strips {
                    let weights = &self.weights[strip.cells.clone()];
                    let values = &mut self.strip[..weights.len()];
                    values.copy_from_slice(&x[strip.cells.clone()]);
                    centre(grid, strip, values, weights, &self.shares, pair);
                    grid.gather(strip, (values, weights), &mut self.totals);
                    for (column, sum) in columns.iter().zip(&mut sums) {
                        *sum += inner(isa, values, &column[strip.cells.clone()]);
                    }
                    pair += strip.height;
                }
                grid.collapse(&mut self.totals, &mut out);
                for sum in &sums {
                    out.push(sum.total());
                }
            },
        );
        out
    }

    /// Takes Z a and the pairs' means from `x`.
    #[inline(never)]
    fn subtract(&mut self, a: &[f64], columns: &[&[Lanes<S>]], x: &mut [Lanes<S>]) {
        let (grid, isa, mut pair) = (self.grid, self.grid.isa, 0);
        isa.run(
            #[inline(always)]
            || {
                grid.expand(a, &mut self.effects);
                for strip in &grid.strips {
                    let (x, values) =
                        (&mut x[strip.cells.clone()], &mut self.strip[..strip.cells.len()]);
                    grid.spread(strip, &self.effects, values);
                    for (x, &value) in x.iter_mut().zip(&*values) {
                        *x -= value;
                    }
                    for (column, &factor) in columns.iter().zip(&a[grid.effects.besides_pairs()..])
                    {
                        for (x, &own) in x.iter_mut().zip(&column[strip.cells.clone()]) {
                            *x = x.plus_product(isa.splat(-factor), own);
                        }
                    }
                    centre(grid, strip, x, &self.weights[strip.cells.clone()], &self.shares, pair);
                    pair += strip.height;
                }
            },
        )
    }

    /// Makes zero the `prior` weights of the effects that have no weight where `marks` is 1, and
    /// tells whether there were any.
    pub fn drop_unmarked(&mut self, prior: &mut [Lanes<S>], marks: &[Lanes<S>]) -> bool {
        let (grid, isa) = (self.grid, self.grid.isa);
        let mut flat = vec![0.0; grid.effects.besides_pairs()];
        isa.run(
            #[inline(always)]
            || {
                for strip in &grid.strips {
                    let values = &mut self.strip[..strip.cells.len()];
                    values.copy_from_slice(&marks[strip.cells.clone()]);
                    grid.gather(strip, (values, &prior[strip.cells.clone()]), &mut self.totals);
                }
                grid.collapse(&mut self.totals, &mut flat);
                for (total, &cells) in flat.iter_mut().zip(&self.sizes) {
                    *total = f64::from(*total == 0.0 && cells > 0.0);
                }
                grid.expand(&flat, &mut self.effects);
                let (mut lost, one, zero) = (isa.zero(), isa.splat(1.0), isa.zero());
                for strip in &grid.strips {
                    let prior = &mut prior[strip.cells.clone()];
                    let (values, pairs) =
                        (&mut self.strip[..prior.len()], &mut self.pairs[..strip.height]);
                    grid.spread(strip, &self.effects, values);
                    pairs.fill(one);
                    if grid.effects.kind.pairs {
                        grid.pair_sums(prior, &marks[strip.cells.clone()], pairs);
                    }
                    let waves = prior.chunks_exact_mut(strip.height);
                    for (prior, flat) in waves.zip(values.chunks_exact(strip.height)) {
                        for ((prior, &flat), &marked) in prior.iter_mut().zip(flat).zip(&*pairs) {
                            let marked = marked / marked.max(isa.splat(f64::MIN_POSITIVE));
                            let kept = *prior * marked * (one - flat).max(zero);
                            lost = lost.max(*prior - kept);
                            *prior = kept;
                        }
                    }
                }
                lost.total() > 0.0
            },
        )
    }
}

/// Takes each pair's mean from the `values` of a strip, whose pairs' `shares` start at `first`.
#[inline(always)]
fn centre<S: Isa>(
    grid: &Grid<S>,
    strip: &Strip,
    values: &mut [Lanes<S>],
    weights: &[Lanes<S>],
    shares: &[Lanes<S>],
    first: usize,
) {
    let Some(shares) = shares.get(first..first + strip.height) else { return };
    let weights = &weights[..values.len()];
    for (row, &share) in shares.iter().enumerate() {
        let (mut sum, mut at) = (grid.isa.zero(), row);
        while at < values.len() {
            sum = sum.plus_product(values[at], weights[at]);
            at += strip.height;
        }
        (sum, at) = (sum * share, row);
        while at < values.len() {
            values[at] -= sum;
            at += strip.height;
        }
    }
}

/// Σ a b, lane by lane.
#[inline(always)]
fn inner<S: Isa>(isa: S, a: &[Lanes<S>], b: &[Lanes<S>]) -> Lanes<S> {
    let (a, b, mut sums) = (a.chunks_exact(4), b.chunks_exact(4), [isa.zero(); 4]);
    for (&a, &b) in a.remainder().iter().zip(b.remainder()) {
        sums[0] = sums[0].plus_product(a, b);
    }
    for (a, b) in a.zip(b) {
        for at in 0..4 {
            sums[at] = sums[at].plus_product(a[at], b[at]);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
