//! A band of the product of skewed matrices: the unit sums of many turns of one permutation.
//!
//! With i and j places in a ring, turn l lays the moved line j = i + l on the fixed line i, and the
//! unit's sum is their inner product. Moved lines are gathered into panels, one in each vector lane.
//! A panel meets only the fixed lines that are within the turns of it.
//!
//! faer's product would not do. It cannot skip what is outside the band, it would pack the lines
//! again, its buffers cannot fail, and its rounding may depend on how threads cut the work. Here
//! each sum is taken in one order, whatever tile it falls in.

use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::skewed::Skewed;
use super::square::Line;
use crate::data::vector::{LINE, packed_pairs, prefetch, prefetch_far};
use crate::{Mode, Result, Team};
use std::ops::Range;

/// A panel is this many vectors wide, and a tile is a panel against as many fixed lines as a vector
/// has lanes. Its sums then fill three quarters of the registers.
pub const VECTORS: usize = 3;

/// The cells of a line that are taken at a time, and the most panels that share them. So much of so
/// many panels fills half of the second cache.
const DEPTH: usize = 256;
pub const STRIP: usize = 10;

/// A cell of each of a panel's lines, or their sums with one fixed line.
pub type Row<S> = [Lanes<S>; VECTORS];

/// The sums of a `pair` of variables, as those of a product of moved matrices with one of fixed.
pub struct Term {
    pub pair: (usize, usize),
    moved: Vec<usize>,
    fixed: Vec<usize>,
}

/// All that the pass sums. Terms with the same moved factors are neighbours.
pub fn terms<S: Isa>(plan: &Plan<S>) -> Vec<Term> {
    // The last fixed matrix is the root of the weight, and is left out where it is all ones.
    let root = plan.fixed.size;
    let kept =
        |both: [usize; 2]| both.into_iter().filter(|&at| at < root || plan.reweighs).collect();
    let across = plan.products().into_iter().map(|product @ (a, b, fixed)| Term {
        pair: plan.pair(&product),
        moved: [a].into_iter().chain(b).collect(),
        fixed: kept([fixed, root]),
    });
    let holed = packed_pairs(root + 1).into_iter().map(|(a, b)| Term {
        pair: (plan.fixed_variable(a), plan.fixed_variable(b)),
        moved: vec![plan.moved.size],
        fixed: kept([a, b]),
    });
    across.chain(holed.filter(|_| plan.moved.complete.has_holes())).collect()
}

/// One network's part of a band. It is stored by panel, term and fixed line.
#[derive(Clone)]
pub struct Shape {
    pub units: Range<usize>,
    /// The lines in a panel.
    width: usize,
    /// A panel's fixed lines start this many places before its own, and there are `height` of them.
    back: usize,
    height: usize,
    terms: usize,
}

impl Shape {
    pub fn new<S: Isa>(units: Range<usize>, turns: usize, terms: usize) -> Self {
        let (width, back) = (VECTORS * S::F64_LANES, (turns - 1).next_multiple_of(S::F64_LANES));
        let height = (back + width).min(units.len().next_multiple_of(S::F64_LANES));
        Self { units, width, back, height, terms }
    }

    pub fn panels(&self) -> usize {
        self.units.len().div_ceil(self.width)
    }

    /// The rows that a panel takes.
    pub fn stride(&self) -> usize {
        self.terms * self.height
    }

    /// Writes a term's sums for the units of `ring`, with the `turns` in the lanes.
    #[inline(always)]
    pub fn read<S: Isa>(
        &self,
        band: &[Row<S>],
        (term, turns): (usize, Range<usize>),
        ring: &[u32],
        sums: &mut [Lanes<S>],
    ) {
        let (size, width, lanes) = (ring.len(), VECTORS * S::F64_LANES, S::F64_LANES);
        let band = &Lanes::doubles(band.as_flattened())[term * self.height * width..];
        // A fixed line's sum with the moved line at a place.
        let find = |panel: usize, at: usize, turn: usize| {
            let line = self.back + at - turn;
            (panel * self.stride() + if line < size { line } else { line % size }) * width + at
        };
        let (behind, ahead) = ring.split_at(size - turns.start);
        for (units, first) in [(ahead, 0), (behind, ahead.len())] {
            for (&unit, place) in units.iter().zip(first..) {
                let (panel, at) = (place / width, place % width);
                let (out, start) =
                    (sums[unit as usize].as_mut_slice(), find(panel, at, turns.start));
                for lane in [0, lanes - 1] {
                    prefetch(band, start + 2 * self.stride() * width + lane);
                }
                if place + lanes > size {
                    for (lane, turn) in turns.clone().enumerate() {
                        let later = (place + lane) % size;
                        out[lane] = band[find(later / width, later % width, turn)];
                    }
                } else if at + lanes <= width {
                    out.copy_from_slice(&band[start..][..lanes]);
                } else {
                    // The later lanes are in the next panel. Those past `turns` may be anything.
                    let own = width - at;
                    let next = find(panel + 1, 0, self.back.min(turns.start + own)) - own;
                    let (near, far) = (&band[start..][..lanes], &band[next..][..lanes]);
                    for lane in 0..lanes {
                        out[lane] = if lane < own { near[lane] } else { far[lane] };
                    }
                }
            }
        }
    }
}

