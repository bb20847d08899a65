//! Unit sums U(z) of products of linear forms, and the robust covariance that is built from them.

use super::centred::Centred;
use super::effects::Effects;
use crate::data::layout::Run;
use crate::data::vector::{LINE, add_products, add_scaled, aligned, dot, vectorised};
use crate::{Mode, Result, Span, Variance};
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
    /// Each cell that it is part of; but one within a cluster counts for its row's unit alone.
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
    /// carry the root of the weights. A run is followed by itself in the later waves.
    #[inline(always)]
    pub fn evaluate(&self, forms: &[Form], visit: impl FnMut(&Run, &[f64])) -> Result<()> {
        self.evaluate_on(self.model.layout.across_waves(), forms, visit)
    }

    /// The same on some `runs`, which need not be the layout's own.
    #[inline(always)]
    pub fn evaluate_on<'r>(
        &self,
        runs: impl Iterator<Item = &'r Run>,
        forms: &[Form],
        mut visit: impl FnMut(&Run, &[f64]),
    ) -> Result<()> {
        let stride = self.model.layout.longest;
        let mut columns = self.team.filled((self.width() + 1) * stride + LINE, 0.0)?;
        let mut values = self.team.filled(forms.len() * stride + LINE, 0.0)?;
        let columns = &mut aligned(&mut columns)[..(self.width() + 1) * stride];
        let values = &mut aligned(&mut values)[..forms.len() * stride];
        vectorised(
            #[inline(always)]
            || {
                for run in runs {
                    self.team.check()?;
                    self.load(run, columns, stride);
                    for (form, out) in forms.iter().zip(values.chunks_exact_mut(stride)) {
                        let out = &mut out[..run.len];
                        let parts = form.iter().zip(columns.chunks_exact(stride));
                        let mut parts = parts.filter(|part| *part.0 != 0.0);
                        let Some((weight, column)) = parts.next() else {
                            out.fill(0.0);
                            continue;
                        };
                        for (out, x) in out.iter_mut().zip(column) {
                            *out = weight * x;
                        }
                        for (&weight, column) in parts {
                            add_scaled(out, weight, column);
                        }
                    }
                    visit(run, values);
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
        self.team.sum(&self.model.layout.parts(), |runs| self.sums_on(runs, forms, pairs, count))
    }

    fn sums_on(
        &self,
        runs: &[Run],
        forms: &[Form],
        pairs: &[(usize, usize)],
        count: Count,
    ) -> Result<Vec<f64>> {
        let (units, stride) = (self.model.layout.units, self.model.layout.longest);
        let (mut sums, mut within) = (self.team.filled(pairs.len() * units, 0.0)?, Vec::new());
        self.evaluate_on(
            runs.iter(),
            forms,
            #[inline(always)]
            |run, values| {
                if count == Count::Involved {
                    within.clear();
                    within.extend(self.model.layout.clusters.within(run));
                }
                for (&(a, b), sums) in pairs.iter().zip(sums.chunks_exact_mut(units)) {
                    let (a, b) =
                        (&values[a * stride..][..run.len], &values[b * stride..][..run.len]);
                    if count == Count::Column {
                        sums[run.column] += 2.0 * dot(a, b);
                        continue;
                    }
                    sums[run.column] += add_products(&mut sums[run.rows()], a, b);
                    sums[run.column] -= within.iter().map(|&at| a[at] * b[at]).sum::<f64>();
                }
            },
        )?;
        Ok(sums)
    }

    /// Adds to the `Involved` sums of `pairs` what a fit loses besides, when the effect of a cell's
    /// other unit moves too: Σ w a × Σ w b over that effect's remaining weight, the sums being over
    /// the waves that the effect lasts. That leaves out only how those effects then move one another.
    /// The last form is the constant.
    pub fn add_effects(
        &self,
        forms: &[Form],
        pairs: &[(usize, usize)],
        sums: &mut [f64],
    ) -> Result<()> {
        let kind = Effects::of(self.model).kind;
        for span in [Span::AllWaves, Span::EachWave] {
            let sides = [kind.rows, kind.columns].map(|side| f64::from(side == Some(span)));
            if sides != [0.0; 2] {
                self.add_span(span, sides, forms, pairs, sums)?;
            }
        }
        Ok(())
    }

    /// The same for the effects of one span. The rows and the columns each have 1 if theirs are such.
    fn add_span(
        &self,
        span: Span,
        [rows, columns]: [f64; 2],
        forms: &[Form],
        pairs: &[(usize, usize)],
        sums: &mut [f64],
    ) -> Result<()> {
        let (layout, effects, last) = (self.model.layout, Effects::of(self.model), forms.len() - 1);
        let (longest, mut totals) = (layout.longest, vec![0.0; forms.len() * layout.longest]);
        let (mut by_row, mut by_column) = (vec![0.0; longest], vec![0.0; longest]);
        self.evaluate(
            forms,
            #[inline(always)]
            |run, values| {
                let roots = &values[last * longest..][..run.len];
                for (totals, values) in
                    totals.chunks_exact_mut(longest).zip(values.chunks_exact(longest))
                {
                    for ((total, value), root) in totals.iter_mut().zip(values).zip(roots) {
                        *total += value * root;
                    }
                }
                if span == Span::AllWaves && run.column + layout.subjects < layout.units {
                    return;
                }
                // An effect with no other cell leaves nothing of these.
                let gain = |mass: f64, own: f64| {
                    if mass - own > 1e-9 * mass { 1.0 / (mass - own) } else { 0.0 }
                };
                for (at, row) in run.rows().enumerate() {
                    let (own, apart) = (totals[last * longest + at], f64::from(row != run.column));
                    by_row[at] =
                        columns * apart * gain(self.masses[effects.column(run.column)], own);
                    by_column[at] = rows * apart * gain(self.masses[effects.row(row)], own);
                }
                for (&(a, b), sums) in pairs.iter().zip(sums.chunks_exact_mut(layout.units)) {
                    let (a, b, mut column) = (&totals[a * longest..], &totals[b * longest..], 0.0);
                    for (at, sum) in sums[run.rows()].iter_mut().enumerate() {
                        *sum += a[at] * b[at] * by_row[at];
                        column += a[at] * b[at] * by_column[at];
                    }
                    sums[run.column] += column;
                }
                totals.fill(0.0);
            },
        )
    }

    /// The robust covariance of the totals of those products: Σ s sᵀ over the clusters' scores s.
    pub fn covariance(&self, forms: &[Form], pairs: &[(usize, usize)]) -> Result<Mat<f64>> {
        let layout = self.model.layout;
        let count = if layout.clusters.declared { Count::Involved } else { self.count() };
        let mut sums = self.unit_sums(forms, pairs, count)?;
        sums.chunks_exact_mut(layout.units).for_each(|sums| layout.clusters.pool(sums));
        let scores = MatRef::from_column_major_slice(&sums, layout.units, pairs.len());
        let scores = scores.subrows(0, layout.clusters.count);
        let covariance = gram(scores);
        if self.model.variance == Variance::Dyadic {
            Ok(covariance - self.own_products(forms, pairs)?)
        } else {
            Ok(covariance)
        }
    }

    /// Σ z zᵀ over unordered pairs of units, z being the products summed over the pair's cells in
    /// every wave.
    pub fn own_products(&self, forms: &[Form], pairs: &[(usize, usize)]) -> Result<Mat<f64>> {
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
                    let mirror = Run { slot, len: 1, row: run.column, column: row, ..*run };
                    self.load(&mirror, &mut column, 1);
                    mirrored
                        .iter_mut()
                        .zip(forms)
                        .for_each(|(value, form)| *value = dot(form, &column));
                }
                // A pair with two cells is met twice.
                let share = if two_way { std::f64::consts::FRAC_1_SQRT_2 } else { 1.0 };
                for (index, &(a, b)) in pairs.iter().enumerate() {
                    let own = values[a * stride + at] * values[b * stride + at];
                    products[index * stride + at] += share * (own + mirrored[a] * mirrored[b]);
                }
            }
            if run.column + layout.subjects < layout.units {
                return;
            }
            let z =
                MatRef::from_column_major_slice(&products, stride, pairs.len()).subrows(0, run.len);
            total += gram(z);
            products.fill(0.0);
        })?;
        Ok(total)
    }
}

/// xᵀ x. faer's product would take its large buffer on every thread that refits.
fn gram(x: MatRef<f64>) -> Mat<f64> {
    Mat::from_fn(x.ncols(), x.ncols(), |a, b| x.col(a).transpose() * x.col(b))
}
