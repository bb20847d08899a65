//! Which sums of effects the complete cells determine, and how many of them are independent.
//!
//! Two sets of effects could be counted on a graph, but three cannot. So each cell's equation, that
//! its effects add up to zero, is eliminated exactly, in the integers modulo a large prime.

use super::effects::Effects;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::{Result, Team};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

const PRIME: u64 = (1 << 61) - 1;
const MINUS_ONE: u64 = PRIME - 1;

/// An effect and its factor.
type Term = (usize, u64);

/// The row space of the effects' dummies on some cells.
pub struct Estimable<'a> {
    effects: Effects<'a>,
    equations: Equations,
    /// For each pair, how many waves pass before its first complete cell. That cell settles the
    /// pair's effect, and the others count by how they differ from it.
    firsts: Vec<Option<u32>>,
}

impl<'a> Estimable<'a> {
    pub fn new(team: Team, effects: Effects<'a>, complete: &Complete) -> Result<Self> {
        let firsts = team.filled(effects.of_pairs(), None)?;
        let mut this = Self { effects, equations: Equations::new(effects.besides_pairs()), firsts };
        for run in &effects.layout.runs {
            team.check()?;
            this.each_cell(run, |this, slot, pair, terms| match terms {
                _ if !complete.has(slot) => {}
                Some(terms) => this.equations.add(terms),
                None => this.firsts[pair] = Some(run.network as u32),
            });
        }
        Ok(this)
    }

    pub fn rank(&self) -> usize {
        self.equations.solved.iter().flatten().count() + self.firsts.iter().flatten().count()
    }

    /// Makes a hole of each cell of a run whose effects have no one sum.
    pub fn hide_others(&mut self, run: &Run, values: &mut [f64]) {
        self.each_cell(run, |this, slot, _, terms| {
            if !terms.is_some_and(|terms| this.equations.imply(terms)) {
                values[slot] = f64::NAN;
            }
        });
    }

    /// Visits each cell's slot, pair and equation. It has none before its pair's effect is settled.
    #[inline(always)]
    fn each_cell(
        &mut self,
        run: &Run,
        mut visit: impl FnMut(&mut Self, usize, usize, Option<&[Term]>),
    ) {
        let (effects, mut terms) = (self.effects, Vec::with_capacity(6));
        let start = effects.pair(run.slot).map(|pair| pair - effects.besides_pairs());
        let (row, column) = (effects.row(run.row), effects.column(run.column));
        let network = effects.network(run.network);
        let [by_row, by_column, by_network] = effects.steps();
        for at in 0..run.len {
            let own = [(row + at, by_row), (column, by_column), (network, by_network)];
            let pair = start.map_or(0, |start| start + at);
            let first = self.firsts.get(pair).copied();
            terms.clear();
            for (effect, step) in own {
                let Some(step) = step else { continue };
                terms.push((effect, 1));
                if let Some(Some(first)) = first {
                    let earlier = effect + first as usize * step - run.network * step;
                    terms.push((earlier, MINUS_ONE));
                }
            }
            visit(self, run.slot + at, pair, (first != Some(None)).then_some(&terms));
        }
    }
}

/// Homogeneous equations, each solved for one unknown.
struct Equations {
    /// What each unknown equals; `None` while it is free.
    solved: Vec<Option<Vec<Term>>>,
    /// A random solution, which satisfies only the equations that these imply.
    values: Vec<u64>,
    /// How many solutions have mentioned each unknown.
    uses: Vec<usize>,
    /// An unknown whose stamp is `now` has its value, and is solved in free unknowns alone.
    stamps: Vec<usize>,
    now: usize,
}

impl Equations {
    fn new(count: usize) -> Self {
        let mut rng = Pcg64::seed_from_u64(0);
        Self {
            solved: vec![None; count],
            values: (0..count).map(|_| rng.random_range(0..PRIME)).collect(),
            uses: vec![0; count],
            stamps: vec![0; count],
            now: 0,
        }
    }

    #[inline(always)]
    fn imply(&mut self, terms: &[Term]) -> bool {
        for &(unknown, _) in terms {
            if self.stamps[unknown] != self.now {
                self.refresh(unknown);
            }
        }
        self.value(terms) == 0
    }

    #[inline(always)]
    fn add(&mut self, terms: &[Term]) {
        if !self.imply(terms) {
            self.solve(terms);
        }
    }

    /// Solving for the least used unknown keeps the solutions short.
    fn solve(&mut self, terms: &[Term]) {
        let mut terms = self.substituted(terms);
        let Some(at) = (0..terms.len()).min_by_key(|&at| self.uses[terms[at].0]) else { return };
        let (unknown, factor) = terms.remove(at);
        let scale = PRIME - inverse(factor);
        for (other, factor) in &mut terms {
            *factor = product(*factor, scale);
            self.uses[*other] += 1;
        }
        self.values[unknown] = self.value(&terms);
        self.solved[unknown] = Some(terms);
        self.now += usize::from(self.uses[unknown] > 0);
    }

    /// Brings an unknown up to date. Chains of solutions can be too long for recursion.
    fn refresh(&mut self, unknown: usize) {
        let mut waiting = vec![unknown];
        while let Some(&last) = waiting.last() {
            if let Some(terms) = &self.solved[last] {
                if let Some(stale) = terms.iter().find(|term| self.stamps[term.0] != self.now) {
                    waiting.push(stale.0);
                    continue;
                }
                let terms = self.substituted(terms);
                self.values[last] = self.value(&terms);
                self.solved[last] = Some(terms);
            }
            self.stamps[last] = self.now;
            waiting.pop();
        }
    }

    /// Terms that are up to date, in free unknowns.
    fn substituted(&self, terms: &[Term]) -> Vec<Term> {
        let mut all = Vec::new();
        for &(unknown, factor) in terms {
            match &self.solved[unknown] {
                None => all.push((unknown, factor)),
                Some(parts) => all.extend(parts.iter().map(|&(at, by)| (at, product(by, factor)))),
            }
        }
        all.sort_unstable();
        let total = |like: &[Term]| (like[0].0, like.iter().fold(0, |x, term| sum(x, term.1)));
        all.chunk_by(|a, b| a.0 == b.0).map(total).filter(|term| term.1 != 0).collect()
    }

    #[inline(always)]
    fn value(&self, terms: &[Term]) -> u64 {
        terms.iter().fold(0, |x, &(unknown, factor)| sum(x, product(self.values[unknown], factor)))
    }
}

#[inline(always)]
fn sum(a: u64, b: u64) -> u64 {
    (a + b).min((a + b).wrapping_sub(PRIME))
}

#[inline(always)]
fn product(a: u64, b: u64) -> u64 {
    let whole = u128::from(a) * u128::from(b);
    sum(whole as u64 & PRIME, (whole >> 61) as u64)
}

/// By Fermat's little theorem.
fn inverse(x: u64) -> u64 {
    if x == 1 || x == MINUS_ONE {
        return x;
    }
    let step = |power, bit: u32| {
        product(product(power, power), if (PRIME - 2) >> bit & 1 == 1 { x } else { 1 })
    };
    (0..61).rev().fold(1, step)
}