/// One thread's memory for the product.
pub struct Scratch<S: Isa> {
    /// A strip's moved lines, by panel and cell.
    panels: Vec<Row<S>>,
    /// Some cells of a tile's fixed lines, where those are products.
    lines: Vec<[f64; DEPTH]>,
    /// From the strip's first place on, and round the ring and more: where the moved unit's line
    /// starts, and where it is within another's.
    starts: Vec<usize>,
    offsets: Vec<usize>,
}

impl<S: Isa> Scratch<S> {
    pub fn new(team: Team, plan: &Plan<S>) -> Result<Self> {
        let (height, width) = (plan.places.height, VECTORS * S::F64_LANES);
        let panels = STRIP.min(height.div_ceil(width));
        Ok(Self {
            panels: team.filled(panels * height, [plan.isa.zero(); VECTORS])?,
            lines: team.filled(S::F64_LANES, [0.0; DEPTH])?,
            starts: team.filled(panels * width, 0)?,
            offsets: team.filled(panels * width + height, 0)?,
        })
    }
}

/// A few neighbouring panels, which one thread gathers and multiplies.
pub struct Strip<'a, S: Isa> {
    pub team: Team<'a>,
    pub plan: &'a Plan<'a, S>,
    pub skewed: &'a Skewed,
    pub shape: &'a Shape,
    pub panels: Range<usize>,
    /// The moved unit at each place of the rings, before any turn.
    pub sources: &'a [u32],
}

impl<S: Isa> Strip<'_, S> {
    /// Writes the strip's part of the band.
    pub fn fill(&self, terms: &[Term], scratch: &mut Scratch<S>, out: &mut [Row<S>]) -> Result<()> {
        for (part, (line, fixed)) in self.skewed.lines.iter().enumerate() {
            for (at, term) in terms.iter().enumerate() {
                if at == 0 || terms[at - 1].moved != term.moved {
                    self.gather(*line, &term.moved, scratch)?;
                }
                let factors: Vec<_> = term.fixed.iter().map(|&at| &fixed[at][..]).collect();
                self.multiply(&factors, part > 0, scratch, &mut out[at * self.shape.height..])?;
            }
        }
        Ok(())
    }

    /// Writes the panels of the product of these moved matrices.
    #[inline(never)]
    fn gather(&self, line: Line, factors: &[usize], scratch: &mut Scratch<S>) -> Result<()> {
        let (plan, isa, lanes) = (self.plan, self.plan.isa, S::F64_LANES);
        let Scratch { panels, starts, offsets, .. } = scratch;
        let (sources, size) = (&self.sources[self.shape.units.clone()], self.shape.units.len());
        let round = sources.iter().cycle().skip(self.panels.start * self.shape.width);
        for (at, &unit) in round.take(self.panels.len() * self.shape.width + size).enumerate() {
            let (origin, rank) =
                (plan.places.origins[unit as usize], plan.places.ranks[unit as usize] as usize);
            let (start, offset) =
                if line == Line::Column { (origin, rank) } else { (rank, origin) };
            offsets[at] = offset;
            if let Some(out) = starts.get_mut(at) {
                *out = start;
            }
        }
        // A graph's loop is in its unit's row and its column, and a lone column counts twice.
        let (times, loops) = (isa.splat(plan.column_times()), plan.layout.mode == Mode::Graph);
        isa.run(
            #[inline(always)]
            || {
                for vector in 0..self.panels.len() * VECTORS {
                    self.team.check()?;
                    let (panel, first) = (&mut panels[vector / VECTORS * size..], vector * lanes);
                    let mut own = [0; MOST_LANES];
                    own[..lanes].copy_from_slice(&starts[first..][..lanes]);
                    for (k, &factor) in factors.iter().enumerate() {
                        let matrix = &plan.source.matrices()[factor][..];
                        for (row, at) in
                            panel[..size].iter_mut().zip(offsets[first..].windows(lanes))
                        {
                            let out = &mut row[vector % VECTORS];
                            // SAFETY: any origin plus any rank is inside a matrix: see `Places`.
                            let values = isa.collect(|lane| unsafe {
                                *matrix.get_unchecked(own[lane] + at[lane])
                            });
                            *out = values * if k == 0 { times } else { *out };
                        }
                    }
                    let own = &mut panel[0][vector % VECTORS];
                    *own = if loops { *own + *own } else { *own };
                }
                Ok(())
            },
        )
    }

    /// Writes, or `adds`, the panels' sums with the product of these fixed matrices.
    #[inline(never)]
    fn multiply(
        &self,
        factors: &[&[f64]],
        adds: bool,
        Scratch { panels, lines, .. }: &mut Scratch<S>,
        out: &mut [Row<S>],
    ) -> Result<()> {
        let (isa, lanes) = (self.plan.isa, S::F64_LANES);
        let &Shape { width, back, height, .. } = self.shape;
        let (ring, size) = (&self.skewed.ring[self.shape.units.clone()], self.shape.units.len());
        let top = (self.panels.start * width + back * (size - 1)) % size;
        let span = (self.panels.len() - 1) * width + height;
        let origins = ring.iter().cycle().skip(top).take(span + lanes);
        let origins: Vec<_> =
            origins.map(|&unit| self.plan.places.origins[unit as usize]).collect();
        // Blocks of one depth, so that the last is not too shallow to pay for its tiles.
        let depth = size.div_ceil(size.div_ceil(DEPTH)).next_multiple_of(LINE);
        isa.run(
            #[inline(always)]
            || {
                for first in (0..size).step_by(depth) {
                    let (len, adds) = (depth.min(size - first), adds || first > 0);
                    for line in (0..span).step_by(lanes) {
                        self.team.check()?;
                        let mut fixed = [&[][..]; MOST_LANES];
                        for (at, room) in lines[..lanes].iter_mut().enumerate() {
                            fixed[at] =
                                product(factors, origins[line + at] + first, &mut room[..len]);
                        }
                        let met = (line + width).saturating_sub(height) / width
                            ..self.panels.len().min(line / width + 1);
                        for (count, panel) in met.enumerate() {
                            // Each tile fetches two of the next lines.
                            let mut next = [fixed[0]; 2];
                            if let Some(factor) = factors.get(2 * count / lanes) {
                                for (at, next) in (2 * count % lanes..).zip(&mut next) {
                                    *next = &factor[origins[line + lanes + at] + first..];
                                }
                            }
                            let at = panel * self.shape.stride() + line - panel * width;
                            let cells = &panels[panel * size + first..][..len];
                            tile(isa, (fixed, next), cells, adds, &mut out[at..][..lanes]);
                        }
                    }
                }
                Ok(())
            },
        )
    }
}

