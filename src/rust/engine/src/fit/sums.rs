//! Unit sums U(z) of products of linear forms, and the robust covariance that is built from them.

use super::centred::Centred;
use super::effects::Effects;
use crate::data::layout::Run;
use crate::data::vector::{add_scaled, dot, vectorised};
use crate::{Mode, Result, Variance};
use faer::{Mat, MatRef};

/// A linear combination of the centred columns and, last, the constant.
pub type Form = Vec<f64>;

/// Which cells make a unit's sum.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Count {
    /// Its row and its column, so a loop counts twice.
    RowAndColumn,
    /// Its column, twice.
    Column,
    /// Each cell that it is part of, once.
    Involved,
}

impl Centred<'_> {
    /// How the model's variance sums a unit's cells. In a graph the row is the column.
    pub fn count(&self) -> Count {
        let by_column =
            self.model.variance == Variance::Column && self.model.layout.mode == Mode::Digraph;
        if by_column { Count::Column } else { Count::RowAndColumn }
    }

    /// Calls `visit` with each run and the forms' values on it, `layout.longest` apart. The values
    /// carry the root of the weights.
    #[inline(always)]
    pub fn evaluate(&self, forms: &[Form], mut visit: impl FnMut(&Run, &[f64])) -> Result<()> {
        let stride = self.model.layout.longest;
        let mut columns = self.team.filled((self.width() + 1) * stride, 0.0)?;
        let mut values = self.team.filled(forms.len() * stride, 0.0)?;
        vectorised(
            #[inline(always)]
            || {
                for run in &self.model.layout.runs {
                    self.team.check()?;
                    self.load(run, &mut columns, stride);
                    for (form, out) in forms.iter().zip(values.chunks_exact_mut(stride)) {
                        let out = &mut out[..run.len];
                        out.fill(0.0);
                        for (&weight, column) in form.iter().zip(columns.chunks_exact(stride)) {
                            if weight != 0.0 {
                                add_scaled(out, weight, column);
                            }
                        }
                    }
                    visit(run, &values);
                }
                Ok(())
            },
        )
    }

    /// For each of the `pairs` of forms in turn, every unit's sum of their product.
    pub fn unit_sums(
        &self,
        forms: &[Form],
        pairs: &[(usize, usize)],
        count: Count,
    ) -> Result<Vec<f64>> {
        let (units, stride) = (self.model.layout.units, self.model.layout.longest);
        let mut sums = self.team.filled(pairs.len() * units, 0.0)?;
        self.evaluate(
            forms,
            #[inline(always)]
            |run, values| {
                if count == Count::Involved && self.model.unit_effects {
                    return self.add_leveraged(run, values, pairs, &mut sums);
                }
                for (&(a, b), sums) in pairs.iter().zip(sums.chunks_exact_mut(units)) {
                    let (a, b) =
                        (&values[a * stride..][..run.len], &values[b * stride..][..run.len]);
                    if count == Count::Column {
                        sums[run.column] += 2.0 * dot(a, b);
                        continue;
                    }
                    sums[run.column] += dot(a, b);
                    for ((sum, a), b) in sums[run.rows()].iter_mut().zip(a).zip(b) {
                        *sum += a * b;
                    }
                    if count == Count::Involved && run.rows().contains(&run.column) {
                        sums[run.column] -= a[run.column - run.row] * b[run.column - run.row];
                    }
                }
            },
        )?;
        Ok(sums)
    }

    /// Adds a run's products as a fit loses them with a unit. The effect of the cell's other unit
    /// moves too, which divides the loss by one less the cell's share of that effect's weight. That
    /// leaves out only how those effects then move one another.
    #[inline(always)]
    fn add_leveraged(&self, run: &Run, values: &[f64], pairs: &[(usize, usize)], sums: &mut [f64]) {
        let (layout, effects) = (self.model.layout, Effects(self.model.layout));
        let waves = (layout.units / layout.subjects) as f64;
        let gain = |weight: f64, mass: f64| {
            if weight > 0.0 { 1.0 / (1.0 - waves * weight / mass).max(0.1) } else { 0.0 }
        };
        let mut by_row = vec![0.0; run.len];
        self.load_weights(run, &mut by_row);
        let masses = &self.masses[effects.row(run.row)..];
        let by_column: Vec<f64> =
            by_row.iter().zip(masses).map(|(&w, &mass)| gain(w, mass)).collect();
        by_row.iter_mut().for_each(|w| *w = gain(*w, self.masses[effects.column(run.column)]));
        if run.rows().contains(&run.column) {
            by_row[run.column - run.row] = 0.0;
        }
        let mut products = vec![0.0; run.len];
        for (&(a, b), sums) in pairs.iter().zip(sums.chunks_exact_mut(layout.units)) {
            let (a, b) = (&values[a * layout.longest..], &values[b * layout.longest..]);
            products.iter_mut().zip(a).zip(b).for_each(|((out, a), b)| *out = a * b);
            sums[run.column] += dot(&products, &by_column);
            for ((sum, product), gain) in sums[run.rows()].iter_mut().zip(&products).zip(&by_row) {
                *sum += product * gain;
            }
        }
    }

    /// The robust covariance of the totals of those products: Σ s sᵀ over the units' scores s.
    pub fn covariance(&self, forms: &[Form], pairs: &[(usize, usize)]) -> Result<Mat<f64>> {
        let (layout, mut sums) = (self.model.layout, self.unit_sums(forms, pairs, self.count())?);
        sums.chunks_exact_mut(layout.units).for_each(|sums| layout.pool(sums));
        let scores = MatRef::from_column_major_slice(&sums, layout.units, pairs.len());
        let scores = scores.subrows(0, layout.subjects);
        let covariance = scores.transpose() * scores;
        if self.model.variance == Variance::Dyadic {
            Ok(covariance - self.own_products(forms, pairs)?)
        } else {
            Ok(covariance)
        }
    }

    /// Σ z zᵀ over unordered pairs of units, z being the products summed over the pair's cells.
    fn own_products(&self, forms: &[Form], pairs: &[(usize, usize)]) -> Result<Mat<f64>> {
        let (layout, stride) = (self.model.layout, self.model.layout.longest);
        let mut total = Mat::zeros(pairs.len(), pairs.len());
        let mut products = self.team.filled(pairs.len() * stride, 0.0)?;
        let (mut column, mut mirrored) = (vec![0.0; self.width() + 1], vec![0.0; forms.len()]);
        self.evaluate(forms, |run, values| {
            for (at, row) in run.rows().enumerate() {
                let two_way = layout.mode == Mode::Digraph && row != run.column;
                mirrored.fill(0.0);
                if two_way {
                    let slot = layout.slot(run.network, run.column, row);
                    self.load(&Run { slot, len: 1, ..*run }, &mut column, 1);
                    mirrored
                        .iter_mut()
                        .zip(forms)
                        .for_each(|(value, form)| *value = dot(form, &column));
                }
                // A pair with two cells is met twice.
                let share = if two_way { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 };
                for (index, &(a, b)) in pairs.iter().enumerate() {
                    let own = values[a * stride + at] * values[b * stride + at];
                    products[index * stride + at] = share * (own + mirrored[a] * mirrored[b]);
                }
            }
            let z =
                MatRef::from_column_major_slice(&products, stride, pairs.len()).subrows(0, run.len);
            total += z.transpose() * z;
        })?;
        Ok(total)
    }
}
