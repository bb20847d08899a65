//! Variables laid out for finding effects: each column of the matrix in whole vectors, followed by
//! itself in the later waves. A cell that is not in use has weight zero and a finite value.

use crate::data::vector::add_scaled;
use crate::fit::effects::Effects;
use crate::kernel::lanes::{Isa, Lanes};
use crate::{Result, Team};
use std::ops::Range;

/// A value for each cell of a grid.
pub type Cells<S> = Vec<Lanes<S>>;

/// One column, in all waves.
pub struct Strip {
    /// Its network and unit in the first wave.
    network: usize,
    column: usize,
    /// The first of its network's vectors of rows that it has, and how many it has.
    top: usize,
    pub height: usize,
    pub cells: Range<usize>,
}

pub struct Grid<'a, S: Isa> {
    pub isa: S,
    pub effects: Effects<'a>,
    pub strips: Vec<Strip>,
    /// Where each network's vectors of rows start, and last where they end.
    origins: Vec<usize>,
    /// Where each run starts, in doubles.
    places: Vec<usize>,
    /// The numbers of each network's first row effect and first column effect.
    firsts: Vec<[usize; 2]>,
}

/// The effects besides the pairs', or their totals, as the strips use them.
pub struct Margins<S: Isa> {
    /// By network, then vector.
    rows: Cells<S>,
    /// By unit; a column's has its network's in it.
    columns: Vec<f64>,
}

/// The doubles of some vectors.
#[inline(always)]
pub fn doubles<S: Isa>(vectors: &mut [Lanes<S>]) -> &mut [f64] {
    const { assert!(size_of::<Lanes<S>>() == S::F64_LANES * size_of::<f64>()) };
    // SAFETY: by its size a vector holds its doubles and nothing else, and any bits are valid there.
    unsafe {
        std::slice::from_raw_parts_mut(vectors.as_mut_ptr().cast(), vectors.len() * S::F64_LANES)
    }
}

impl<'a, S: Isa> Grid<'a, S> {
    pub fn new(isa: S, effects: Effects<'a>) -> Self {
        let (layout, lanes, waves) = (effects.layout, S::F64_LANES, effects.waves());
        let (mut strips, mut places, mut origins) = (Vec::<Strip>::new(), Vec::new(), vec![0]);
        for network in &layout.networks {
            origins.push(origins[origins.len() - 1] + network.rows.len().div_ceil(lanes));
        }
        let (mut heights, first_wave) = (Vec::new(), &layout.runs[..layout.runs.len() / waves]);
        for runs in first_wave.chunk_by(|a, b| a.column == b.column) {
            let (network, column) = (runs[0].network, runs[0].column);
            let rows = &layout.networks[network].rows;
            let top = (runs[0].row - rows.start) / lanes;
            let height = rows.len().div_ceil(lanes) - top;
            let start = strips.last().map_or(0, |strip| strip.cells.end);
            for run in runs {
                places.push(start * lanes + run.row - rows.start - top * lanes);
                heights.push(height * lanes);
            }
            strips.push(Strip {
                network,
                column,
                top,
                height,
                cells: start..start + waves * height,
            });
        }
        let in_wave =
            |wave| places.iter().zip(&heights).map(move |(at, height)| at + wave * height);
        let places = (0..waves).flat_map(in_wave).collect();
        let firsts = (layout.networks.iter())
            .map(|network| [effects.row(network.rows.start), effects.column(network.columns.start)])
            .collect();
        Self { isa, effects, strips, origins, places, firsts }
    }

    pub fn filled(&self, team: Team, value: f64) -> Result<Cells<S>> {
        team.filled(self.strips.last().map_or(0, |strip| strip.cells.end), self.isa.splat(value))
    }

    /// Calls `visit` with each cell in use and its value in the variable `values`.
    #[inline(always)]
    pub fn load(&self, values: &[f64], out: &mut [Lanes<S>], visit: impl Fn(&mut f64, f64)) {
        let out = doubles(out);
        for (run, &place) in self.effects.layout.runs.iter().zip(&self.places) {
            for (out, &value) in out[place..].iter_mut().zip(&values[run.slots()]) {
                visit(out, value);
            }
        }
    }

    /// Writes the cells in use to a variable, after multiplying each by the root of its weight.
    pub fn store(&self, cells: &mut [Lanes<S>], weights: &mut [Lanes<S>], out: &mut [f64]) {
        let cells = doubles(cells);
        self.isa.run(
            #[inline(always)]
            || cells.iter_mut().zip(doubles(weights)).for_each(|(x, weight)| *x *= weight.sqrt()),
        );
        self.copy(cells, out);
    }

    /// Writes the cells in use to a variable.
    pub fn copy(&self, cells: &[f64], out: &mut [f64]) {
        for (run, &place) in self.effects.layout.runs.iter().zip(&self.places) {
            out[run.slots()].copy_from_slice(&cells[place..][..run.len]);
        }
    }

    pub fn margins(&self) -> Margins<S> {
        Margins {
            rows: vec![self.isa.zero(); self.origins[self.origins.len() - 1]],
            columns: vec![0.0; self.effects.layout.units],
        }
    }

