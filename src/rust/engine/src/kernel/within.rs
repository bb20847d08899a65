//! The cells within a cluster, listed for [`super::once`].

use super::moved::Moved;
use super::square::Places;
use crate::data::vector::{packed, packed_pairs};
use crate::fit::basis::Basis;
use crate::fit::sums::Form;
use crate::{Layout, Result};
use std::ops::Range;

/// The cells of one cluster in one network.
pub struct Piece {
    pub network: usize,
    /// One of its units.
    pub unit: usize,
    pub cells: Range<usize>,
    /// Its sums of the products of the fixed variables and the constant, packed.
    pub sums: Vec<f64>,
}

/// Empty unless clusters are declared.
#[derive(Default)]
pub struct Within {
    /// The units of each network that lies wholly in a cluster. Its cells need no list.
    pub whole: Vec<Range<usize>>,
    pub pieces: Vec<Piece>,
    /// Each cell's row and column.
    pub ends: Vec<[u32; 2]>,
    /// Each fixed variable times the weight, and then the weight; by cell.
    pub values: Vec<Vec<f64>>,
    /// The moved variables and then, if they have holes, 1 where they have none; unless the pass has
    /// just these matrices.
    pub moved: Option<Moved>,
}

impl Within {
    /// Takes each side's basis with its forms, the constant last, and what the pass reads.
    pub fn new(
        (fixed, forms): (&Basis, &[Form]),
        (moved, moved_forms): (&Basis, &[Form]),
        source: &Moved,
        places: &Places,
    ) -> Result<Self> {
        let (team, layout) = (fixed.centred.team, fixed.centred.model.layout);
        if !layout.clusters.declared {
            return Ok(Self::default());
        }
        let whole: Vec<_> = layout.networks.iter().map(|own| layout.in_one_cluster(own)).collect();
        let (leaders, mut counts) = (layout.leaders(), vec![0; layout.units]);
        for run in layout.runs.iter().filter(|run| !whole[run.network]) {
            team.check()?;
            counts[leaders[run.column]] += layout.clusters.within(run).count();
        }
        let (mut this, mut piece_of, mut len) = (Self::default(), vec![0; layout.units], 0);
        for (network, own) in layout.networks.iter().enumerate() {
            this.whole.extend(whole[network].then(|| own.units()));
            for unit in own.units().filter(|&unit| counts[unit] > 0) {
                let sums = vec![0.0; packed(forms.len(), 0)];
                piece_of[unit] = this.pieces.len();
                this.pieces.push(Piece { network, unit, cells: len..len, sums });
                len += counts[unit];
            }
        }
        if len == 0 {
            return Ok(this);
        }
        this.ends = team.filled(len, [0; 2])?;
        this.values = forms.iter().map(|_| team.filled(len, 0.0)).collect::<Result<_>>()?;
        let pairs = packed_pairs(forms.len());
        fixed.centred.evaluate(forms, |run, values| {
            for at in layout.clusters.within(run).filter(|_| !whole[run.network]) {
                let piece = &mut this.pieces[piece_of[leaders[run.column]]];
                let value = |variable: usize| values[variable * layout.longest + at];
                this.ends[piece.cells.end] = [(run.row + at) as u32, run.column as u32];
                for (variable, out) in this.values.iter_mut().enumerate() {
                    out[piece.cells.end] = value(variable) * value(forms.len() - 1);
                }
                for (sum, &(a, b)) in piece.sums.iter_mut().zip(&pairs) {
                    *sum += value(a) * value(b);
                }
                piece.cells.end += 1;
            }
        })?;
        let needed = moved_forms.len() - usize::from(!moved.centred.complete.has_holes());
        if source.matrices().len() != needed {
            this.moved = Some(Moved::dense(moved, &moved_forms[..needed], places)?);
        }
        Ok(this)
    }

    /// The same on the `coarse` layout, where a piece is one loop.
    pub fn coarsened(self, layout: &Layout, coarse: &Layout) -> Self {
        let totals = |values: &Vec<f64>| {
            self.pieces.iter().map(|piece| values[piece.cells.clone()].iter().sum()).collect()
        };
        let values = self.values.iter().map(totals).collect();
        let pieces: Vec<_> = (self.pieces.into_iter().enumerate())
            .map(|(at, piece)| Piece {
                unit: layout.coarse_unit(piece.unit),
                cells: at..at + 1,
                ..piece
            })
            .collect();
        let whole = coarse.networks.iter().filter(|own| coarse.in_one_cluster(own));
        Self {
            whole: whole.map(|own| own.units()).collect(),
            ends: pieces.iter().map(|piece| [piece.unit as u32; 2]).collect(),
            pieces,
            values,
            moved: None,
        }
    }
}
