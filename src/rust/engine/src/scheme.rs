//! Permutations by index. Permutation k depends on the scheme and k alone, so that results are the
//! same on any number of threads or machines.

use rand::RngExt;
use rand_pcg::Pcg64;

/// Which permutations there are. A block lists units that may trade places.
#[derive(Debug, Clone)]
pub enum Scheme<'a> {
    /// Uniform draws.
    Random { blocks: Vec<Vec<u32>>, seed: u64 },
    /// Every permutation once, the identity first.
    Exact { blocks: Vec<Vec<u32>> },
    /// The caller's, one after another, with units numbered from 1.
    Supplied(&'a [i32]),
}

impl Scheme<'_> {
    /// Writes permutation `index`, or the identity for `None`. Random draws are independent
    /// between streams.
    pub fn fill(&self, index: Option<u64>, stream: usize, out: &mut [u32]) {
        out.iter_mut().zip(0..).for_each(|(out, unit)| *out = unit);
        let Some(index) = index else { return };
        match self {
            Self::Random { blocks, seed } => {
                // Neighbouring PCG streams are alike when they start from the same state.
                let key = scramble(scramble(*seed).wrapping_add(index));
                let state = u128::from(key) << 64 | u128::from(scramble(key ^ stream as u64));
                let mut rng = Pcg64::new(state, u128::from(index) << 32 | stream as u128);
                shuffle(blocks, out, |choices| rng.random_range(0..choices));
            }
            Self::Exact { blocks } => {
                let mut rest = index;
                shuffle(blocks, out, |choices| {
                    let digit = rest % u64::from(choices);
                    rest /= u64::from(choices);
                    digit as u32
                });
            }
            Self::Supplied(all) => {
                let row = &all[index as usize * out.len()..];
                out.iter_mut().zip(row).for_each(|(out, &unit)| *out = unit as u32 - 1);
            }
        }
    }
}

/// Fisher and Yates's shuffle in each block: every sequence of choices gives another permutation.
fn shuffle(blocks: &[Vec<u32>], out: &mut [u32], mut choose: impl FnMut(u32) -> u32) {
    for block in blocks {
        for at in 0..block.len().saturating_sub(1) {
            let other = at + choose((block.len() - at) as u32) as usize;
            out.swap(block[at] as usize, block[other] as usize);
        }
    }
}

/// The SplitMix64 finaliser: a bijection under which nearby numbers land far apart.
fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    fn blocks() -> Vec<Vec<u32>> {
        vec![vec![0, 2, 5], vec![1, 4], vec![3]]
    }

    fn draw(scheme: &Scheme, index: u64, stream: usize) -> Vec<u32> {
        let mut p = vec![0; 6];
        scheme.fill(Some(index), stream, &mut p);
        p
    }

    /// Pearson's χ² of `draws` against a uniform law on `kinds` values.
    fn chi_squared(draws: impl Iterator<Item = Vec<u32>>, kinds: usize) -> f64 {
        let mut counts: HashMap<_, f64> = HashMap::new();
        draws.for_each(|p| *counts.entry(p).or_default() += 1.0);
        assert_eq!(counts.len(), kinds);
        let expected = counts.values().sum::<f64>() / kinds as f64;
        counts.values().map(|count| (count - expected).powi(2) / expected).sum()
    }

    #[test]
    fn enumeration_gives_each_permutation_once() {
        let scheme = Scheme::Exact { blocks: blocks() };
        assert_eq!(chi_squared((0..12).map(|k| draw(&scheme, k, 0)), 12), 0.0);
        assert_eq!(draw(&scheme, 0, 0), [0, 1, 2, 3, 4, 5]);
    }

    #[test]
    fn draws_are_uniform_and_independent_of_their_neighbours() {
        // 201 is the 99.9% point of χ² with 143 degrees of freedom.
        let scheme = Scheme::Random { blocks: blocks(), seed: 1 };
        let next_seed = Scheme::Random { blocks: blocks(), seed: 2 };
        for (other, step, stream) in [(&scheme, 1, 0), (&scheme, 0, 1), (&next_seed, 0, 0)] {
            let pairs = (0..50_000)
                .map(|k| [draw(&scheme, 2 * k, 0), draw(other, 2 * k + step, stream)].concat());
            assert!(chi_squared(pairs, 144) < 201.0);
        }
    }
}
