//! Unit effects where weights or holes keep them from commuting with a relabelling. A moved variable
//! then has effects of its own in each permutation: a = (DᵀWD)⁻ DᵀW b, with the inverse found once.

use super::lanes::{Isa, Lanes};
use crate::fit::basis::Basis;
use crate::fit::effects::Effects;
use crate::{Absorbed, Model, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltRegularization, cholesky_in_place};
use faer::linalg::cholesky::llt::inverse::{inverse, inverse_scratch};
use faer::{Mat, Par};

/// Whether the effects are those of rows and columns, with an inverse that is quick to find and
/// small beside the cells.
pub fn suits(model: &Model) -> bool {
    let effects = Effects::of(model);
    let (count, Absorbed { rows, columns, pairs }) = (effects.count(), effects.kind);
    (rows.and(columns).is_some() && !pairs)
        && (count <= 2500 && count * count <= 64 * model.layout.cells)
}

/// A generalised inverse of DᵀWD.
pub struct Absorber(Mat<f64>);

impl Absorber {
    pub fn new(fixed: &Basis) -> Result<Option<Self>> {
        let (centred, layout) = (&fixed.centred, fixed.centred.model.layout);
        let (effects, mut weights) = (Effects::of(centred.model), vec![0.0; layout.longest]);
        let (count, root) =
            (effects.count(), |mass: &f64| if *mass > 0.0 { 1.0 / mass.sqrt() } else { 0.0 });
        let scales: Vec<_> = centred.masses.iter().map(root).collect();
        let mut gram = Mat::<f64>::zeros(count, count);
        for run in &layout.runs {
            centred.team.check()?;
            centred.load_weights(run, &mut weights[..run.len]);
            for (row, weight) in run.rows().zip(&weights) {
                let own =
                    [effects.row(row), effects.column(run.column), effects.network(run.network)];
                for (a, b) in
                    own.into_iter().flat_map(|a| own.map(|b| (a, b))).filter(|(a, b)| a >= b)
                {
                    gram[(a, b)] += weight * scales[a] * scales[b];
                }
            }
        }
        // An effect that the others determine gets a pivot of 1, which pins it at zero.
        let pin = LltRegularization {
            dynamic_regularization_delta: 1.0,
            dynamic_regularization_epsilon: 1e-9,
        };
        centred.team.alone().prepare_products()?;
        let mut memory = MemBuffer::new(inverse_scratch::<f64>(count, Par::Seq));
        let stack = MemStack::new(&mut memory);
        if cholesky_in_place(gram.as_mut(), pin, Par::Seq, stack, Default::default()).is_err() {
            return Ok(None);
        }
        // faer divides by the new pivot, but leaves the old one in the factor.
        gram.diagonal_mut()
            .column_vector_mut()
            .iter_mut()
            .filter(|pivot| **pivot < 1e-6)
            .for_each(|pivot| *pivot = 1.0);
        let mut lower = Mat::zeros(count, count);
        inverse(lower.as_mut(), gram.as_ref(), Par::Seq, stack);
        let whole = |a: usize, b: usize| lower[(a.max(b), a.min(b))] * scales[a] * scales[b];
        Ok(Some(Self(Mat::from_fn(count, count, whole))))
    }

    /// The effects, from their `totals` DᵀW b.
    #[inline(always)]
    pub fn solve<S: Isa>(&self, isa: S, totals: &[Lanes<S>], out: &mut [Lanes<S>]) {
        const TOGETHER: usize = 8;
        let last = totals.len() - 1;
        for (block, out) in out[..=last].chunks_mut(TOGETHER).enumerate() {
            let columns: [_; TOGETHER] = std::array::from_fn(|k| {
                &self.0.col_as_slice((block * TOGETHER + k).min(last))[..totals.len()]
            });
            let mut sums = [isa.zero(); TOGETHER];
            for (at, &total) in totals.iter().enumerate() {
                for (sum, column) in sums.iter_mut().zip(columns) {
                    *sum = sum.plus_product(total, isa.splat(column[at]));
                }
            }
            out.copy_from_slice(&sums[..out.len()]);
        }
    }
}
