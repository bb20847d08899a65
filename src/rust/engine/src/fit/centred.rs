//! Columns as every fit sees them: scaled, less the absorbed effects, weighted, and zero at holes.

use super::effects::Effects;
use super::estimable::Estimable;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{LINE, add_scaled, dot, prefetch, vectorised};
use crate::{Model, Result, Team};

/// Subtracted in two steps: `shift` is one of the column's own values, so a large offset cancels
/// exactly and the mean is found from small numbers.
#[derive(Clone, Copy, Default)]
struct Centre {
    shift: f64,
    mean: f64,
}

/// `value`, or zero where `factor` is. An `if` would make the compiler mask the loads, which is slow.
#[inline(always)]
fn unless_zero(factor: f64, value: f64) -> f64 {
    f64::from_bits(value.to_bits() & u64::from(factor > 0.0).wrapping_neg())
}

/// A view of some columns. Nothing is copied until a run is loaded.
pub struct Centred<'a> {
    pub team: Team<'a>,
    pub model: &'a Model<'a>,
    pub complete: &'a Complete,
    pub columns: Vec<&'a [f64]>,
    weights: Option<&'a [f64]>,
    /// For each column, the power of two that brings it near 1, so that squares stay in range.
    pub scales: Vec<f64>,
    /// By network, then column.
    centres: Vec<Centre>,
    /// The total weight of each network.
    pub totals: Vec<f64>,
    /// With effects, each column's, and whether they leave anything of it.
    effects: Vec<(Vec<f64>, bool)>,
    /// With effects, the total weight of each.
    pub masses: Vec<f64>,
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
        let scales = vec![1.0; columns.len()];
        let mut this = Self {
            team,
            model,
            complete,
            columns,
            weights,
            scales,
            centres,
            totals,
            effects: Vec::new(),
            masses: Vec::new(),
        };
        // Scaling by a power of two is exact, so one pass finds both the scales and the centres,
        // unless the values are so large or small that their sums must be scaled first.
        this.scales = this.find_centres()?;
        let moderate = |x: &f64| (1e-100..1e100).contains(x);
        if this.scales.iter().chain(&this.totals).all(moderate) {
            for (centre, scale) in this.centres.iter_mut().zip(this.scales.iter().cycle()) {
                *centre = Centre { shift: centre.shift * scale, mean: centre.mean * scale };
            }
        } else {
            this.centres.fill(Centre::default());
            this.find_centres()?;
        }
        if model.effects.is_some() {
            this.absorb_effects()?;
        }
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

    /// A value of a column, scaled and less its network's centre.
    pub fn of(&self, network: usize, column: usize, value: f64) -> f64 {
        let centre = self.centres[network * self.width() + column];
        value * self.scales[column] - centre.shift - centre.mean
    }

    /// How many intercepts and effects are absorbed.
    pub fn absorbed(&self) -> Result<usize> {
        if self.model.effects.is_some() {
            return Ok(Estimable::new(self.team, Effects::of(self.model), self.complete)?.rank());
        }
        Ok(self.totals.iter().filter(|&&total| self.model.intercept && total > 0.0).count())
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

    /// Writes a run's weights, which are zero at holes.
    #[inline(always)]
    pub fn load_weights(&self, run: &Run, out: &mut [f64]) {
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
    pub fn load_column(&self, run: &Run, column: usize, factors: &[f64], out: &mut [f64]) {
        let Centre { shift, mean } = self.centres[run.network * self.width() + column];
        let scale = self.scales[column];
        for ahead in run.slots().step_by(LINE) {
            prefetch(self.columns[column], ahead + run.len);
        }
        if let Some((effects, _)) = self.effects.get(column) {
            Effects::of(self.model).on(run, effects, out, |out, effect| *out = effect);
        }
        let cells = out.iter_mut().zip(&self.columns[column][run.slots()]).zip(factors);
        match self.effects.get(column) {
            None => {
                for ((out, x), &factor) in cells {
                    *out = unless_zero(factor, (x * scale - shift - mean) * factor);
                }
            }
            Some((_, false)) => out[..run.len].fill(0.0),
            Some((_, true)) => {
                for ((out, x), &factor) in cells {
                    *out = unless_zero(factor, (x * scale - shift - mean - *out) * factor);
                }
            }
        }
    }

    /// Writes all that a column loses on a run, in its own units.
    pub fn write_effects(&self, run: &Run, column: usize, out: &mut [f64]) {
        let (centre, scale) = (self.centre(run.network, column), self.scales[column]);
        let effects = &self.effects[column].0;
        Effects::of(self.model).on(run, effects, out, |out, own| *out = (centre + own) / scale);
    }

    fn absorb_effects(&mut self) -> Result<()> {
        let (team, effects) = (self.team, Effects::of(self.model));
        self.masses = effects.totals(team, |run, out| self.load_weights(run, out))?;
        for column in 0..self.width() {
            let before = self.moments(column)?;
            let least = self.model.tolerance.powi(2) * before.1;
            let found = effects.solve(
                team,
                #[inline(always)]
                |run, out| self.load_weights(run, out),
                before,
                &self.masses,
            )?;
            self.effects.push((found, true));
            if self.moments(column)?.1 <= least {
                self.effects[column].1 = false;
            }
        }
        Ok(())
    }

    /// DᵀW x and xᵀW x of a column as it stands, D being the dummies of the effects.
    fn moments(&self, column: usize) -> Result<(Vec<f64>, f64)> {
        let (mut roots, mut squares) = (vec![0.0; self.model.layout.longest], 0.0);
        let totals = Effects::of(self.model).totals(
            self.team,
            #[inline(always)]
            |run, out| {
                let roots = &mut roots[..run.len];
                self.load_weights(run, roots);
                roots.iter_mut().for_each(|weight| *weight = weight.sqrt());
                self.load_column(run, column, roots, out);
                squares += dot(out, out);
                out.iter_mut().zip(roots).for_each(|(out, root)| *out *= *root);
            },
        )?;
        Ok((totals, squares))
    }

    /// The largest power of two in a run of a column, on the complete cells.
    #[inline(always)]
    fn magnitude(&self, run: &Run, column: usize) -> f64 {
        const EXPONENT: i64 = 0x7ff << 52;
        let (values, mut largest) = (&self.columns[column][run.slots()], 0);
        if let Some(flags) = &self.complete.flags {
            for (x, &flag) in values.iter().zip(&flags[run.slots()]) {
                largest = largest.max((x.to_bits() as i64 & EXPONENT) * i64::from(flag));
            }
        } else {
            for x in values {
                largest = largest.max(x.to_bits() as i64 & EXPONENT);
            }
        }
        f64::from_bits(largest as u64)
    }

    /// Finds the centres under the present scales, and gives the scales that the columns call for.
    fn find_centres(&mut self) -> Result<Vec<f64>> {
        let (layout, width) = (self.model.layout, self.width());
        let centred = if self.model.intercept { width } else { 0 };
        for (index, network) in layout.networks.iter().enumerate() {
            let mut slots = layout.runs[network.runs.clone()].iter().flat_map(Run::slots);
            let Some(first) = slots.find(|&slot| self.complete.has(slot)) else { continue };
            for column in 0..centred {
                self.centres[index * width + column].shift =
                    self.columns[column][first] * self.scales[column];
            }
        }
        let mut sums = vec![0.0; self.totals.len() * (centred + 1)];
        let mut largest = vec![f64::MIN_POSITIVE; width];
        for (part, most) in
            self.team.map(&layout.parts(), |runs| self.weighted_sums(runs, centred))?
        {
            add_scaled(&mut sums, 1.0, &part);
            largest.iter_mut().zip(most).for_each(|(largest, own)| *largest = own.max(*largest));
        }
        for (index, sums) in sums.chunks_exact(centred + 1).enumerate() {
            let total = sums[centred];
            self.totals[index] = total;
            for (centre, sum) in self.centres[index * width..].iter_mut().zip(&sums[..centred]) {
                centre.mean = if total > 0.0 { sum / total } else { 0.0 };
            }
        }
        Ok(largest.into_iter().map(f64::recip).collect())
    }

    /// For each network, the sums over `runs` of the first `count` columns and of the weights; and
    /// each column's magnitude.
    fn weighted_sums(&self, runs: &[Run], count: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        let mut largest = vec![0.0; self.width()];
        let ones = vec![1.0; self.model.layout.longest];
        let (mut weights, mut values) = (ones.clone(), ones.clone());
        let mut sums = vec![0.0; self.totals.len() * (count + 1)];
        vectorised(
            #[inline(always)]
            || {
                for run in runs {
                    self.team.check()?;
                    let (weights, sums) =
                        (&mut weights[..run.len], &mut sums[run.network * (count + 1)..]);
                    self.load_weights(run, weights);
                    sums[count] += dot(weights, &ones);
                    for (column, sum) in sums[..count].iter_mut().enumerate() {
                        self.load_column(run, column, weights, &mut values);
                        *sum += dot(&values[..run.len], &ones);
                    }
                    for (column, largest) in largest.iter_mut().enumerate() {
                        *largest = self.magnitude(run, column).max(*largest);
                    }
                }
                Ok(())
            },
        )?;
        Ok((sums, largest))
    }
}
