//! The products that the narrow pass sums over a run, in blocks that share their loads.

use super::lanes::{Isa, Lanes};
use super::plan::Plan;
use super::strips::Strips;
use super::table::Table;
use crate::data::layout::Run;
use crate::data::vector::packed_pairs;

/// What a term's left and right factors are.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A moved variable, and a fixed one.
    Across,
    /// The same where only one variable moves.
    Lone,
    /// A moved variable, and another times the weight.
    Moved,
    /// A fixed variable, and another less the moved holes.
    Fixed,
}

/// The left factors of a block.
const LEFT: usize = 4;

impl Kind {
    /// Its right factors: as many as leave a register for each total.
    const fn width(self) -> usize {
        match self {
            Self::Across => 3,
            Self::Lone => 10,
            Self::Moved | Self::Fixed => 2,
        }
    }
}

/// The numbers of two factors, and the `pair` of variables whose sums their product is.
struct Term {
    left: usize,
    right: usize,
    pair: (usize, usize),
}

/// Terms of one kind, from the factors at a `corner` on. The last has the last of both factors.
pub struct Block {
    kind: Kind,
    corner: (usize, usize),
    terms: Vec<Term>,
}

pub fn blocks<S: Isa>(plan: &Plan<S>) -> Vec<Block> {
    let mut blocks = Vec::<Block>::new();
    let mut add = |kind: Kind, left: usize, right: usize, pair: (usize, usize)| {
        let (corner, term) =
            ((left - left % LEFT, right - right % kind.width()), Term { left, right, pair });
        match blocks.iter_mut().rfind(|block| (block.kind, block.corner) == (kind, corner)) {
            Some(block) => block.terms.push(term),
            None => blocks.push(Block { kind, corner, terms: vec![term] }),
        }
    };
    let across = if plan.moved.size == 1 { Kind::Lone } else { Kind::Across };
    for product @ (a, b, fixed) in plan.products() {
        add(b.map_or(across, |_| Kind::Moved), a, b.unwrap_or(fixed), plan.pair(&product));
    }
    if plan.moved.complete.has_holes() {
        for (a, b) in packed_pairs(plan.fixed.size + 1) {
            add(Kind::Fixed, a, b, (plan.fixed_variable(a), plan.fixed_variable(b)));
        }
    }
    blocks
}

/// One run under a batch of permutations.
pub struct Sums<'a, S: Isa> {
    pub plan: &'a Plan<'a, S>,
    pub strips: &'a Strips,
    /// The run of each moved matrix, `longest` apart.
    pub moved: &'a [Lanes<S>],
    pub run: &'a Run,
}

/// A factor's values on a run.
trait Factor<S: Isa>: Copy {
    fn at(self, isa: S, cell: usize) -> Lanes<S>;
}

impl<S: Isa> Factor<S> for &[Lanes<S>] {
    #[inline(always)]
    fn at(self, _: S, cell: usize) -> Lanes<S> {
        self[cell]
    }
}

impl<S: Isa> Factor<S> for &[f64] {
    #[inline(always)]
    fn at(self, isa: S, cell: usize) -> Lanes<S> {
        isa.splat(self[cell])
    }
}

impl<S: Isa> Factor<S> for (&[Lanes<S>], &[f64]) {
    #[inline(always)]
    fn at(self, isa: S, cell: usize) -> Lanes<S> {
        self.0[cell] * isa.splat(self.1[cell])
    }
}

