//! Permutations in runs. The units of each network stand in a random ring, and a run is one random
//! permutation followed by each of its turns round that ring.
//!
//! The draws of a run depend on one another, so the observed data must be one of them. They take a
//! uniformly chosen place among all, and the run at that place starts from the data as they are.
//! Under the strong null that run is distributed as any other, which keeps the test exact.

use super::draw::{Draw, Rings};
use rand::RngExt;
use rand::seq::SliceRandom;

/// The indices of the random numbers: those of the rings, of the observed place, and of each run.
const RINGS: u64 = 0;
const PLACE: u64 = 1;
const RUNS: u64 = 2;

#[derive(Debug, Clone)]
pub struct Rotations {
    sizes: Vec<usize>,
    seed: u64,
    /// Those of the first stream.
    pub(super) rings: Rings,
}

impl Rotations {
    /// For `reps` draws of networks of these `sizes`. A run ends before any ring has come full
    /// circle, so that no network repeats a draw within it.
    pub fn new(sizes: Vec<usize>, seed: u64, reps: u64) -> Self {
        let rings = Rings {
            order: shuffled(&sizes, seed, Draw { index: RINGS, stream: 0 }),
            turns: sizes.iter().min().map_or(1, |&size| size.max(1) as u64),
            observed: Draw { index: PLACE, stream: 0 }.generator(seed).random_range(0..=reps),
        };
        Self { sizes, seed, rings }
    }

    /// Writes a draw's permutation.
    pub(super) fn write(&self, Draw { index, stream }: Draw, units: &mut [u32]) {
        let Rings { turns, observed, .. } = self.rings;
        let place = index + u64::from(index >= observed);
        let order = |index| shuffled(&self.sizes, self.seed, Draw { index, stream });
        let ring = if stream == 0 { &self.rings.order } else { &order(RINGS) };
        let (start, back) = match place / turns {
            run if run == observed / turns => (ring, observed % turns),
            run => (&order(RUNS + run), 0),
        };
        let mut first = 0;
        for &size in &self.sizes {
            let turn = size + (place % turns) as usize - back as usize;
            let (behind, ahead) = start[first..][..size].split_at(turn % size.max(1));
            for (&unit, &source) in ring[first..].iter().zip(ahead.iter().chain(behind)) {
                units[unit as usize] = source;
            }
            first += size;
        }
    }
}

/// Each network's units in a random order.
fn shuffled(sizes: &[usize], seed: u64, draw: Draw) -> Vec<u32> {
    let (mut order, mut generator) = (Vec::new(), draw.generator(seed));
    for &size in sizes {
        let first = order.len();
        order.extend(first as u32..(first + size) as u32);
        order[first..].shuffle(&mut generator);
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    /// Every place's permutation, the identity at the observed one.
    fn laid_out(rotations: &Rotations, reps: u64) -> Vec<Vec<u32>> {
        let identity: Vec<u32> = (0..rotations.rings.order.len() as u32).collect();
        let mut all = vec![identity.clone(); reps as usize];
        for (units, index) in all.iter_mut().zip(0..) {
            rotations.write(Draw { index, stream: 0 }, units);
        }
        all.insert(rotations.rings.observed as usize, identity);
        all
    }

    #[test]
    fn each_place_in_a_run_is_one_turn_on_from_the_last() {
        for seed in 0..50 {
            let rotations = Rotations::new(vec![7, 5], seed, 22);
            let order = &rotations.rings.order;
            let next = [1, 2, 3, 4, 5, 6, 0, 8, 9, 10, 11, 7].map(|at| order[at] as usize);
            for run in laid_out(&rotations, 22).chunks(5) {
                for pair in run.windows(2) {
                    assert!((0..12).all(|at| pair[1][order[at] as usize] == pair[0][next[at]]));
                }
                assert!(run.iter().all(|p| p[..7].iter().all(|&unit| unit < 7)));
            }
        }
    }

    /// This is what makes the test exact. The data are in a random order, as the strong null has
    /// them; then all that is laid out says nothing of which place is theirs.
    #[test]
    fn the_draws_do_not_give_away_the_observed_place() {
        let (reps, count, mut seen) = (4, 72_000, HashMap::<_, f64>::new());
        for seed in 0..count {
            let rotations = Rotations::new(vec![3], seed, reps);
            let data = shuffled(&[3], !seed, Draw { index: 0, stream: 0 });
            let relabelled = laid_out(&rotations, reps).concat().into_iter();
            let all: Vec<_> = relabelled.map(|unit| data[unit as usize]).collect();
            *seen.entry((all, rotations.rings.observed)).or_default() += 1.0;
        }
        // Two rings, six starts for each of two runs, and five places; 448 is χ²'s 99.9% point.
        assert_eq!(seen.len(), 360);
        assert!(seen.values().map(|n| (n - 200.0).powi(2) / 200.0).sum::<f64>() < 448.0);
    }
}
