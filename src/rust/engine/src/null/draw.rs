//! What every null model does.

use crate::{Layout, Result, Team};
use rand_pcg::Pcg64;

/// One draw. Streams with the same index are independent.
#[derive(Debug, Clone, Copy)]
pub struct Draw {
    pub index: u64,
    pub stream: usize,
}

impl Draw {
    /// Its own random numbers.
    pub(crate) fn generator(self, seed: u64) -> Pcg64 {
        // Neighbouring PCG streams are alike when they start from the same state.
        let key = scramble(scramble(seed).wrapping_add(self.index));
        let state = u128::from(key) << 64 | u128::from(scramble(key ^ self.stream as u64));
        Pcg64::new(state, u128::from(self.index) << 32 | self.stream as u128)
    }
}

/// The SplitMix64 finaliser: a bijection under which nearby numbers land far apart.
fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// Draws that come in runs. Within a run, each place is the one before it with the units of every
/// network turned one step round their ring: p(`order[i]`) becomes p(`order[i + 1]`).
#[derive(Debug, Clone)]
pub struct Rings {
    /// The subjects round the rings, one network after another.
    pub order: Vec<u32>,
    /// The places in a run.
    pub turns: u64,
    /// The observed data's place. The draws take the others in order.
    pub observed: u64,
}

/// How the null data sets arise.
pub trait Null: Sync {
    /// Writes a draw of the variable `values` to the slots in use of `out`.
    fn write(
        &self,
        team: Team,
        layout: &Layout,
        draw: Draw,
        values: &[f64],
        scratch: &mut [f64],
        out: &mut [f64],
    ) -> Result<()>;

    /// How many doubles of `scratch` that takes.
    fn scratch(&self) -> usize {
        0
    }

    /// Readies the threads that will write draws.
    fn prepare(&self, _team: Team) -> Result<()> {
        Ok(())
    }

    /// Whether every draw is `m[p, p]` for a permutation p. Only then can a pass skip writing it.
    fn relabels(&self) -> bool {
        false
    }

    /// Where draws are relabellings, turns the identity into a draw's permutation.
    fn shuffle(&self, _draw: Draw, _units: &mut [u32]) {}

    /// Where those permutations come in runs, how. Only then can a matrix product sum them.
    fn rings(&self) -> Option<&Rings> {
        None
    }

    /// Where it draws whole clusters, so that its relabellings are of the coarse layout: the null
    /// model for variables that are not of the clusters.
    fn within_clusters(&self) -> Option<&dyn Null> {
        None
    }
}

/// The rows of a result: the observed data, then the draws from index `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub null: &'a dyn Null,
    pub first: u64,
}

impl Rows<'_> {
    /// A row's draw; the observed data have none.
    pub fn draw(&self, row: usize, stream: usize) -> Option<Draw> {
        row.checked_sub(1).map(|row| Draw { index: self.first + row as u64, stream })
    }

    /// Writes a row's permutation, where the null model relabels.
    pub fn permutation(&self, row: usize, out: &mut [u32]) {
        out.iter_mut().zip(0..).for_each(|(out, unit)| *out = unit);
        if let Some(draw) = self.draw(row, 0) {
            self.null.shuffle(draw, out);
        }
    }
}