impl<S: Isa> Sums<'_, S> {
    /// Adds the terms of `blocks` to the sums of the run's units.
    #[inline(always)]
    pub fn add(&self, blocks: &[Block], table: &mut Table<S>) {
        let (plan, len) = (self.plan, self.run.len);
        let moved = |at: usize| &self.moved[at * plan.layout.longest..][..len];
        let fixed = |at: usize| &self.strips.values[at][self.run.slot..][..len];
        for block in blocks {
            match block.kind {
                Kind::Across => {
                    self.block::<LEFT, { Kind::Across.width() }, _, _>(block, moved, fixed, table)
                }
                Kind::Lone => {
                    self.block::<1, { Kind::Lone.width() }, _, _>(block, moved, fixed, table)
                }
                Kind::Moved => {
                    let weight = fixed(plan.fixed.size);
                    self.block::<LEFT, { Kind::Moved.width() }, _, _>(
                        block,
                        moved,
                        |at| (moved(at), weight),
                        table,
                    );
                }
                Kind::Fixed => {
                    let present = moved(plan.moved.size);
                    self.block::<LEFT, { Kind::Fixed.width() }, _, _>(
                        block,
                        fixed,
                        |at| (present, fixed(at)),
                        table,
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn block<const X: usize, const Y: usize, L: Factor<S>, R: Factor<S>>(
        &self,
        block: &Block,
        left: impl Fn(usize) -> L,
        right: impl Fn(usize) -> R,
        table: &mut Table<S>,
    ) {
        if self.strips.packed.is_none() {
            for same in block.terms.chunk_by(|a, b| a.left == b.left) {
                for terms in same.chunks(3) {
                    let x = left(terms[0].left);
                    match terms.len() {
                        1 => self.to_both_units::<1, _>(terms, x, &right, table),
                        2 => self.to_both_units::<2, _>(terms, x, &right, table),
                        _ => self.to_both_units::<3, _>(terms, x, &right, table),
                    }
                }
            }
            return;
        }
        // With no row sums to store, the totals stay in registers. An edge repeats its last factor.
        let (isa, (top, first)) = (self.plan.isa, block.corner);
        let last = &block.terms[block.terms.len() - 1];
        let (mut x, mut y, mut totals) = ([left(top); X], [right(first); Y], [[isa.zero(); Y]; X]);
        for (at, x) in x.iter_mut().enumerate() {
            *x = left(last.left.min(top + at));
        }
        for (at, y) in y.iter_mut().enumerate() {
            *y = right(last.right.min(first + at));
        }
        for cell in 0..self.run.len {
            let mut values = [isa.zero(); Y];
            for (value, y) in values.iter_mut().zip(y) {
                *value = y.at(isa, cell);
            }
            for (totals, x) in totals.iter_mut().zip(x) {
                let x = x.at(isa, cell);
                for (total, y) in totals.iter_mut().zip(values) {
                    *total = total.plus_product(x, y);
                }
            }
        }
        // Copied, so that the loop above can keep them in registers.
        let found = std::hint::black_box(totals);
        for &Term { left, right, pair: (a, b) } in &block.terms {
            let total = found[left - top][right - first];
            table.of_mut(a, b)[self.run.column] += total + total;
        }
    }

    /// `N` terms with the left factor `x`. Runs are short, so one loop serves them all.
    #[inline(always)]
    fn to_both_units<const N: usize, R: Factor<S>>(
        &self,
        terms: &[Term],
        x: impl Factor<S>,
        right: impl Fn(usize) -> R,
        table: &mut Table<S>,
    ) {
        let (isa, run, all) = (self.plan.isa, self.run, table.shared());
        let sums: [_; N] = std::array::from_fn(|at| all(terms[at].pair));
        let (mut y, mut rows) = ([right(terms[0].right); N], sums);
        for at in 0..N {
            (y[at], rows[at]) = (right(terms[at].right), &sums[at][run.row..][..run.len]);
        }
        // Two of each take turns, so that an addition need not wait for the one before it.
        let (mut totals, mut others) = ([isa.zero(); N], [isa.zero(); N]);
        #[allow(clippy::needless_range_loop, reason = "`cell` indexes each row, not `rows`")]
        for cell in 0..run.len {
            let x = x.at(isa, cell);
            for at in 0..N {
                let (product, row) = (x * y[at].at(isa, cell), &rows[at][cell]);
                (totals[at], others[at]) = (others[at], totals[at] + product);
                row.set(row.get() + product);
            }
        }
        for (at, sums) in sums.iter().enumerate() {
            sums[run.column].set(sums[run.column].get() + (totals[at] + others[at]));
        }
    }
}
