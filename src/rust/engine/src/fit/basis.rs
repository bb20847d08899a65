//! An orthonormal basis of some columns, by Householder QR over a few runs at a time.
//!
//! Only the triangular factor is kept. A basis column is a linear form in the centred columns and is
//! evaluated where it is needed, so a fit takes no memory that grows with the cells.

use super::centred::Centred;
use super::sums::Form;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{add_scaled, dot, normalise, vectorised};
use crate::{Model, Result, Team};
use faer::linalg::householder::make_householder_in_place;
use faer::linalg::triangular_inverse::invert_upper_triangular;
use faer::{ColMut, Mat, Par};

/// Rows that are folded into the factor together.
const BLOCK: usize = 512;

/// What is left of a column is rounding error when its values are this small, on a scale where the
/// largest value before centring is near 1.
const ROUNDING: f64 = 1e-15;

/// A fit is perfect when less than this share of the outcome's length is left.
const PERFECT: f64 = 1e-12;

/// centred columns = Q R, for the columns that add a direction.
pub struct Basis<'a> {
    pub centred: Centred<'a>,
    /// The columns that add a direction, in order.
    pub kept: Vec<usize>,
    /// Each column that adds none, followed by the columns that it is made of.
    pub dependencies: Vec<Vec<usize>>,
    /// R⁻¹ of the kept columns.
    inverse: Mat<f64>,
    /// The length of each centred column, the outcome last.
    pub lengths: Vec<f64>,
    /// Qᵀ outcome.
    pub projections: Vec<f64>,
    /// The length of the outcome's residual.
    pub remainder: f64,
}

