//! Moran spectral randomization: a dissimilarity keeps its strength on each axis of space, and the
//! axes' signs are drawn anew.
//!
//! With V the axes and F F' = W + c I from [`super::spectrum`], a draw is the distances between the
//! rows of V Q F, with 2c taken off their squares. Q is a sign for each axis. Axes with one
//! eigenvalue have no directions of their own, so among them Q is a uniform orthogonal matrix, whose
//! law is the same in every basis.

use super::spectrum::{PANEL, matrix, multiply};
use super::{Draw, Null};
use crate::data::vector::{add_scaled, dot, normalise, vectorised};
use crate::{Layout, Mode, Result, Team};
use rand::RngExt;
use rand_pcg::Pcg64;
use std::ops::Range;

/// A tested variable, which is `origin + scale × D` for a dissimilarity D.
pub struct Shape<'a> {
    pub values: &'a [f64],
    pub origin: f64,
    pub scale: f64,
    pub factor: &'a [f64],
    pub shift: f64,
}

/// The flips of one network without a diagonal. Every shape gets the same Q in the same draw.
pub struct Flips<'a> {
    pub units: usize,
    pub axes: &'a [f64],
    /// The runs of two or more axes that share an eigenvalue.
    pub ties: Vec<Range<usize>>,
    pub shapes: Vec<Shape<'a>>,
    pub seed: u64,
}

impl Null for Flips<'_> {
    fn write(
        &self,
        team: Team,
        layout: &Layout,
        draw: Draw,
        values: &[f64],
        scratch: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Some(shape) = self.shapes.iter().find(|shape| same_bits(shape.values, values)) else {
            out.fill(f64::NAN);
            return Ok(());
        };
        let (n, rank) = (self.units, shape.factor.len() / (self.units - 1));
        let (turned, scratch) = scratch.split_at_mut(shape.factor.len());
        let (points, scratch) = scratch.split_at_mut(n * rank);
        self.turn(team, &mut draw.generator(self.seed), shape.factor, scratch, turned)?;
        for (k, panel) in points.chunks_mut(n * PANEL).enumerate() {
            team.check()?;
            let columns = k * PANEL..k * PANEL + panel.len() / n;
            let top = if shape.shift > 0.0 { self.first_tied(columns.start) } else { 0 };
            let (axes, turned) = (matrix(self.axes, n), matrix(turned, n - 1));
            multiply(panel, axes.get(.., top..), turned.get(top.., columns));
        }
        shape.write_distances(team, layout, points, scratch, out)
    }

    fn prepare(&self, team: Team) -> Result<()> {
        team.prepare_products()
    }

    fn scratch(&self) -> usize {
        let factor = self.shapes.iter().map(|shape| shape.factor.len()).max().unwrap_or(0);
        let mirrors = self.ties.iter().map(|tie| tie.len() * (tie.len() + 1) / 2).max();
        2 * factor + self.units + mirrors.unwrap_or(0).max(self.units * (PANEL + 1))
    }
}

impl Flips<'_> {
    /// The first axis that Q can mix with this one. Above it, a triangular F's column stays zero.
    fn first_tied(&self, axis: usize) -> usize {
        self.ties.iter().find(|tie| tie.contains(&axis)).map_or(axis, |tie| tie.start)
    }

    /// Writes Q F.
    fn turn(
        &self,
        team: Team,
        generator: &mut Pcg64,
        factor: &[f64],
        scratch: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        let m = self.units - 1;
        let signs = &mut scratch[..m];
        signs.fill_with(|| if generator.random() { 1.0 } else { -1.0 });
        for (out, column) in out.chunks_mut(m).zip(factor.chunks(m)) {
            out.iter_mut().zip(column).zip(&*signs).for_each(|((out, x), sign)| *out = x * sign);
        }
        // Stewart's method: a uniform orthogonal matrix on the last k axes of a tie is one on the
        // last k − 1, and then the mirror that takes the first of the k to a uniform direction.
        for tie in &self.ties {
            let mirrors = || (2..=tie.len()).map(|k| k * (k - 1) / 2..k * (k + 1) / 2);
            mirrors().for_each(|at| draw_mirror(generator, &mut scratch[at]));
            // A few columns at a time stay in the cache while the mirrors pass.
            for columns in out.chunks_mut(8 * m) {
                team.check()?;
                vectorised(
                    #[inline(always)]
                    || {
                        for mirror in mirrors().map(|at| &scratch[at]) {
                            for column in columns.chunks_mut(m) {
                                let part = &mut column[tie.end - mirror.len()..tie.end];
                                add_scaled(part, -2.0 * dot(mirror, part), mirror);
                            }
                        }
                    },
                );
            }
        }
        Ok(())
    }
}

