//! The pass for rotations. A piece of a run is gathered once, its unit sums are a [`band`] of a
//! matrix product, and its turns are then finished a batch at a time, as in any other pass.

use super::band::{self, Row, STRIP, Shape, Strip, Term, VECTORS};
use super::batch::Batch;
use super::lanes::{Isa, MOST_LANES};
use super::plan::Plan;
use super::skewed::Skewed;
use super::table::Table;
use super::writer::Writer;
use crate::null::Rings;
use crate::refit::Refit;
use crate::{Layout, Result, Team};
use std::sync::Mutex;

/// A band has about this many sums for each unit: a piece's turns times the terms. A piece of fewer
/// than `FEWEST_TURNS` would spend most of its time in gathering.
const SUMS: usize = 5120;
const FEWEST_TURNS: usize = 128;
const MOST_TURNS: usize = 2048;

/// With this many units for each thread, all threads work on one piece, and hold one band.
const SHARED_UNITS: usize = 200;

/// The batches that a thread finishes at a time. Neighbours read the same lines of the cache.
const BATCHES: usize = 8;

fn most_turns(rings: &Rings, terms: usize) -> usize {
    (SUMS / terms).clamp(FEWEST_TURNS, MOST_TURNS).min(rings.turns as usize)
}

fn shares_pieces(layout: &Layout, threads: usize) -> bool {
    layout.units >= SHARED_UNITS * threads
}

/// At most how many doubles the bands and the threads' panels take.
pub fn doubles(layout: &Layout, rings: &Rings, terms: usize, threads: usize) -> usize {
    let width = VECTORS * MOST_LANES;
    let lines = layout.units + layout.networks.len() * width;
    let band = lines * terms * (most_turns(rings, terms) + 2 * width);
    band * if shares_pieces(layout, threads) { 1 } else { threads }
        + threads * STRIP * width * layout.units
}

/// Consecutive places of one run, from `first` on, and their rows of the result.
struct Piece<'o> {
    first: u64,
    out: &'o mut [f64],
}

/// One thread's memory.
struct Workspace<S: Isa> {
    scratch: band::Scratch<S>,
    batch: Batch,
    table: Table<S>,
    writer: Writer<S>,
}

struct Product<'a, S: Isa> {
    plan: &'a Plan<'a, S>,
    skewed: &'a Skewed,
    refit: &'a Refit<'a>,
    rings: &'a Rings,
    terms: Vec<Term>,
    /// The workspaces that are not in use. They outlast a piece, as those of `Team::share` would not.
    spare: Mutex<Vec<Workspace<S>>>,
}

/// Fills the rows of `out`.
pub fn run<S: Isa>(
    team: Team,
    (plan, skewed): (&Plan<S>, &Skewed),
    (refit, rings): (&Refit, &Rings),
    out: &mut [f64],
) -> Result<()> {
    let product =
        Product { plan, skewed, refit, rings, terms: band::terms(plan), spare: Mutex::default() };
    let (width, first) = (refit.spec.width(), refit.rows.first);
    let (draws, most) = (out.len() / width - 1, most_turns(rings, product.terms.len()));
    // Where the observed data's place is among these draws, their row is computed there.
    let within = rings.observed.checked_sub(first).filter(|&at| at <= draws as u64);
    let mut pieces = Vec::new();
    let (mut place, mut rest) = (first, &mut *out);
    if within.is_none() {
        let own;
        (own, rest) = rest.split_at_mut(width);
        pieces.push(Piece { first: rings.observed, out: own });
        place += u64::from(rings.observed < first);
    }
    while !rest.is_empty() {
        let left = (rest.len() / width).min((rings.turns - place % rings.turns) as usize);
        let (turns, own) = (left.div_ceil(left.div_ceil(most)), std::mem::take(&mut rest));
        let (own, later) = own.split_at_mut(turns * width);
        pieces.push(Piece { first: place, out: own });
        (place, rest) = (place + turns as u64, later);
    }
    let longest = pieces.iter().fold(1, |most, piece| most.max(piece.out.len() / width));
    let len = product.shapes(longest).iter().map(|shape| shape.panels() * shape.stride()).sum();
    let (outer, inner) = match shares_pieces(plan.layout, team.size()) {
        true => (team.alone(), team),
        false => (team, team.alone()),
    };
    let band = || team.filled(len, [plan.isa.zero(); VECTORS]);
    outer.share(pieces.into_iter(), band, |band, piece| product.piece(inner, piece, band))?;
    if let Some(at) = within {
        out[..(at as usize + 1) * width].rotate_right(width);
    }
    Ok(())
}

