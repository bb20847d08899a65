//! Variables stored unit by unit, and the loop that nearly all the time goes to.
//!
//! A unit's line holds every cell of its sum U: its row, or its column, or in a digraph both. A
//! relabelled variable's line is then another unit's, read in another order.

use crate::data::layout::Run;
use crate::kernel::lanes::{Isa, Lanes};
use crate::null::Rows;
use crate::{Layout, Mode, Result, Team};
use std::ops::Range;

/// A tile of this many permutations by `MOST_VECTORS` vectors keeps its sums in 12 registers.
pub const TILE: usize = 4;
pub const MOST_VECTORS: usize = 3;

struct Line {
    start: usize,
    /// The units at the other end of its cells, and those that can take its own place.
    others: Range<usize>,
    peers: Range<usize>,
}

/// Where each unit's line is.
pub struct Lines {
    lines: Vec<Line>,
    /// How many times a line goes through the other units.
    parts: usize,
    /// The cells of all lines.
    pub len: usize,
}

/// Some permutations, padded to whole tiles.
pub struct Block {
    pub count: usize,
    /// One permutation after another.
    pub images: Vec<u32>,
    /// By tile and then by unit, each image's position among its peers.
    positions: Vec<[u32; TILE]>,
    drawn: Vec<u32>,
}

impl Block {
    pub fn new(team: Team, layout: &Layout, most: usize) -> Result<Self> {
        let tiles = most.div_ceil(TILE);
        Ok(Self {
            count: 0,
            images: team.filled(tiles * TILE * layout.units, 0)?,
            positions: team.filled(tiles * layout.units, [0; TILE])?,
            drawn: team.filled(layout.units, 0)?,
        })
    }

    /// Takes the permutations of `count` rows from `first` on, or their inverses.
    pub fn draw(&mut self, lines: &Lines, rows: Rows, first: usize, count: usize, inverse: bool) {
        let units = self.drawn.len();
        self.count = count;
        for row in 0..count.next_multiple_of(TILE) {
            rows.permutation(first + row.min(count - 1), &mut self.drawn);
            for (unit, &image) in self.drawn.iter().enumerate() {
                let (unit, image) =
                    if inverse { (image as usize, unit) } else { (unit, image as usize) };
                let peers = &lines.lines[unit].peers;
                assert!(peers.contains(&image));
                self.images[row * units + unit] = image as u32;
                self.positions[row / TILE * units + unit][row % TILE] =
                    (image - peers.start) as u32;
            }
        }
    }
}

impl Lines {
    pub fn new(layout: &Layout) -> Self {
        let parts = if layout.mode == Mode::Digraph { 2 } else { 1 };
        let (mut lines, mut len) = (Vec::new(), 0);
        for network in &layout.networks {
            for unit in network.units() {
                let (rows, columns) = (network.rows.clone(), network.columns.clone());
                let (peers, others) =
                    if rows.contains(&unit) { (rows, columns) } else { (columns, rows) };
                let start = len;
                len += parts * others.len();
                lines.push(Line { start, others, peers });
            }
        }
        Self { lines, parts, len }
    }

    /// Calls `put` with both places of each cell of a run. In a graph, a loop has one place twice.
    #[inline(always)]
    pub fn spread(&self, run: &Run, values: &[f64], mut put: impl FnMut(usize, f64)) {
        let column = &self.lines[run.column];
        let down = column.start + (self.parts - 1) * column.others.len();
        for ((row, line), &value) in run.rows().zip(&self.lines[run.rows()]).zip(values) {
            put(line.start + run.column - line.others.start, value);
            put(down + row - column.others.start, value);
        }
    }

    /// For each permutation of `block`, each unit and each vector of `panel`, writes the unit's sum
    /// of the panel times the relabelled `single`.
    pub fn sums<S: Isa>(
        &self,
        isa: S,
        team: Team,
        single: &[f64],
        panel: &[Lanes<S>],
        block: &Block,
        out: &mut [Lanes<S>],
    ) -> Result<()> {
        match panel.len() / self.len {
            1 => self.sums_of::<S, 1>(isa, team, single, panel, block, out),
            2 => self.sums_of::<S, 2>(isa, team, single, panel, block, out),
            _ => self.sums_of::<S, MOST_VECTORS>(isa, team, single, panel, block, out),
        }
    }

    fn sums_of<S: Isa, const VECTORS: usize>(
        &self,
        isa: S,
        team: Team,
        single: &[f64],
        panel: &[Lanes<S>],
        block: &Block,
        out: &mut [Lanes<S>],
    ) -> Result<()> {
        let units = self.lines.len();
        for (unit, line) in self.lines.iter().enumerate() {
            team.check()?;
            let len = line.others.len();
            isa.run(
                #[inline(always)]
                || {
                    for tile in 0..block.count.div_ceil(TILE) {
                        let at = |k: usize| (tile * TILE + k) * units + unit;
                        let positions = &block.positions[tile * units..][line.others.clone()];
                        let mut sums = [[isa.zero(); VECTORS]; TILE];
                        for skip in (0..self.parts).map(|part| part * len) {
                            let mut sources = [single; TILE];
                            for (k, source) in sources.iter_mut().enumerate() {
                                let image = &self.lines[block.images[at(k)] as usize];
                                *source = &single[image.start + skip..][..len];
                            }
                            let cells = &panel[(line.start + skip) * VECTORS..][..len * VECTORS];
                            for (cell, places) in cells.chunks_exact(VECTORS).zip(positions) {
                                for k in 0..TILE {
                                    // SAFETY: `Block::draw` keeps a position below the number of
                                    // its unit's peers, which for these units is `len`.
                                    let x =
                                        unsafe { *sources[k].get_unchecked(places[k] as usize) };
                                    for (sum, &y) in sums[k].iter_mut().zip(cell) {
                                        *sum = sum.plus_product(isa.splat(x), y);
                                    }
                                }
                            }
                        }
                        for (k, sums) in sums.iter().enumerate() {
                            out[at(k) * VECTORS..][..VECTORS].copy_from_slice(sums);
                        }
                    }
                },
            );
        }
        Ok(())
    }
}
