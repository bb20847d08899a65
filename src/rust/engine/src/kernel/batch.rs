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
    /// By unit, then lane.
    inverse: Vec<[u32; MOST_LANES]>,
    ranks: Vec<u32>,
}

impl Batch {
    pub fn new(team: Team, layout: &Layout, lanes: usize) -> Result<Self> {
        let stride = layout.units.next_multiple_of(MOST_LANES);
        let zeros = || team.filled(lanes * stride, 0);
        let inverse = team.filled(layout.units, [0; MOST_LANES])?;
        Ok(Self { len: 0, stride, forward: zeros()?, inverse, ranks: zeros()? })
    }

    /// Takes the permutations of `len` rows from `first` on.
    pub fn draw(&mut self, layout: &Layout, places: &Places, rows: Rows, first: usize, len: usize) {
        self.take(places, len, |lane, p| layout.permute(p, |p| rows.permutation(first + lane, p)));
    }

    /// Takes the permutations that `write` gives for the first `len` lanes.
    pub fn take(&mut self, places: &Places, len: usize, write: impl Fn(usize, &mut [u32])) {
        self.len = len;
        for lane in 0..len {
            let units = lane * self.stride..lane * self.stride + self.inverse.len();
            let forward = &mut self.forward[units.clone()];
            write(lane, forward);
            for ((&source, rank), unit) in forward.iter().zip(&mut self.ranks[units]).zip(0..) {
                *rank = places.ranks[source as usize];
                self.inverse[source as usize][lane] = unit;
            }
        }
        // A lane that is not in use must land on cells too.
        if len < self.forward.len() / self.stride {
            for targets in &mut self.inverse {
                let first = targets[0];
                targets[len..].fill(first);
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
        self.inverse[unit][lane] as usize
    }

    /// For each lane, the row and the column on which a moved cell falls.
    #[inline(always)]
    pub fn landing(&self, layout: &Layout, cell: &Cell) -> [[u32; MOST_LANES]; 2] {
        let [mut rows, mut columns] =
            [self.inverse[cell.row as usize], self.inverse[cell.column as usize]];
        if layout.mode == Mode::Graph {
            for (row, column) in rows.iter_mut().zip(&mut columns) {
                (*row, *column) = (*row.max(column), *row.min(column));
            }
        }
        [rows, columns]
    }

    /// The slot there, for one lane.
    #[inline(always)]
    pub fn slot(&self, layout: &Layout, cell: &Cell, lane: usize) -> usize {
        let [row, column] = [cell.row, cell.column].map(|unit| self.target(lane, unit as usize));
        layout.slot(cell.network as usize, row, column)
    }

    /// The rank of p(unit) for each unit, padded to whole vectors. All are below `Places::height`.
    #[inline(always)]
    pub fn ranks(&self, lane: usize) -> &[u32] {
        &self.ranks[lane * self.stride..][..self.stride]
    }
}
