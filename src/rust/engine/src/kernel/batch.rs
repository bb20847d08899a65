//! The permutations that share a pass, one for each vector lane.

use super::lanes::MOST_LANES;
use super::moved::Cell;
use super::square::Places;
use crate::null::Rows;
use crate::{Layout, Mode, Result, Team};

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
            layout.permute(forward, |p| rows.permutation(first + lane, p));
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

    /// The row and column on which a moved cell falls. A lane that is not in use follows the last.
    #[inline(always)]
    pub fn landing(&self, layout: &Layout, cell: &Cell, lane: usize) -> (usize, usize) {
        let lane = lane.min(self.len - 1);
        let (row, column) =
            (self.target(lane, cell.row as usize), self.target(lane, cell.column as usize));
        if layout.mode == Mode::Graph { (row.max(column), row.min(column)) } else { (row, column) }
    }

    /// The slot there.
    #[inline(always)]
    pub fn slot(&self, layout: &Layout, cell: &Cell, lane: usize) -> usize {
        let (row, column) = self.landing(layout, cell, lane);
        layout.slot(cell.network as usize, row, column)
    }

    /// The rank of p(unit) for each unit, padded to whole vectors. All are below `Places::height`.
    #[inline(always)]
    pub fn ranks(&self, lane: usize) -> &[u32] {
        &self.ranks[lane * self.stride..][..self.stride]
    }
}