impl Shape<'_> {
    /// Writes the variable whose dissimilarities are those of the rows of `points`.
    fn write_distances(
        &self,
        team: Team,
        layout: &Layout,
        points: &[f64],
        scratch: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        let (n, points) = (layout.units, matrix(points, layout.units));
        let (squares, scratch) = scratch.split_at_mut(n);
        // From the last panel to the first, so that each finds the lengths of the rows below it.
        for first in (0..n).step_by(PANEL).rev() {
            team.check()?;
            let (height, width) = (n - first, PANEL.min(n - first));
            let products = &mut scratch[..height * width];
            multiply(products, points.get(first.., ..), points.subrows(first, width).transpose());
            for (k, column) in products.chunks(height).enumerate().rev() {
                let j = first + k;
                squares[j] = column[k];
                if j + 1 < n {
                    let slots = layout.slot(0, j + 1, j)..layout.slot(0, n - 1, j) + 1;
                    let (values, out) = (&self.values[slots.clone()], &mut out[slots]);
                    self.write_column(&squares[j..], &column[k + 1..], values, out);
                }
            }
        }
        if layout.mode == Mode::Digraph {
            (0..n).for_each(|j| (0..j).for_each(|i| out[j * n + i] = out[i * n + j]));
        }
        Ok(())
    }

    /// One unit's pairs with the later ones. `squares` starts with its own squared length.
    fn write_column(&self, squares: &[f64], products: &[f64], values: &[f64], out: &mut [f64]) {
        let (own, shift, origin, scale) = (squares[0], self.shift, self.origin, self.scale);
        let cells = out.iter_mut().zip(values).zip(squares[1..].iter().zip(products));
        vectorised(
            #[inline(always)]
            || {
                for ((out, value), (other, product)) in cells {
                    let square = own + other - 2.0 * (product + shift);
                    // The root would magnify rounding error where the distance is zero.
                    let square = if square > 1e-14 * (own + other) { square } else { 0.0 };
                    // A hole stays where it is: NaN times zero is NaN.
                    *out = origin + scale * square.sqrt() + value * 0.0;
                }
            },
        );
    }
}

/// Whether two variables are the same, holes and all. A worker gets them as separate copies.
fn same_bits(a: &[f64], b: &[f64]) -> bool {
    std::ptr::eq(a, b) || a.iter().zip(b).all(|(a, b)| a.to_bits() == b.to_bits())
}

/// Writes the unit normal of the mirror that takes the first axis to a uniform direction.
fn draw_mirror(generator: &mut Pcg64, out: &mut [f64]) {
    // Box and Muller's normal pairs.
    for pair in out.chunks_mut(2) {
        let radius = (-2.0 * libm::log(1.0 - generator.random::<f64>())).sqrt();
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * generator.random::<f64>());
        pair.iter_mut().zip([sin, cos]).for_each(|(out, x)| *out = radius * x);
    }
    normalise(out);
    out[0] -= 1.0;
    normalise(out);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tied_axes_get_a_uniform_orthogonal_matrix() {
        let ties = vec![1..4, 4..6];
        let flips = Flips { units: 7, axes: &[], ties, shapes: Vec::new(), seed: 1 };
        let identity: Vec<f64> = (0..36).map(|at| f64::from(at % 7 == 0)).collect();
        let (count, mut moments) = (20_000, [[0.0; 3]; 36]);
        for index in 0..count {
            let (mut q, generator) = ([0.0; 36], &mut Draw { index, stream: 0 }.generator(1));
            let turn = |team: Team| flips.turn(team, generator, &identity, &mut [0.0; 9], &mut q);
            crate::supervise(0, |_| true, turn).unwrap();
            for (at, sums) in moments.iter_mut().enumerate() {
                let inner = dot(&q[at / 6 * 6..][..6], &q[at % 6 * 6..]);
                assert!((inner - identity[at]).abs() < 1e-14);
                sums.iter_mut().zip([1, 2, 4]).for_each(|(sum, power)| *sum += q[at].powi(power));
            }
        }
        let size = |axis: usize| [1.0, 3.0, 3.0, 3.0, 2.0, 2.0][axis];
        for (at, sums) in moments.iter().enumerate() {
            // The moments of a coordinate of a uniform direction in k dimensions.
            let k = size(at / 6);
            let inside = f64::from(k == size(at % 6));
            for (sum, moment) in sums.iter().zip([0.0, 1.0 / k, 3.0 / (k * (k + 2.0))]) {
                assert!((sum / count as f64 - inside * moment).abs() < 0.02);
            }
        }
    }
}