/// The product of at most two `factors` from `start` on, as long as the `room` that it may use.
#[inline(always)]
fn product<'a>(factors: &[&'a [f64]], start: usize, room: &'a mut [f64]) -> &'a [f64] {
    match factors {
        [] => room.fill(1.0),
        [only] => return &only[start..][..room.len()],
        [first, second, ..] => {
            for ((out, a), b) in room.iter_mut().zip(&first[start..]).zip(&second[start..]) {
                *out = a * b;
            }
        }
    }
    room
}

/// The loop that nearly all the time goes to. Meanwhile it fetches `out` and the `next` lines, a
/// little at a time, since a burst of fetches would stall it.
#[inline(always)]
fn tile<S: Isa>(
    isa: S,
    (mut lines, next): ([&[f64]; MOST_LANES], [&[f64]; 2]),
    cells: &[Row<S>],
    adds: bool,
    out: &mut [Row<S>],
) {
    let (mut sums, width) = ([[isa.zero(); VECTORS]; MOST_LANES], VECTORS * S::F64_LANES);
    for line in &mut lines[..S::F64_LANES] {
        *line = &line[..cells.len()];
    }
    let (moved, totals) =
        (Lanes::doubles(cells.as_flattened()), Lanes::doubles(out.as_flattened()));
    for first in (0..cells.len()).step_by(LINE) {
        prefetch(totals, first.min(totals.len() - 1));
        prefetch_far(next[0], first);
        prefetch_far(next[1], first);
        for at in first..cells.len().min(first + LINE) {
            for ahead in 0..width / LINE {
                prefetch(moved, (at + LINE) * width + ahead * LINE);
            }
            for line in 0..S::F64_LANES {
                // SAFETY: `at` is within `cells`, and each line was cut to their length.
                let (fixed, row) =
                    unsafe { (*lines[line].get_unchecked(at), cells.get_unchecked(at)) };
                for (sum, &moved) in sums[line].iter_mut().zip(row) {
                    *sum = sum.plus_product(isa.splat(fixed), moved);
                }
            }
        }
    }
    for line in 0..S::F64_LANES {
        for (out, sum) in out[line].iter_mut().zip(sums[line]) {
            *out = if adds { *out + sum } else { sum };
        }
    }
}
