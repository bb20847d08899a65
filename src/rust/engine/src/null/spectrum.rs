//! What the sign flips compute once a call: the axes of space, and a dissimilarity on those axes.
//!
//! A `triangle` is a symmetric matrix with a zero diagonal, stored as R's `dist`. J centres.

use super::Draw;
use crate::data::buffer::reserved;
use crate::data::vector::{add_scaled, dot, normalise, vectorised};
use crate::{Error, Result, Team};
use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack, StackReq};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rand::RngExt;
use std::ops::Range;

/// Products are made this many columns at a time, so that the caller can stop them.
pub(super) const PANEL: usize = 64;

/// A matrix of `rows` rows in R's order.
pub(super) fn matrix(values: &[f64], rows: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, rows, values.len() / rows)
}

/// out = a b.
pub(super) fn multiply(out: &mut [f64], a: MatRef<f64>, b: MatRef<f64>) {
    let out = MatMut::from_column_major_slice_mut(out, a.nrows(), b.ncols());
    matmul(out, Accum::Replace, a, b, 1.0, Par::Seq);
}

fn product(team: Team, a: MatRef<f64>, b: MatRef<f64>) -> Result<Vec<f64>> {
    let mut out = team.filled(a.nrows() * b.ncols(), 0.0)?;
    let panels = out.chunks_mut(a.nrows() * PANEL).enumerate();
    team.share(
        panels,
        || Ok(()),
        |(), (k, out)| {
            multiply(out, a, b.subcols(k * PANEL, out.len() / a.nrows()));
            Ok(())
        },
    )?;
    Ok(out)
}

fn workspace(needs: StackReq) -> Result<MemBuffer> {
    MemBuffer::try_new(needs).map_err(|_| Error::Memory(needs.size_bytes()))
}

/// The (row, column) of each value of a triangle.
fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(move |j| (j + 1..n).map(move |i| (i, j)))
}

/// The whole matrix with these values in its triangle.
fn square(team: Team, n: usize, values: impl Iterator<Item = f64>) -> Result<Vec<f64>> {
    let mut a = team.filled(n * n, 0.0)?;
    pairs(n).zip(values).for_each(|((i, j), x)| (a[j * n + i], a[i * n + j]) = (x, x));
    Ok(a)
}

/// Dissimilarities from 0 to 1, with each hole midway between the bounds that the triangle
/// inequality sets through the other units.
fn without_holes(team: Team, triangle: &[f64], n: usize) -> Result<Vec<f64>> {
    let (known, mut filled) =
        (square(team, n, triangle.iter().copied())?, reserved(triangle.len())?);
    for ((i, j), &x) in pairs(n).zip(triangle) {
        team.check()?;
        filled.push(if x.is_nan() {
            // `min` and `max` pass over NaN.
            let paths = known[i * n..][..n].iter().zip(&known[j * n..]);
            let (least, most) = paths.fold((0.0, 1.0), |(least, most): (f64, f64), (a, b)| {
                (least.max((a - b).abs()), most.min(a + b))
            });
            (least + most) / 2.0
        } else {
            x
        });
    }
    Ok(filled)
}

/// −J A J, where A has these values in its triangle.
fn centred(team: Team, n: usize, values: impl Iterator<Item = f64>) -> Result<Vec<f64>> {
    let mut a = square(team, n, values)?;
    let means: Vec<f64> = a.chunks(n).map(|column| column.iter().sum::<f64>() / n as f64).collect();
    let mean = means.iter().sum::<f64>() / n as f64;
    for (column, own) in a.chunks_mut(n).zip(&means) {
        column.iter_mut().zip(&means).for_each(|(x, other)| *x = own + other - mean - *x);
    }
    Ok(a)
}