impl<'a> Basis<'a> {
    /// The basis of `columns` on the `complete` cells, and where `outcome` stands to it.
    pub fn new(
        team: Team<'a>,
        model: &'a Model<'a>,
        complete: &'a Complete,
        columns: &[&'a [f64]],
        outcome: Option<&'a [f64]>,
        weights: Option<&'a [f64]>,
    ) -> Result<Self> {
        let all = columns.iter().copied().chain(outcome).collect();
        let centred = Centred::new(team, model, complete, all, weights)?;
        let whole = triangular_factor(&centred)?;
        let lengths: Vec<f64> = whole.col_iter().map(|column| column.norm_l2()).collect();
        let noise = ROUNDING * centred.totals.iter().sum::<f64>().sqrt();
        let mut order: Vec<usize> = (0..centred.width()).collect();
        let (mut r, mut dependencies, mut rank) = (whole.clone(), Vec::new(), 0);
        for column in 0..columns.len() {
            if r[(rank, rank)].abs() > noise.max(model.tolerance * lengths[column]) {
                rank += 1;
                continue;
            }
            let parts = inverted(&r, rank) * r.col(rank).subrows(0, rank);
            let matters = |&at: &usize| {
                (parts[at] * lengths[order[at]]).abs() > noise.max(1e-6 * lengths[column])
            };
            dependencies.push(
                std::iter::once(column)
                    .chain((0..rank).filter(matters).map(|at| order[at]))
                    .collect(),
            );
            order.remove(rank);
            r = refactored(&whole, &order);
        }
        let (mut projections, mut remainder) = (Vec::new(), 0.0);
        if outcome.is_some() {
            let floor = noise.max(PERFECT * lengths[columns.len()]);
            let cleaned = |x: f64| if x.abs() > floor { x } else { 0.0 };
            remainder = cleaned(r[(rank, rank)]).abs();
            projections = (0..rank).map(|at| r[(at, rank)]).collect();
        }
        order.truncate(rank);
        Ok(Self {
            centred,
            kept: order,
            dependencies,
            inverse: inverted(&r, rank),
            lengths,
            projections,
            remainder,
        })
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    /// The vector c for which a scaled column's coefficient is cᵀ Qᵀ y, if the data determine it.
    pub fn contrast(&self, column: usize) -> Option<Vec<f64>> {
        let entangled = self.dependencies.iter().any(|columns| columns.contains(&column));
        let at = self.kept.iter().position(|&kept| kept == column).filter(|_| !entangled)?;
        Some(self.inverse.row(at).iter().copied().collect())
    }

    /// Qᵀ x for kept column `at`, in its own units.
    pub fn coordinates(&self, at: usize) -> Vec<f64> {
        let mut x = vec![0.0; self.rank()];
        x[at] = 1.0 / self.centred.scales[self.kept[at]];
        for a in (0..=at).rev() {
            let later: f64 = (a + 1..=at).map(|b| self.inverse[(a, b)] * x[b]).sum();
            x[a] = (x[a] - later) / self.inverse[(a, a)];
        }
        x
    }

    /// Q v.
    pub fn combination(&self, v: &[f64]) -> Form {
        let mut form = vec![0.0; self.centred.width() + 1];
        for (&column, row) in self.kept.iter().zip(self.inverse.row_iter()) {
            form[column] = row.iter().zip(v).map(|(r, v)| r * v).sum();
        }
        form
    }

    /// The columns of Q.
    pub fn directions(&self) -> Vec<Form> {
        let unit =
            |at: usize| (0..self.rank()).map(|other| f64::from(other == at)).collect::<Vec<_>>();
        (0..self.rank()).map(|at| self.combination(&unit(at))).collect()
    }

    /// The outcome's residual; exactly zero in a perfect fit.
    pub fn residual(&self) -> Form {
        let mut form = vec![0.0; self.centred.width() + 1];
        if self.remainder > 0.0 {
            add_scaled(&mut form, -1.0, &self.combination(&self.projections));
            form[self.centred.width() - 1] = 1.0;
        }
        form
    }

    /// The column of ones.
    pub fn constant(&self) -> Form {
        (0..=self.centred.width()).map(|at| f64::from(at == self.centred.width())).collect()
    }

    /// The scale of the outcome, which is the last column.
    pub fn outcome_scale(&self) -> f64 {
        self.centred.scales[self.centred.width() - 1]
    }

    /// Writes the outcome's residuals in its own units, unweighted, to the complete cells of `out`.
    pub fn write_residuals(&self, out: &mut [f64]) -> Result<()> {
        let (centred, form) = (&self.centred, self.residual());
        let unscale = 1.0 / self.outcome_scale();
        let ones = vec![1.0; centred.model.layout.longest];
        let mut values = ones.clone();
        vectorised(
            #[inline(always)]
            || {
                for run in &centred.model.layout.runs {
                    centred.team.check()?;
                    let out = &mut out[run.slots()];
                    out.fill(0.0);
                    for (column, &weight) in form[..centred.width()].iter().enumerate() {
                        centred.load_column(run, column, &ones, &mut values);
                        add_scaled(out, weight, &values);
                    }
                    for (out, slot) in out.iter_mut().zip(run.slots()) {
                        *out = if centred.complete.has(slot) { *out * unscale } else { f64::NAN };
                    }
                }
                Ok(())
            },
        )
    }

    /// The outcome's residuals, with holes where a cell is incomplete.
    pub fn residuals(&self) -> Result<Vec<f64>> {
        let mut out = self.centred.team.filled(self.centred.model.layout.slots, f64::NAN)?;
        self.write_residuals(&mut out)?;
        Ok(out)
    }
}

/// Orthonormal vectors with the same span, by Gram–Schmidt done twice.
pub fn orthonormalised(vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut done: Vec<Vec<f64>> = Vec::new();
    for vector in vectors {
        let mut vector = vector.clone();
        for earlier in done.iter().chain(&done) {
            let overlap = dot(earlier, &vector);
            add_scaled(&mut vector, -overlap, earlier);
        }
        normalise(&mut vector);
        done.push(vector);
    }
    done
}

fn triangular_factor(centred: &Centred) -> Result<Mat<f64>> {
    let (parts, width) = (centred.model.layout.parts(), centred.width());
    let stack = |mut r: Mat<f64>, part: Mat<f64>| {
        let mut block: Vec<f64> =
            (0..width).flat_map(|at| part.col_as_slice(at)).copied().collect();
        fold(&mut r, &mut block, width, width);
        r
    };
    let factors = centred.team.map(&parts, |runs| factor_of(centred, runs))?;
    Ok(factors.into_iter().reduce(stack).unwrap_or_else(|| Mat::zeros(width, width)))
}

fn factor_of(centred: &Centred, runs: &[Run]) -> Result<Mat<f64>> {
    let (layout, width) = (centred.model.layout, centred.width());
    let stride = BLOCK.min(layout.cells) + layout.longest;
    let mut block = centred.team.filled((width + 1) * stride, 0.0)?;
    let (mut r, mut rows) = (Mat::zeros(width, width), 0);
    vectorised(
        #[inline(always)]
        || {
            for (index, run) in runs.iter().enumerate() {
                centred.team.check()?;
                centred.load(run, &mut block[rows..], stride);
                rows += run.len;
                if rows >= BLOCK || index + 1 == runs.len() {
                    fold(&mut r, &mut block, stride, std::mem::take(&mut rows));
                }
            }
            Ok(())
        },
    )?;
    Ok(r)
}

/// Makes `r` the triangular factor of itself stacked on `rows` rows of `block`. faer's whole QR will
/// not do, because it skips a column that happens to be dependent within one block.
#[inline(always)]
fn fold(r: &mut Mat<f64>, block: &mut [f64], stride: usize, rows: usize) {
    for column in 0..r.ncols() {
        let (reflector, later) = block[column * stride..].split_at_mut(stride);
        let reflector = &mut reflector[..rows];
        let tau =
            make_householder_in_place(&mut r[(column, column)], ColMut::from_slice_mut(reflector))
                .tau;
        for (other, tail) in (column + 1..r.ncols()).zip(later.chunks_mut(stride)) {
            let factor = -(r[(column, other)] + dot(reflector, tail)) / tau;
            r[(column, other)] += factor;
            add_scaled(tail, factor, reflector);
        }
    }
}

/// The triangular factor of some columns of `r`.
fn refactored(r: &Mat<f64>, columns: &[usize]) -> Mat<f64> {
    let mut block: Vec<f64> =
        columns.iter().flat_map(|&column| r.col_as_slice(column)).copied().collect();
    let mut factor = Mat::zeros(columns.len(), columns.len());
    fold(&mut factor, &mut block, r.nrows(), r.nrows());
    factor
}

/// The inverse of the leading `size` rows and columns of `r`.
fn inverted(r: &Mat<f64>, size: usize) -> Mat<f64> {
    let mut inverse = Mat::zeros(size, size);
    invert_upper_triangular(inverse.as_mut(), r.submatrix(0, 0, size, size), Par::Seq);
    inverse
}