    /// Lays out the effects `a`.
    #[inline(always)]
    pub fn expand(&self, a: &[f64], out: &mut Margins<S>) {
        for (at, network) in self.effects.layout.networks.iter().enumerate() {
            let ([row, column], height) = (self.firsts[at], network.rows.len());
            let rows = doubles(&mut out.rows[self.origins[at]..]);
            rows[..height].copy_from_slice(&a[row..][..height]);
            let own = a[self.effects.network(at)];
            for (out, column) in out.columns[network.columns.clone()].iter_mut().zip(&a[column..]) {
                *out = column + own;
            }
        }
    }

    /// Moves the totals of the effects that the model has to `out`, and leaves zeros.
    #[inline(always)]
    pub fn collapse(&self, totals: &mut Margins<S>, out: &mut [f64]) {
        let [by_row, by_column, by_network] = self.effects.steps().map(|x| f64::from(x.is_some()));
        for (at, network) in self.effects.layout.networks.iter().enumerate() {
            let [row, column] = self.firsts[at];
            let rows = &doubles(&mut totals.rows[self.origins[at]..])[..network.rows.len()];
            let columns = &totals.columns[network.columns.clone()];
            add_scaled(&mut out[row..], by_row, rows);
            add_scaled(&mut out[column..], by_column, columns);
            if by_network > 0.0 {
                out[self.effects.network(at)] += columns.iter().sum::<f64>();
            }
        }
        totals.rows.fill(self.isa.zero());
    }

    /// Writes the sum of each cell's effects on a strip.
    #[inline(always)]
    pub fn spread(&self, strip: &Strip, effects: &Margins<S>, out: &mut [Lanes<S>]) {
        let (mut network, mut column) = (strip.network, strip.column);
        for out in out.chunks_exact_mut(strip.height) {
            let shared = self.isa.splat(effects.columns[column]);
            let rows = &effects.rows[self.origins[network] + strip.top..];
            for (out, &row) in out.iter_mut().zip(rows) {
                *out = row + shared;
            }
            (network, column) = (network + 1, column + self.effects.layout.subjects);
        }
    }

    /// Multiplies a strip's `values` by its `weights`, and adds them to the `totals`.
    #[inline(always)]
    pub fn gather(
        &self,
        strip: &Strip,
        (values, weights): (&mut [Lanes<S>], &[Lanes<S>]),
        totals: &mut Margins<S>,
    ) {
        let (mut network, mut column, mut at) = (strip.network, strip.column, 0);
        while at < values.len() {
            let rows = &mut totals.rows[self.origins[network] + strip.top..][..strip.height];
            let mut sum = self.isa.zero();
            for ((row, value), &weight) in
                rows.iter_mut().zip(&mut values[at..]).zip(&weights[at..])
            {
                *value = *value * weight;
                *row += *value;
                sum += *value;
            }
            totals.columns[column] = sum.total();
            (network, column) = (network + 1, column + self.effects.layout.subjects);
            at += strip.height;
        }
    }

    /// The same for the `effects` less their pairs' `means`, which need not be written out.
    #[inline(always)]
    pub fn gather_effects(
        &self,
        strip: &Strip,
        (effects, means): (&Margins<S>, &[Lanes<S>]),
        mut weights: &[Lanes<S>],
        totals: &mut Margins<S>,
    ) {
        let (mut network, mut column) = (strip.network, strip.column);
        while let Some((own, later)) = weights.split_at_checked(strip.height) {
            let (top, shared) =
                (self.origins[network] + strip.top, self.isa.splat(effects.columns[column]));
            let (rows, mut sum) = (effects.rows[top..].iter().zip(means), self.isa.zero());
            for ((total, &weight), (&row, &mean)) in
                totals.rows[top..].iter_mut().zip(own).zip(rows)
            {
                let value = (row + shared - mean) * weight;
                *total += value;
                sum += value;
            }
            totals.columns[column] = sum.total();
            (network, column, weights) =
                (network + 1, column + self.effects.layout.subjects, later);
        }
    }

    /// Adds each pair's weighted sum of the `effects` on a strip to `out`.
    #[inline(always)]
    pub fn add_pair_sums(
        &self,
        strip: &Strip,
        effects: &Margins<S>,
        mut weights: &[Lanes<S>],
        out: &mut [Lanes<S>],
    ) {
        let (mut network, mut column) = (strip.network, strip.column);
        while let Some((own, later)) = weights.split_at_checked(strip.height) {
            let shared = self.isa.splat(effects.columns[column]);
            let rows = &effects.rows[self.origins[network] + strip.top..];
            for ((sum, &weight), &row) in out.iter_mut().zip(own).zip(rows) {
                *sum = sum.plus_product(row + shared, weight);
            }
            (network, column, weights) =
                (network + 1, column + self.effects.layout.subjects, later);
        }
    }

    /// Writes each pair's sum of the products of two variables on a strip.
    #[inline(always)]
    pub fn pair_sums(&self, a: &[Lanes<S>], b: &[Lanes<S>], out: &mut [Lanes<S>]) {
        let (height, b) = (out.len(), &b[..a.len()]);
        for (mut at, out) in out.iter_mut().enumerate() {
            let mut sum = self.isa.zero();
            while at < a.len() {
                sum = sum.plus_product(a[at], b[at]);
                at += height;
            }
            *out = sum;
        }
    }
}
