//! Columns as every fit sees them: scaled, centred in each network, weighted, and zero at holes.

use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{dot, vectorised};
use crate::{Model, Result, Team};

/// Subtracted in two steps: `shift` is one of the column's own values, so a large offset cancels
/// exactly and the mean is found from small numbers.
#[derive(Clone, Copy, Default)]
struct Centre {
    shift: f64,
    mean: f64,
}

/// A view of some columns. Nothing is copied until a run is loaded.
pub struct Centred<'a> {
    pub team: Team<'a>,
    pub model: &'a Model<'a>,
    pub complete: &'a Complete,
    columns: Vec<&'a [f64]>,
    weights: Option<&'a [f64]>,
    /// For each column, the power of two that brings it near 1, so that squares stay in range.
    pub scales: Vec<f64>,
    /// By network, then column.
    centres: Vec<Centre>,
    /// The total weight of each network.
    pub totals: Vec<f64>,
}

impl<'a> Centred<'a> {
    pub fn new(
        team: Team<'a>,
        model: &'a Model<'a>,
        complete: &'a Complete,
        columns: Vec<&'a [f64]>,
        weights: Option<&'a [f64]>,
    ) -> Result<Self> {
        let networks = model.layout.networks.len();
        let centres = vec![Centre::default(); networks * columns.len()];
        let totals = vec![0.0; networks];
        let mut this =
            Self { team, model, complete, columns, weights, scales: Vec::new(), centres, totals };
        this.scales =
            this.columns.iter().map(|column| this.scale_of(column)).collect::<Result<_>>()?;
        this.find_centres()?;
        Ok(this)
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// What was subtracted from a scaled column in a network.
    pub fn centre(&self, network: usize, column: usize) -> f64 {
        let centre = self.centres[network * self.width() + column];
        centre.shift + centre.mean
    }

    /// The scaled and centred value in a slot.
    #[inline(always)]
    pub fn value(&self, network: usize, column: usize, slot: usize) -> f64 {
        let centre = self.centres[network * self.width() + column];
        self.columns[column][slot] * self.scales[column] - centre.shift - centre.mean
    }

    /// Writes a run of each column to `out`, `stride` apart, and then the root of the weights.
    #[inline(always)]
    pub fn load(&self, run: &Run, out: &mut [f64], stride: usize) {
        let (out, roots) = out.split_at_mut(self.width() * stride);
        let roots = &mut roots[..run.len];
        self.load_weights(run, roots);
        if self.weights.is_some() {
            roots.iter_mut().for_each(|weight| *weight = weight.sqrt());
        }
        for (column, out) in out.chunks_exact_mut(stride).enumerate() {
            self.load_column(run, column, roots, out);
        }
    }

    #[inline(always)]
    fn load_weights(&self, run: &Run, out: &mut [f64]) {
        match self.weights {
            Some(weights) => out.copy_from_slice(&weights[run.slots()]),
            None => out.fill(1.0),
        }
        if let Some(flags) = &self.complete.flags {
            for (out, &flag) in out.iter_mut().zip(&flags[run.slots()]) {
                *out = if flag { *out } else { 0.0 };
            }
        }
    }

    /// Writes one column times `factors`; a zero factor also hides a hole.
    #[inline(always)]
    fn load_column(&self, run: &Run, column: usize, factors: &[f64], out: &mut [f64]) {
        let Centre { shift, mean } = self.centres[run.network * self.width() + column];
        let scale = self.scales[column];
        for ((out, x), &factor) in
            out.iter_mut().zip(&self.columns[column][run.slots()]).zip(factors)
        {
            *out = if factor > 0.0 { (x * scale - shift - mean) * factor } else { 0.0 };
        }
    }

    fn scale_of(&self, column: &[f64]) -> Result<f64> {
        const EXPONENT: i64 = 0x7ff << 52;
        let exponent = |x: &f64| x.to_bits() as i64 & EXPONENT;
        let mut largest = 0;
        vectorised(
            #[inline(always)]
            || {
                for run in &self.model.layout.runs {
                    self.team.check()?;
                    let values = column[run.slots()].iter();
                    largest = match &self.complete.flags {
                        None => values.map(exponent).fold(largest, i64::max),
                        Some(flags) => values
                            .zip(&flags[run.slots()])
                            .map(|(x, &flag)| exponent(x) * i64::from(flag))
                            .fold(largest, i64::max),
                    };
                }
                Ok(())
            },
        )?;
        Ok(1.0 / f64::from_bits(largest as u64).max(f64::MIN_POSITIVE))
    }

    fn find_centres(&mut self) -> Result<()> {
        let (layout, width) = (self.model.layout, self.width());
        let centred = if self.model.intercept { width } else { 0 };
        let ones = vec![1.0; layout.longest];
        let (mut weights, mut values) = (ones.clone(), ones.clone());
        for (index, network) in layout.networks.iter().enumerate() {
            let runs = &layout.runs[network.runs.clone()];
            let Some(first) =
                runs.iter().flat_map(Run::slots).find(|&slot| self.complete.has(slot))
            else {
                continue;
            };
            for column in 0..centred {
                self.centres[index * width + column].shift =
                    self.columns[column][first] * self.scales[column];
            }
            let (mut sums, mut total) = (vec![0.0; centred], 0.0);
            vectorised(
                #[inline(always)]
                || {
                    for run in runs {
                        self.team.check()?;
                        let weights = &mut weights[..run.len];
                        self.load_weights(run, weights);
                        total += dot(weights, &ones);
                        for (column, sum) in sums.iter_mut().enumerate() {
                            self.load_column(run, column, weights, &mut values);
                            *sum += dot(&values[..run.len], &ones);
                        }
                    }
                    Ok(())
                },
            )?;
            self.totals[index] = total;
            for (column, sum) in sums.iter().enumerate() {
                self.centres[index * width + column].mean =
                    if total > 0.0 { sum / total } else { 0.0 };
            }
        }
        Ok(())
    }
}
