//! Moved variables as whole matrices, so that a column of `m[p, p]` is read from one column of `m`.

use crate::data::buffer::zeros;
use crate::data::layout::Run;
use crate::data::vector::{LINE, prefetch};
use crate::fit::basis::Basis;
use crate::fit::sums::Form;
use crate::{Layout, Mode, Result};
use std::mem::take;
use std::ops::Range;

/// The lines that a thread writes at a time. It must not be more than a run can have cells.
const BLOCK: usize = 64;

/// How many columns ahead those lines' cells are fetched, as each column is far from the last.
const AHEAD: usize = 4;

/// A unit's cells in one direction.
#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Column,
    Row,
}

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
    pub fn matrix(&self) -> Result<Vec<f64>> {
        zeros(self.len + self.height)
    }

    pub fn cell(&self, row: usize, column: usize) -> usize {
        self.origins[column] + self.ranks[row] as usize
    }

    /// The `forms` of a basis as whole matrices, with a unit's `line` where its column is. `finish`
    /// gets each unit and its line while that is still in the cache, and a spare vector.
    pub fn matrices(
        &self,
        basis: &Basis,
        forms: &[Form],
        line: Line,
        finish: impl Fn(usize, &mut [f64], &mut Vec<f64>) + Sync,
    ) -> Result<Vec<Vec<f64>>> {
        let (team, layout) = (basis.centred.team, basis.centred.model.layout);
        let mut matrices: Vec<_> = forms.iter().map(|_| self.matrix()).collect::<Result<_>>()?;
        let (mut rests, mut tasks): (Vec<_>, _) =
            (matrices.iter_mut().map(|matrix| &mut matrix[..]).collect(), Vec::new());
        for (index, network) in layout.networks.iter().enumerate().filter(|_| !forms.is_empty()) {
            for first in network.columns.clone().step_by(BLOCK) {
                let units = first..network.columns.end.min(first + BLOCK);
                let mut outs = Vec::new();
                for rest in &mut rests {
                    let (own, later) = take(rest).split_at_mut(units.len() * network.rows.len());
                    outs.push(own);
                    *rest = later;
                }
                tasks.push((index, units, outs));
            }
        }
        team.each(tasks, |(network, units, mut outs)| {
            let (height, rank) = (outs[0].len() / units.len(), |unit| self.ranks[unit] as usize);
            if line == Line::Column {
                let before = |unit: usize| layout.runs.partition_point(|run| run.column < unit);
                let runs = layout.runs[before(units.start)..before(units.end)].iter();
                basis.centred.evaluate_on(runs, forms, |run, values| {
                    let start = (run.column - units.start) * height + rank(run.row);
                    for (out, values) in outs.iter_mut().zip(values.chunks_exact(layout.longest)) {
                        out[start..][..run.len].copy_from_slice(&values[..run.len]);
                    }
                })?;
            }
            // A graph keeps the upper part of a column as a row.
            if line == Line::Row || layout.mode == Mode::Graph {
                let runs = crossing(layout, network, &units);
                let fetched = runs.iter().enumerate().map(|(at, run)| {
                    let ahead = runs.get(at + AHEAD).unwrap_or(run).slots().step_by(LINE);
                    for slot in ahead {
                        basis.centred.columns.iter().for_each(|values| prefetch(values, slot));
                    }
                    run
                });
                basis.centred.evaluate_on(fetched, forms, |run, values| {
                    let start = (run.row - units.start) * height + rank(run.column);
                    for (out, values) in outs.iter_mut().zip(values.chunks_exact(layout.longest)) {
                        let cells = out[start..].iter_mut().step_by(height);
                        cells.zip(&values[..run.len]).for_each(|(out, &value)| *out = value);
                    }
                })?;
            }
            let mut spare = Vec::new();
            for out in outs {
                let lines = units.clone().zip(out.chunks_exact_mut(height.max(1)));
                lines.for_each(|(unit, line)| finish(unit, line, &mut spare));
            }
            Ok(())
        })?;
        Ok(matrices)
    }
}

/// The cells of a one-mode network in these `rows`, as runs.
fn crossing(layout: &Layout, network: usize, rows: &Range<usize>) -> Vec<Run> {
    let mut runs = Vec::new();
    for column in layout.networks[network].columns.clone() {
        let above = rows.start..if layout.mode == Mode::Graph { 0 } else { column.min(rows.end) };
        let below = rows.start.max(column + usize::from(!layout.diagonal))..rows.end;
        for part in [above, below].into_iter().filter(|part| !part.is_empty()) {
            let slot = layout.slot(network, part.start, column);
            runs.push(Run { network, column, row: part.start, slot, len: part.len() });
        }
    }
    runs
}
