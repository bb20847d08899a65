//! Simulated data for the tests.

use crate::null::permutations::Permutations;
use crate::null::rotations::Rotations;
use crate::{Layout, Mode, Result, Team, supervise};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

/// Every kind of layout, with `size` units in its first network.
pub fn layouts(size: usize) -> Vec<Layout> {
    let (one, several) = ([(size, size)], [(size, size), (5, 5), (size / 2 + 1, size / 2 + 1)]);
    let mut layouts = vec![
        Layout::new(Mode::TwoMode, false, &[(size, 7)]),
        Layout::new(Mode::TwoMode, false, &[(6, size), (9, 3)]),
    ];
    for mode in [Mode::Graph, Mode::Digraph] {
        layouts.extend([
            Layout::new(mode, false, &one),
            Layout::new(mode, true, &one),
            Layout::new(mode, false, &several),
        ]);
    }
    layouts
}

/// Uniform values between −1 and 1.
pub fn noise(layout: &Layout, seed: u64) -> Vec<f64> {
    let mut rng = Pcg64::seed_from_u64(seed);
    (0..layout.slots).map(|_| rng.random_range(-1.0..1.0)).collect()
}

/// Random permutations within each network and mode.
pub fn free_scheme(layout: &Layout) -> Permutations<'static> {
    let mut sets: Vec<_> = layout
        .networks
        .iter()
        .flat_map(|network| [network.rows.clone(), network.columns.clone()])
        .collect();
    sets.dedup();
    sets.retain(|set| set.end <= layout.subjects);
    Permutations::Random {
        blocks: sets.into_iter().map(|set| set.map(|unit| unit as u32).collect()).collect(),
        seed: 7,
    }
}

/// `reps` rotations, where the layout allows them.
pub fn rotations(layout: &Layout, seed: u64, reps: usize) -> Option<Permutations<'static>> {
    let own = layout.networks.iter().filter(|network| network.rows.end <= layout.subjects);
    let rotations =
        Rotations::new(own.map(|network| network.rows.len()).collect(), seed, reps as u64);
    (layout.mode != Mode::TwoMode && !layout.clusters.declared)
        .then_some(Permutations::Rotations(rotations))
}

/// Runs `work` on the calling thread.
pub fn alone<T: Send>(work: impl FnOnce(Team) -> Result<T> + Send) -> T {
    supervise(0, |_| true, work).unwrap()
}
