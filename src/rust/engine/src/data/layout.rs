//! Which pairs of units there are, and where a variable keeps the value of each.
//!
//! Networks follow one another, each in R's column-major order. An undirected network keeps its
//! lower triangle, as a `dist` does. The others keep the whole matrix, so that R can lend its own
//! memory; a diagonal that is not in use then has slots that are never read.

use std::ops::Range;

/// The most cells in a run, so that a run of each of several variables stays in the nearest cache.
/// The tests' small layouts get columns of several runs too.
const RUN: usize = if cfg!(test) { 64 } else { 256 };

/// The least cells that are worth a thread, and the most parts that a layout is cut into.
const PART: usize = if cfg!(test) { 1000 } else { 100_000 };
const PARTS: usize = 8;

/// The kind of network.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Mode {
    Graph,
    Digraph,
    /// Rows and columns are different units; the rows are numbered first.
    TwoMode,
}

/// One network's share of the units, slots and runs.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    pub slots: Range<usize>,
    pub runs: Range<usize>,
}

impl Network {
    /// All its units.
    pub fn units(&self) -> Range<usize> {
        self.rows.start..self.columns.end
    }
}

/// Consecutive cells of one matrix column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Run {
    pub network: usize,
    /// The unit of the column.
    pub column: usize,
    /// The unit of the first row.
    pub row: usize,
    /// The slot of the first cell.
    pub slot: usize,
    pub len: usize,
}

impl Run {
    pub fn rows(&self) -> Range<usize> {
        self.row..self.row + self.len
    }

    pub fn slots(&self) -> Range<usize> {
        self.slot..self.slot + self.len
    }
}

/// What is independent: the groups of units whose scores are summed, and which the jackknife leaves
/// out. They are the subjects, unless others are declared.
#[derive(Debug, Clone, PartialEq)]
pub struct Clusters {
    /// Each unit's, numbered in the order in which they first appear.
    pub of: Vec<u32>,
    pub count: usize,
    /// Whether they are the user's. A cell within one of those counts once in its sum, whereas a
    /// subject's loop counts for its row and for its column.
    pub declared: bool,
    /// The layout whose units are the clusters, where each keeps to one network and mode.
    pub coarse: Option<Box<Layout>>,
}

impl Clusters {
    fn of_subjects(units: usize, count: usize) -> Self {
        let of = (0..units).map(|unit| (unit % count) as u32).collect();
        Self { of, count, declared: false, coarse: None }
    }

    /// Adds up each cluster's values, leaving the totals at the front.
    #[inline(always)]
    pub fn pool<T: Copy + std::ops::AddAssign>(&self, by_unit: &mut [T]) {
        let mut seen = 0;
        for (unit, &cluster) in self.of.iter().enumerate().filter(|_| self.count < self.of.len()) {
            let (value, cluster) = (by_unit[unit], cluster as usize);
            if cluster == seen {
                (by_unit[cluster], seen) = (value, seen + 1);
            } else {
                by_unit[cluster] += value;
            }
        }
    }

    /// The positions in a run of the cells that lie within a cluster.
    pub fn within(&self, run: &Run) -> impl Iterator<Item = usize> {
        let (own, rows) = (self.of[run.column], &self.of[run.rows()]);
        let near = if self.declared {
            0..run.len
        } else {
            let at = run.column.wrapping_sub(run.row).min(run.len);
            at..run.len.min(at + 1)
        };
        near.filter(move |&at| rows[at] == own)
    }
}

/// The cells of one or more networks.
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    pub mode: Mode,
    pub diagonal: bool,
    pub networks: Vec<Network>,
    pub runs: Vec<Run>,
    pub units: usize,
    /// How many different units there are. Fewer than `units` where the networks are waves: then
    /// unit u is subject u % `subjects`, which moves as one.
    pub subjects: usize,
    pub clusters: Clusters,
    /// The length of a variable.
    pub slots: usize,
    /// The slots in use.
    pub cells: usize,
    /// The length of the longest run.
    pub longest: usize,
}

