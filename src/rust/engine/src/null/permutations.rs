//! Relabelling the units.

use super::rotations::Rotations;
use super::{Draw, Null, Rings, Rows, clusters};
use crate::{Layout, Result, Team};
use rand::RngExt;

/// Which permutations there are. A block lists units that may trade places.
#[derive(Debug, Clone)]
pub enum Permutations<'a> {
    /// Uniform draws.
    Random { blocks: Vec<Vec<u32>>, seed: u64 },
    /// Every permutation once, the identity first.
    Exact { blocks: Vec<Vec<u32>> },
    /// Uniform draws, in runs.
    Rotations(Rotations),
    /// The caller's, one after another, with units numbered from 1.
    Supplied(&'a [i32]),
}

impl Null for Permutations<'_> {
    fn write(
        &self,
        team: Team,
        layout: &Layout,
        draw: Draw,
        values: &[f64],
        _: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        let mut p: Vec<u32> = (0..layout.units as u32).collect();
        layout.permute(&mut p, |p| self.shuffle(draw, p));
        for run in &layout.runs {
            team.check()?;
            layout.sources(run, &p).for_each(|(slot, source)| out[slot] = values[source]);
        }
        Ok(())
    }

    fn relabels(&self) -> bool {
        true
    }

    fn rings(&self) -> Option<&Rings> {
        if let Self::Rotations(rotations) = self { Some(&rotations.rings) } else { None }
    }

    fn shuffle(&self, draw: Draw, units: &mut [u32]) {
        match self {
            Self::Random { blocks, seed } => {
                let mut generator = draw.generator(*seed);
                shuffle(blocks, units, |choices| generator.random_range(0..choices));
            }
            Self::Exact { blocks } => {
                let mut rest = draw.index;
                shuffle(blocks, units, |choices| {
                    let digit = rest % u64::from(choices);
                    rest /= u64::from(choices);
                    digit as u32
                });
            }
            Self::Rotations(rotations) => rotations.write(draw, units),
            Self::Supplied(all) => {
                let row = &all[draw.index as usize * units.len()..];
                units.iter_mut().zip(row).for_each(|(out, &unit)| *out = unit as u32 - 1);
            }
        }
    }
}

/// Whether `values` is the same matrix, holes aside, under the first `count` relabellings.
pub fn unmoved(
    team: Team,
    layout: &Layout,
    values: &[f64],
    null: &dyn Null,
    count: usize,
) -> Result<bool> {
    let null = clusters::choose(team, layout, &[values], null)?;
    let collapsed = match null.within_clusters() {
        Some(_) => clusters::collapse(team, layout, |run| &values[run.slots()])?,
        None => None,
    };
    let (layout, values) = collapsed.as_ref().map_or((layout, values), |(on, own)| (on, own));
    let mut p = vec![0; layout.units];
    for row in 1..=count {
        layout.permute(&mut p, |p| Rows { null, first: 0 }.permutation(row, p));
        for run in &layout.runs {
            team.check()?;
            let differs =
                |(slot, source): (usize, usize)| (values[slot] - values[source]).abs() > 0.0;
            if layout.sources(run, &p).any(differs) {
                return Ok(false);
            }
        }
    }
    Ok(true)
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

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    fn blocks() -> Vec<Vec<u32>> {
        vec![vec![0, 2, 5], vec![1, 4], vec![3]]
    }

    fn draw(scheme: &Permutations, index: u64, stream: usize) -> Vec<u32> {
        let mut p: Vec<u32> = (0..6).collect();
        scheme.shuffle(Draw { index, stream }, &mut p);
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
        let scheme = Permutations::Exact { blocks: blocks() };
        assert_eq!(chi_squared((0..12).map(|k| draw(&scheme, k, 0)), 12), 0.0);
        assert_eq!(draw(&scheme, 0, 0), [0, 1, 2, 3, 4, 5]);
    }

    #[test]
    fn draws_are_uniform_and_independent_of_their_neighbours() {
        // 201 is the 99.9% point of χ² with 143 degrees of freedom.
        let scheme = Permutations::Random { blocks: blocks(), seed: 1 };
        let next_seed = Permutations::Random { blocks: blocks(), seed: 2 };
        for (other, step, stream) in [(&scheme, 1, 0), (&scheme, 0, 1), (&next_seed, 0, 0)] {
            let pairs = (0..50_000)
                .map(|k| [draw(&scheme, 2 * k, 0), draw(other, 2 * k + step, stream)].concat());
            assert!(chi_squared(pairs, 144) < 201.0);
        }
    }
}