/// Writes the n − 1 eigenvectors of −J S J that are orthogonal to the constant, by rising eigenvalue.
/// Returns the runs of two or more whose eigenvalues are equal but for rounding error.
pub fn axes(team: Team, triangle: &[f64], n: usize, out: &mut [f64]) -> Result<Vec<Range<usize>>> {
    team.prepare_products()?;
    let mut a = centred(team, n, triangle.iter().copied())?;
    // Other eigenvalues can be zero too, so the constant's is raised above them all.
    let raise = 2.0 * dot(&a, &a).sqrt() / n as f64;
    a.iter_mut().for_each(|x| *x += raise);
    let (mut values, mut vectors) = (vec![0.0; n], team.filled(n * n, 0.0)?);
    let needs =
        self_adjoint_evd_scratch::<f64>(n, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    self_adjoint_evd(
        matrix(&a, n),
        DiagMut::from_slice_mut(&mut values),
        Some(MatMut::from_column_major_slice_mut(&mut vectors, n, n)),
        Par::Seq,
        MemStack::new(&mut workspace(needs)?),
        Default::default(),
    )
    .map_err(|_| Error::Unconverged(0))?;
    out.copy_from_slice(&vectors[..n * (n - 1)]);
    drop((a, vectors));
    values.pop();
    let gap = 1e-10 * values.iter().fold(0.0, |most, x| x.abs().max(most));
    let (mut ties, mut first) = (Vec::new(), 0);
    for run in values.chunk_by(|a, b| b - a <= gap) {
        if run.len() > 1 {
            ties.push(first..first + run.len());
            settle_basis(team, n, &mut out[first * n..][..run.len() * n])?;
        }
        first += run.len();
    }
    Ok(ties)
}

/// Replaces orthonormal `vectors` by a basis that depends on their span alone. Within a tie it is
/// rounding error that picks the eigenvectors, and so the processor. The basis is Gram and Schmidt's,
/// from the projections of fixed arbitrary vectors: unlike the units' own, those are never dependent.
fn settle_basis(team: Team, n: usize, vectors: &mut [f64]) -> Result<()> {
    let (count, mut generator) = (vectors.len() / n, Draw { index: 0, stream: 0 }.generator(0));
    let mut fixed = reserved(vectors.len())?;
    fixed.resize_with(vectors.len(), || generator.random::<f64>() - 0.5);
    let mut turn = product(team, matrix(vectors, n).transpose(), matrix(&fixed, n))?;
    for column in 0..count {
        team.check()?;
        let (done, own) = turn[..(column + 1) * count].split_at_mut(column * count);
        vectorised(
            #[inline(always)]
            || {
                for earlier in done.chunks(count).chain(done.chunks(count)) {
                    add_scaled(own, -dot(earlier, own), earlier);
                }
            },
        );
        normalise(own);
    }
    let settled = product(team, matrix(vectors, n), matrix(&turn, count))?;
    vectors.copy_from_slice(&settled);
    Ok(())
}

/// Σ λ³ / (Σ λ²)^(3/2) over the eigenvalues of −J A J, where A is the triangle less its mean. A few
/// large positive ones mark a dissimilarity, and a few large negative ones a similarity.
pub fn skew(team: Team, triangle: &[f64], n: usize) -> Result<f64> {
    team.prepare_products()?;
    let mean = triangle.iter().sum::<f64>() / triangle.len() as f64;
    let a = centred(team, n, triangle.iter().map(|x| x - mean))?;
    Ok(dot(&a, &product(team, matrix(&a, n), matrix(&a, n))?) / dot(&a, &a).powf(1.5))
}

/// A matrix F and a number c with F F' = W + c I, where W = V' (−½ J D² J) V and D, which may
/// have holes, is from 0 to 1.
///
/// Where W has a low rank and no negative eigenvalue, F has that many columns and c is 0. Otherwise
/// F is lower triangular, and c is positive.
pub fn factor(team: Team, triangle: &[f64], n: usize, axes: &[f64]) -> Result<(Vec<f64>, f64)> {
    team.prepare_products()?;
    let halved_squares = without_holes(team, triangle, n)?.into_iter().map(|x| x * x / 2.0);
    let (gram, axes) = (centred(team, n, halved_squares)?, matrix(axes, n));
    if let Some(points) = few_dimensions(team, &gram, n)? {
        return Ok((product(team, axes.transpose(), matrix(&points, n))?, 0.0));
    }
    // No eigenvalue is larger in size than the root of the sum of squares.
    let (m, shift) = (n - 1, 1.5 * dot(&gram, &gram).sqrt());
    let half = product(team, matrix(&gram, n), axes)?;
    drop(gram);
    let mut w = product(team, axes.transpose(), matrix(&half, n))?;
    w.iter_mut().step_by(m + 1).for_each(|x| *x += shift);
    let needs = cholesky_in_place_scratch::<f64>(m, Par::Seq, Default::default());
    cholesky_in_place(
        MatMut::from_column_major_slice_mut(&mut w, m, m),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut workspace(needs)?),
        Default::default(),
    )
    .map_err(|_| Error::Unconverged(0))?;
    w.chunks_mut(m).enumerate().for_each(|(j, column)| column[..j].fill(0.0));
    Ok((w, shift))
}

/// Points whose inner products are `gram`, if at most n / 3 dimensions hold them. This is Cholesky's
/// method with pivoting; faer's cannot give up early, and fails on an indefinite matrix.
fn few_dimensions(team: Team, gram: &[f64], n: usize) -> Result<Option<Vec<f64>>> {
    let mut left: Vec<f64> = gram.iter().step_by(n + 1).copied().collect();
    let noise = 1e-13 * left.iter().fold(0.0, |most, &x| x.max(most));
    let mut points = reserved(n * (n / 3))?;
    loop {
        team.check()?;
        let pivot = (0..n).fold(0, |best, i| if left[i] > left[best] { i } else { best });
        if left[pivot] <= noise {
            break;
        }
        if points.len() == n * (n / 3) {
            return Ok(None);
        }
        let mut column = gram[pivot * n..][..n].to_vec();
        points.chunks(n).for_each(|known: &[f64]| add_scaled(&mut column, -known[pivot], known));
        let root = left[pivot].sqrt();
        points.extend(column.iter().map(|x| x / root));
        left.iter_mut().zip(&column).for_each(|(left, x)| *left -= (x / root).powi(2));
    }
    // An indefinite matrix can have nothing left on its diagonal, but something beside it.
    let rebuilt = product(team, matrix(&points, n), matrix(&points, n).transpose())?;
    Ok(rebuilt.iter().zip(gram).all(|(a, b)| (a - b).abs() <= 2.0 * noise).then_some(points))
}
