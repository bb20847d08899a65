//! The moved variables, in whichever form spares the pass the most reading.

use super::square::{Line, Places};
use crate::data::buffer::reserved;
use crate::data::complete::Complete;
use crate::data::form::{Attribute, background};
use crate::data::layout::Run;
use crate::fit::basis::Basis;
use crate::fit::sums::Form;
use crate::{Layout, Result};

#[derive(Clone, Copy)]
pub struct Cell {
    pub network: u32,
    pub row: u32,
    pub column: u32,
}

impl Cell {
    fn new(run: &Run, row: usize) -> Self {
        Self { network: run.network as u32, row: row as u32, column: run.column as u32 }
    }
}

/// The cells that are not `complete`.
pub fn holes(layout: &Layout, complete: &Complete) -> Result<Vec<Cell>> {
    let mut holes = reserved(layout.cells - complete.count)?;
    for run in layout.runs.iter().filter(|_| complete.has_holes()) {
        let rows = run.rows().zip(run.slots()).filter(|&(_, slot)| !complete.has(slot));
        holes.extend(rows.map(|(row, _)| Cell::new(run, row)));
    }
    Ok(holes)
}

/// Variables that have one value nearly everywhere in a network.
pub struct Ties {
    /// That value, by network and then variable.
    pub usual: Vec<f64>,
    /// The other cells, and their values by cell and then variable.
    pub cells: Vec<Cell>,
    pub values: Vec<f64>,
}

pub enum Moved {
    /// Whole matrices: see [`Places`].
    Dense(Vec<Vec<f64>>),
    /// One variable.
    Attribute(Attribute),
    Sparse(Ties),
    /// One variable that the null model writes: it is (draw − `origin`) × `scale`.
    Written {
        origin: f64,
        scale: f64,
    },
}

impl Moved {
    /// The `forms` of a basis, if they have a form other than the dense one.
    pub fn compact(basis: &Basis, forms: &[Form]) -> Result<Option<Self>> {
        let centred = &basis.centred;
        let (team, layout, columns) = (centred.team, centred.model.layout, &centred.columns);
        if centred.model.effects.is_some() {
            return Ok(None);
        }
        if let Some(usual) = background(team, layout, columns)? {
            return Ok(Some(Self::Sparse(ties(basis, forms, &usual)?)));
        }
        let ([column], [form]) = (&columns[..], forms) else { return Ok(None) };
        Ok(Attribute::find(team, layout, column)?.map(|found| {
            let shift = form[0] * centred.of(0, 0, found.shift);
            Self::Attribute(Attribute {
                scale: form[0] * centred.scales[0] * found.scale,
                shift,
                ..found
            })
        }))
    }

    pub fn written(basis: &Basis, form: &Form) -> Self {
        let scale = basis.centred.scales[0];
        Self::Written { origin: basis.centred.centre(0, 0) / scale, scale: form[0] * scale }
    }

    pub fn dense(basis: &Basis, forms: &[Form], places: &Places) -> Result<Self> {
        places.matrices(basis, forms, Line::Column, |_, _, _| ()).map(Self::Dense)
    }

    /// The whole matrices, where there are any.
    #[inline(always)]
    pub fn matrices(&self) -> &[Vec<f64>] {
        if let Self::Dense(matrices) = self { matrices } else { &[] }
    }
}

fn ties(basis: &Basis, forms: &[Form], usual: &[f64]) -> Result<Ties> {
    let centred = &basis.centred;
    let (layout, columns) = (centred.model.layout, &centred.columns);
    let value = |network: usize, form: &Form, raw: &dyn Fn(usize) -> f64| -> f64 {
        (0..columns.len()).map(|k| form[k] * centred.of(network, k, raw(k))).sum()
    };
    let differ = |(values, usual): (&&[f64], &f64)| values.iter().filter(|&x| x != usual).count();
    let most = columns.iter().zip(usual).map(differ).sum();
    let (mut cells, mut values) = (reserved(most)?, reserved(most * forms.len())?);
    for run in &layout.runs {
        centred.team.check()?;
        for (row, slot) in run.rows().zip(run.slots()) {
            if columns.iter().zip(usual).any(|(values, &usual)| values[slot] != usual) {
                let present = centred.complete.has(slot);
                let own = |form| {
                    if present { value(run.network, form, &|k| columns[k][slot]) } else { 0.0 }
                };
                cells.push(Cell::new(run, row));
                values.extend(forms.iter().map(own));
            }
        }
    }
    let of_network = |network| forms.iter().map(move |form| value(network, form, &|k| usual[k]));
    Ok(Ties { usual: (0..layout.networks.len()).flat_map(of_network).collect(), cells, values })
}
