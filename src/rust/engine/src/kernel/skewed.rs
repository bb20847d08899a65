//! Fixed variables in the order that the product reads them: a unit's line holds its cells with the
//! units that stand 0, 1, 2, ... places on round the ring.

use super::square::{Line, Places};
use crate::fit::basis::Basis;
use crate::fit::sums::{Count, Form};
use crate::{Mode, Result};

pub struct Skewed {
    /// The units round the rings, which take the places of their networks' units.
    pub ring: Vec<u32>,
    /// For each kind of line that a unit's sum takes in, each variable times the root of the weight.
    pub lines: Vec<(Line, Vec<Vec<f64>>)>,
}

impl Skewed {
    /// `order` is the subjects round their rings.
    pub fn new(basis: &Basis, forms: &[Form], order: &[u32]) -> Result<Self> {
        let layout = basis.centred.model.layout;
        let places = Places::new(layout);
        let (mut ring, mut positions) = (vec![0; layout.units], vec![0; layout.units]);
        layout.permute(&mut ring, |subjects| subjects.copy_from_slice(order));
        ring.iter().enumerate().for_each(|(place, &unit)| positions[unit as usize] = place);
        let ranks: Vec<u32> = ring.iter().map(|&unit| places.ranks[unit as usize]).collect();
        let skew = |unit: usize, line: &mut [f64], copy: &mut Vec<f64>| {
            let first = unit - places.ranks[unit] as usize;
            let (behind, ahead) = ranks[first..][..line.len()].split_at(positions[unit] - first);
            line.clone_into(copy);
            let (near, far) = line.split_at_mut(ahead.len());
            for (out, ranks) in [(near, ahead), (far, behind)] {
                out.iter_mut().zip(ranks).for_each(|(out, &rank)| *out = copy[rank as usize]);
            }
        };
        let rows = layout.mode == Mode::Digraph && basis.centred.count() != Count::Column;
        let kinds = [Line::Column].into_iter().chain(rows.then_some(Line::Row));
        let lines = kinds.map(|line| Ok((line, places.matrices(basis, forms, line, skew)?)));
        Ok(Self { lines: lines.collect::<Result<_>>()?, ring })
    }
}
