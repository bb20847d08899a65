//! Moved variables as whole matrices, so that a column of `m[p, p]` is read from one column of `m`.

use crate::data::layout::Run;
use crate::{Layout, Mode, Result, Team};

/// Where units are in a whole matrix. The cell (i, j) is at `origins[j] + ranks[i]`.
pub struct Places {
    /// The start of each unit's column; zero for the row units of two-mode data.
    pub origins: Vec<usize>,
    /// Each unit's position among its network's rows; zero for the column units of two-mode data.
    pub ranks: Vec<u32>,
    /// The height of the tallest network.
    pub height: usize,
    len: usize,
}

impl Places {
    pub fn new(layout: &Layout) -> Self {
        let (mut origins, mut ranks) = (vec![0; layout.units], vec![0; layout.units]);
        let (mut len, mut height) = (0, 0);
        for network in &layout.networks {
            network.rows.clone().zip(0..).for_each(|(row, rank)| ranks[row] = rank);
            for column in network.columns.clone() {
                origins[column] = len;
                len += network.rows.len();
            }
            height = height.max(network.rows.len());
        }
        Self { origins, ranks, height, len }
    }

    /// A matrix of zeros. It is longer than its cells by `height`, so that any origin plus any rank
    /// is inside it, even across networks; the passes rely on that.
    pub fn matrix(&self, team: Team) -> Result<Vec<f64>> {
        team.filled(self.len + self.height, 0.0)
    }

    /// Where a run starts.
    pub fn start(&self, run: &Run) -> usize {
        self.origins[run.column] + self.ranks[run.row] as usize
    }

    /// Copies a graph's lower triangles to the upper ones, in blocks that fit the cache.
    pub fn mirror(&self, team: Team, layout: &Layout, matrix: &mut [f64]) -> Result<()> {
        const BLOCK: usize = 64;
        for network in layout.networks.iter().filter(|_| layout.mode == Mode::Graph) {
            let size = network.rows.len();
            let matrix = &mut matrix[self.origins[network.rows.start]..];
            for left in (0..size).step_by(BLOCK) {
                team.check()?;
                for top in (0..=left).step_by(BLOCK) {
                    for column in left..size.min(left + BLOCK) {
                        for row in top..column.min(top + BLOCK) {
                            matrix[column * size + row] = matrix[row * size + column];
                        }
                    }
                }
            }
        }
        Ok(())
    }
}
