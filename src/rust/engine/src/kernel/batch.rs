//! The permutations that share a pass, one for each vector lane.

use super::lanes::MOST_LANES;
use super::square::Places;
use crate::null::Rows;
use crate::{Layout, Result, Team};

pub struct Batch {
    /// The lanes in use. The others hold an earlier permutation, and their results are dropped.
    pub len: usize,
    stride: usize,
    forward: Vec<u32>,
    inverse: Vec<u32>,
    ranks: Vec<u32>,
}

impl Batch {
    pub fn new(team: Team, layout: &Layout, lanes: usize) -> Result<Self> {
        let stride = layout.units.next_multiple_of(MOST_LANES);
        let zeros = || team.filled(lanes * stride, 0);
        Ok(Self { len: 0, stride, forward: zeros()?, inverse: zeros()?, ranks: zeros()? })
    }

    /// Takes the permutations of `len` rows from `first` on.
    pub fn draw(&mut self, layout: &Layout, places: &Places, rows: Rows, first: usize, len: usize) {
        self.len = len;
        for lane in 0..len {
            let units = lane * self.stride..lane * self.stride + layout.units;
            let (forward, inverse) =
                (&mut self.forward[units.clone()], &mut self.inverse[units.clone()]);
            rows.permutation(first + lane, forward);
            for ((&source, rank), unit) in forward.iter().zip(&mut self.ranks[units]).zip(0..) {
                *rank = places.ranks[source as usize];
                inverse[source as usize] = unit;
            }
        }
    }

    /// p(unit).
    #[inline(always)]
    pub fn source(&self, lane: usize, unit: usize) -> usize {
        self.forward[lane * self.stride + unit] as usize
    }

    /// p⁻¹(unit).
    #[inline(always)]
    pub fn target(&self, lane: usize, unit: usize) -> usize {
        self.inverse[lane * self.stride + unit] as usize
    }

    /// The rank of p(unit) for each unit, padded to whole vectors. All are below `Places::height`.
    #[inline(always)]
    pub fn ranks(&self, lane: usize) -> &[u32] {
        &self.ranks[lane * self.stride..][..self.stride]
    }
}
