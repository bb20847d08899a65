//! Small sums and matrices, with a problem in each lane.

use super::lanes::{Isa, Lanes};

#[inline(always)]
pub fn total<S: Isa>(isa: S, values: &[Lanes<S>]) -> Lanes<S> {
    let (mut sums, parts) = ([isa.zero(); 4], values.chunks_exact(4));
    for &value in parts.remainder().iter() {
        sums[0] += value;
    }
    for part in parts {
        for (sum, &value) in sums.iter_mut().zip(part) {
            *sum += value;
        }
    }
    sums[0] + sums[1] + (sums[2] + sums[3])
}

/// Σ values × contrast.
#[inline(always)]
pub fn along<S: Isa>(isa: S, values: &[Lanes<S>], contrast: &[f64]) -> Lanes<S> {
    let mut sum = isa.zero();
    for (&value, &weight) in values.iter().zip(contrast) {
        sum = sum.plus_product(value, isa.splat(weight));
    }
    sum
}

/// The symmetric sweep operator on variable `k`; returns the pivot.
#[inline(always)]
pub fn sweep<S: Isa>(isa: S, matrix: &mut [Lanes<S>], size: usize, k: usize) -> Lanes<S> {
    let pivot = matrix[k * (size + 1)];
    let inverse = isa.splat(1.0) / pivot;
    for a in (0..size).filter(|&a| a != k) {
        let factor = matrix[a * size + k] * inverse;
        for b in (0..size).filter(|&b| b != k) {
            let part = factor * matrix[k * size + b];
            matrix[a * size + b] -= part;
        }
        matrix[a * size + k] = factor;
    }
    for b in 0..size {
        matrix[k * size + b] = matrix[b * size + k];
    }
    matrix[k * (size + 1)] = isa.zero() - inverse;
    pivot
}