impl Layout {
    /// Lays out networks with these numbers of rows and columns.
    pub fn new(mode: Mode, diagonal: bool, sizes: &[(usize, usize)]) -> Self {
        let diagonal = diagonal && mode != Mode::TwoMode;
        let (mut networks, mut runs) = (Vec::new(), Vec::new());
        let (mut unit, mut slot) = (0, 0);
        for (network, &(height, width)) in sizes.iter().enumerate() {
            let rows = unit..unit + height;
            let columns =
                if mode == Mode::TwoMode { rows.end..rows.end + width } else { rows.clone() };
            let (first_slot, first_run) = (slot, runs.len());
            for column in columns.clone() {
                let mut push = |part: Range<usize>, gap: usize| {
                    for row in part.clone().step_by(RUN) {
                        let len = RUN.min(part.end - row);
                        runs.push(Run { network, column, row, slot, len });
                        slot += len;
                    }
                    slot += gap;
                };
                match mode {
                    Mode::Graph => push(column + usize::from(!diagonal)..rows.end, 0),
                    Mode::Digraph if !diagonal => {
                        push(rows.start..column, 1);
                        push(column + 1..rows.end, 0);
                    }
                    _ => push(rows.clone(), 0),
                }
            }
            unit = columns.end;
            networks.push(Network {
                rows,
                columns,
                slots: first_slot..slot,
                runs: first_run..runs.len(),
            });
        }
        let cells = runs.iter().map(|run| run.len).sum();
        let longest = runs.iter().map(|run| run.len).max().unwrap_or(0);
        Self {
            mode,
            diagonal,
            networks,
            runs,
            units: unit,
            subjects: unit,
            clusters: Clusters::of_subjects(unit, unit),
            slots: slot,
            cells,
            longest,
        }
    }

    /// The same networks, which must be of one size, as waves of the same units.
    pub fn in_waves(self) -> Self {
        let subjects = self.networks[0].units().len();
        Self { subjects, clusters: Clusters::of_subjects(self.units, subjects), ..self }
    }

    /// The same with a cluster for each subject; `None` unless they are numbered as they first appear.
    pub fn in_clusters(self, of: &[usize]) -> Option<Self> {
        let mut count = 0;
        let ordered = of.iter().all(|&cluster| {
            count += usize::from(cluster == count);
            cluster < count
        });
        if !ordered || of.len() != self.subjects {
            return None;
        }
        let of: Vec<u32> = of.iter().cycle().take(self.units).map(|&g| g as u32).collect();
        let coarse = self.coarse(&of).map(Box::new);
        Some(Self { clusters: Clusters { of, count, declared: true, coarse }, ..self })
    }

    fn coarse(&self, of: &[u32]) -> Option<Self> {
        let (mut sizes, mut before) = (Vec::new(), 0);
        let mut count = |units: &Range<usize>| {
            let (own, first) = (&of[units.clone()], before);
            before = own.iter().map(|cluster| cluster + 1).fold(before, u32::max);
            own.iter().all(|&cluster| cluster >= first).then_some((before - first) as usize)
        };
        for network in self.networks.iter().take_while(|network| network.rows.start < self.subjects)
        {
            let rows = count(&network.rows)?;
            let columns = if self.mode == Mode::TwoMode { count(&network.columns)? } else { rows };
            sizes.push((rows, columns));
        }
        let sizes: Vec<_> = sizes.into_iter().cycle().take(self.networks.len()).collect();
        let mut coarse = Self::new(self.mode, true, &sizes);
        if self.subjects < self.units {
            coarse = coarse.in_waves();
        }
        coarse.clusters.declared = true;
        Some(coarse)
    }

    /// A unit's cluster, as a unit of the coarse layout.
    #[inline(always)]
    pub fn coarse_unit(&self, unit: usize) -> usize {
        let wave = if self.subjects < self.units { unit / self.subjects } else { 0 };
        self.clusters.of[unit] as usize + wave * self.clusters.count
    }

    /// The slot in `coarse` of each cell of a run.
    pub fn coarse_slots(&self, coarse: &Self, run: &Run) -> impl Iterator<Item = usize> {
        let (network, column) = (run.network, self.coarse_unit(run.column));
        run.rows().map(move |row| coarse.slot(network, self.coarse_unit(row), column))
    }