impl<S: Isa> Product<'_, S> {
    fn shapes(&self, turns: usize) -> Vec<Shape> {
        let networks = self.plan.layout.networks.iter();
        networks.map(|network| Shape::new::<S>(network.units(), turns, self.terms.len())).collect()
    }

    /// A place's row, as `Refit` counts them.
    fn row(&self, place: u64) -> usize {
        match place == self.rings.observed {
            true => 0,
            false => {
                (place + u64::from(place < self.rings.observed) - self.refit.rows.first) as usize
            }
        }
    }

    fn with_workspace(
        &self,
        team: Team,
        work: impl FnOnce(&mut Workspace<S>) -> Result<()>,
    ) -> Result<()> {
        let (plan, spare) = (self.plan, self.spare.lock().ok().and_then(|mut spare| spare.pop()));
        let mut space = match spare {
            Some(space) => space,
            None => Workspace {
                scratch: band::Scratch::new(team, plan)?,
                batch: Batch::new(team, plan.layout, S::F64_LANES)?,
                table: Table::new(team, plan)?,
                writer: Writer::new(plan),
            },
        };
        work(&mut space)?;
        drop(self.spare.lock().map(|mut spare| spare.push(space)));
        Ok(())
    }

    fn piece(&self, team: Team, Piece { first, out }: Piece, band: &mut [Row<S>]) -> Result<()> {
        let (plan, width) = (self.plan, self.refit.spec.width());
        let mut p = vec![0; plan.layout.units];
        plan.layout.permute(&mut p, |p| self.refit.rows.permutation(self.row(first), p));
        let sources: Vec<u32> = self.skewed.ring.iter().map(|&unit| p[unit as usize]).collect();
        let shapes = self.shapes(out.len() / width);
        self.multiply(team, &shapes, &sources, band)?;
        let (lanes, band) = (S::F64_LANES, &*band);
        let tasks = out.chunks_mut(BATCHES * lanes * width).zip((0..).step_by(BATCHES * lanes));
        team.each(tasks.collect(), |(out, turn)| {
            self.with_workspace(team, |space| {
                for (out, turn) in out.chunks_mut(lanes * width).zip((turn..).step_by(lanes)) {
                    self.load(space, (&shapes, band), &sources, turn..turn + out.len() / width);
                    let Workspace { batch, table, writer, .. } = space;
                    let row = |lane| self.row(first + (turn + lane) as u64);
                    writer.write(team, (plan, self.refit), (batch, table), row, out)?;
                }
                team.advance(out.len() / width);
                Ok(())
            })
        })
    }

    /// Fills the band, in strips of nearly one size, of which each thread gets as many.
    fn multiply(
        &self,
        team: Team,
        shapes: &[Shape],
        sources: &[u32],
        mut band: &mut [Row<S>],
    ) -> Result<()> {
        let (plan, skewed, mut strips) = (self.plan, self.skewed, Vec::new());
        for shape in shapes {
            let all = shape.panels();
            let threads = (team.size() * shape.units.len()).div_ceil(plan.layout.units).max(1);
            let count = all.div_ceil(STRIP).next_multiple_of(threads).min(all);
            for panels in (0..count).map(|at| at * all / count..(at + 1) * all / count) {
                let out;
                (out, band) = band.split_at_mut(panels.len() * shape.stride());
                strips.push((Strip { team, plan, skewed, shape, panels, sources }, out));
            }
        }
        team.each(strips, |(strip, out)| {
            self.with_workspace(team, |space| strip.fill(&self.terms, &mut space.scratch, out))
        })
    }

    /// Takes some `turns` of a piece as the workspace's batch, and their sums as its table.
    fn load(
        &self,
        Workspace { batch, table, .. }: &mut Workspace<S>,
        (shapes, mut band): (&[Shape], &[Row<S>]),
        sources: &[u32],
        turns: std::ops::Range<usize>,
    ) {
        let (plan, ring) = (self.plan, &self.skewed.ring);
        batch.take(&plan.places, turns.len(), |lane, p| {
            for units in shapes.iter().map(|shape| &shape.units) {
                let (behind, ahead) = sources[units.clone()].split_at(turns.start + lane);
                let (first, last) = ring[units.clone()].split_at(ahead.len());
                for (units, sources) in [(first, ahead), (last, behind)] {
                    units
                        .iter()
                        .zip(sources)
                        .for_each(|(&unit, &source)| p[unit as usize] = source);
                }
            }
        });
        plan.isa.run(
            #[inline(always)]
            || {
                table.start(plan, batch);
                for shape in shapes {
                    for (at, &Term { pair: (a, b), .. }) in self.terms.iter().enumerate() {
                        let ring = &ring[shape.units.clone()];
                        shape.read(band, (at, turns.clone()), ring, table.of_mut(a, b));
                    }
                    band = &band[shape.panels() * shape.stride()..];
                }
            },
        );
    }
}
