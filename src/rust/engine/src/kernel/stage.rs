//! The moved values that fall on a tile under one permutation.

use super::batch::Batch;
use super::lanes::{Isa, Lanes, MOST_LANES};
use super::plan::Plan;
use super::tiles::{SPAN, Tile, Tiles};
use crate::Team;
use crate::data::form::Attribute;
use crate::data::vector::{LINE, prefetch};
use crate::fit::effects::Effects;

/// One vector of rows in each of a tile's columns.
pub type Staged<S> = [Lanes<S>; SPAN];

/// What the passes over tiles work on.
pub struct Tiled<'a, S: Isa> {
    pub team: Team<'a>,
    pub plan: &'a Plan<'a, S>,
    pub tiles: &'a Tiles<S>,
    pub batch: &'a Batch,
}

impl<S: Isa> Tiled<'_, S> {
    /// A tile's columns under a permutation. A short tile repeats its last, against zeros.
    #[inline(always)]
    fn columns(&self, tile: &Tile, lane: usize) -> [usize; SPAN] {
        let mut sources = [0; SPAN];
        for (column, source) in (tile.columns.start..).zip(&mut sources) {
            *source = self.batch.source(lane, column.min(tile.columns.end - 1));
        }
        sources
    }

    /// Writes the values of a moved variable that fall on tile `index`, less its `effects`.
    #[inline(always)]
    pub fn stage(
        &self,
        moved: usize,
        (index, lane): (usize, usize),
        by_row: &[Lanes<S>],
        effects: Option<&[Lanes<S>]>,
        out: &mut [Staged<S>],
    ) {
        let (plan, isa, tile) = (self.plan, self.plan.isa, &self.tiles.tiles[index]);
        let by_row = &by_row[(moved * S::F64_LANES + lane) * plan.vectors() + tile.vectors.start..];
        let mut by_column = [isa.zero(); SPAN];
        {
            let mut gather = self.gather(&plan.source.matrices()[moved], (index, lane), out);
            for vector in 0..tile.vectors.len() {
                gather(vector);
            }
        }
        let (Some(found), effects) = (effects, Effects::of(&plan.spec.model)) else { return };
        let found = &found[moved * effects.count()..];
        for (value, column) in by_column.iter_mut().zip(tile.columns.clone()) {
            *value = isa.splat(
                (found[effects.column(column)] + found[effects.network(tile.network)]).get(lane),
            );
        }
        for (out, &row) in out.iter_mut().zip(by_row) {
            for (out, column) in out.iter_mut().zip(by_column) {
                *out -= row + column;
            }
        }
    }

    /// A function that gives one vector of the moved values on a tile, from their attribute. It also
    /// stages them in `out`, at the vector's number or else at the end.
    #[inline(always)]
    pub fn compute<'v>(
        &'v self,
        attribute: &Attribute,
        (tile, lane): (&Tile, usize),
        by_row: &'v [Lanes<S>],
        out: &'v mut [Staged<S>],
    ) -> impl FnMut(usize) -> Staged<S> + 'v {
        let (isa, columns) =
            (self.plan.isa, self.columns(tile, lane).map(|unit| attribute.columns[unit]));
        let by_row = &by_row[lane * self.plan.vectors()..][tile.vectors.clone()];
        let (&Attribute { scale, shift, cap, .. }, end) = (attribute, out.len() - 1);
        #[inline(always)]
        move |vector| {
            let mut values = [by_row[vector]; SPAN];
            for (value, column) in values.iter_mut().zip(columns) {
                let gap = (*value - isa.splat(column)).abs().min(isa.splat(cap));
                *value = isa.splat(shift).plus_product(isa.splat(scale), gap);
            }
            out[vector.min(end)] = values;
            values
        }
    }

    /// The same from a whole matrix.
    /// Meanwhile the columns that come next are fetched, since the processor cannot foresee reads in
    /// random order.
    #[inline(always)]
    pub fn gather<'v>(
        &'v self,
        matrix: &'v [f64],
        (index, lane): (usize, usize),
        out: &'v mut [Staged<S>],
    ) -> impl FnMut(usize) -> Staged<S> + 'v {
        let (isa, places, tiles) = (self.plan.isa, &self.plan.places, &self.tiles.tiles);
        let (tile, mut sources) = (&tiles[index], [matrix; SPAN]);
        for (source, column) in sources.iter_mut().zip(self.columns(tile, lane)) {
            *source = &matrix[places.origins[column]..][..places.height];
        }
        let mut next = match lane + 1 < self.batch.len {
            true => self.columns(tile, lane + 1),
            false => self.columns(tiles.get(index + 1).unwrap_or(tile), 0),
        };
        for column in next.iter_mut() {
            *column = places.origins[*column];
        }
        let ranks = &self.batch.ranks(lane)[tile.vectors.start * S::F64_LANES..]
            [..tile.vectors.len() * S::F64_LANES];
        // A bounds check in the loop would be a branch, so the closure clamps its argument.
        let [last, end] = [tile.vectors.len(), out.len()]
            .map(|len| len.checked_sub(1).expect("a tile has a vector, and `out` has room"));
        #[inline(always)]
        move |vector| {
            for line in 0..S::F64_LANES / 4 {
                for start in next {
                    prefetch(matrix, start + (vector * S::F64_LANES / 4 + line) * LINE);
                }
            }
            let (mut rows, mut values) = ([0; MOST_LANES], [isa.zero(); SPAN]);
            let first = vector.min(last) * S::F64_LANES;
            // SAFETY: `last` is the last vector of `ranks`, and `end` the last place of `out`.
            let (ranks, out) = unsafe {
                (
                    ranks.get_unchecked(first..first + S::F64_LANES),
                    out.get_unchecked_mut(vector.min(end)),
                )
            };
            rows[..S::F64_LANES].copy_from_slice(ranks);
            for (value, source) in values.iter_mut().zip(sources) {
                // SAFETY: a batch's ranks are below `height`, which is the length of `source`.
                *value = isa.collect(|at| unsafe { *source.get_unchecked(rows[at] as usize) });
            }
            *out = values;
            values
        }
    }
}