    /// For each unit, the first of its cluster in its network.
    pub fn leaders(&self) -> Vec<usize> {
        let (mut first, mut leaders) = (vec![None; self.clusters.count], Vec::new());
        for network in &self.networks {
            for unit in network.units() {
                let first = &mut first[self.clusters.of[unit] as usize];
                let leader = first.filter(|&leader| leader >= network.rows.start).unwrap_or(unit);
                *first = Some(leader);
                leaders.push(leader);
            }
        }
        leaders
    }

    /// Whether all of a network's units are in one cluster.
    pub fn in_one_cluster(&self, network: &Network) -> bool {
        self.clusters.of[network.units()].windows(2).all(|pair| pair[0] == pair[1])
    }

    /// Every run, each of the first wave followed by its like in the others.
    pub fn across_waves(&self) -> impl Iterator<Item = &Run> {
        let waves = self.units.checked_div(self.subjects).unwrap_or(1);
        let each = self.runs.len() / waves;
        (0..self.runs.len()).map(move |at| &self.runs[at % waves * each + at / waves])
    }

    /// The runs in a few parts for threads to share. The parts depend on the layout alone, and so
    /// does a sum that is taken part by part. Each has far more cells than there are units.
    pub fn parts(&self) -> Vec<&[Run]> {
        let count = (self.cells / PART.max(16 * self.units)).clamp(1, PARTS);
        self.runs.chunks(self.runs.len().div_ceil(count).max(1)).collect()
    }

    /// Makes a permutation of all units from the one of the subjects that `draw` writes.
    pub fn permute(&self, units: &mut [u32], draw: impl FnOnce(&mut [u32])) {
        let (first, later) = units.split_at_mut(self.subjects);
        draw(first);
        for (wave, count) in later.chunks_exact_mut(self.subjects.max(1)).zip(1..) {
            let before = count * self.subjects as u32;
            wave.iter_mut().zip(&*first).for_each(|(out, unit)| *out = before + unit);
        }
    }

    /// Adds each subject's values over the waves, leaving the totals at the front.
    #[inline(always)]
    pub fn pool<T: Copy + std::ops::AddAssign>(&self, by_unit: &mut [T]) {
        let (totals, later) = by_unit.split_at_mut(self.subjects);
        for wave in later.chunks_exact(self.subjects.max(1)) {
            totals.iter_mut().zip(wave).for_each(|(total, &value)| *total += value);
        }
    }

    /// The slot of the cell with these units as its row and column.
    #[inline(always)]
    pub fn slot(&self, network: usize, row: usize, column: usize) -> usize {
        let network = &self.networks[network];
        let (i, j) = (row - network.rows.start, column - network.columns.start);
        let height = network.rows.len();
        network.slots.start
            + match self.mode {
                Mode::Graph => triangle_slot(height, self.diagonal, i, j),
                _ => j * height + i,
            }
    }

    /// How many ordered pairs a cell stands for.
    pub fn orders(&self) -> f64 {
        if self.mode == Mode::Graph { 2.0 } else { 1.0 }
    }

    /// Every slot in use.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.runs.iter().flat_map(Run::slots)
    }

    /// Where each cell takes its value from in `m[p, p]`, as (slot, source slot).
    pub fn sources(&self, run: &Run, p: &[u32]) -> impl Iterator<Item = (usize, usize)> {
        let (network, column) = (run.network, p[run.column] as usize);
        let sources =
            p[run.rows()].iter().map(move |&row| self.slot(network, row as usize, column));
        run.slots().zip(sources)
    }
}

/// Where a lower triangle of `size` rows keeps the pair (i, j), given in either order.
#[inline(always)]
pub fn triangle_slot(size: usize, diagonal: bool, i: usize, j: usize) -> usize {
    let (column, row) = (i.min(j), i.max(j));
    let gap = usize::from(!diagonal);
    column * (2 * (size - gap) + 1 - column) / 2 + row - column - gap
}

#[cfg(test)]
mod tests {
    use crate::testing::layouts;

    #[test]
    fn runs_and_slots_agree() {
        for layout in layouts(9) {
            for run in &layout.runs {
                for (row, slot) in run.rows().zip(run.slots()) {
                    assert_eq!(layout.slot(run.network, row, run.column), slot);
                }
            }
            assert_eq!(layout.used().count(), layout.cells);
        }
    }
}
