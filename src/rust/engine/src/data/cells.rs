//! Reading R's matrices into variables, and the checks that need a look at every cell.

use crate::data::layout::{Run, triangle_slot};
use crate::data::vector::vectorised;
use crate::{Layout, Result, Team};

/// A matrix as R holds it.
pub struct Source<'a> {
    pub values: &'a [f64],
    pub height: usize,
    /// For a lower triangle, whether it has the diagonal. A `dist` has not.
    pub triangle: Option<bool>,
    /// Its row and column for each of the network's, numbered from 1.
    pub rows: &'a [i32],
    pub columns: &'a [i32],
}

impl Source<'_> {
    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> f64 {
        let (i, j) = (self.rows[row] as usize - 1, self.columns[column] as usize - 1);
        match self.triangle {
            None => self.values[j * self.height + i],
            Some(false) if i == j => 0.0,
            Some(diagonal) => self.values[triangle_slot(self.height, diagonal, i, j)],
        }
    }

    /// A cell (row, column) that differs from its mirror image by more than rounding error in
    /// single precision: a millionth of the matrix's spread, or a few bits of the value itself, as
    /// long as those bits are not what the cells differ by.
    pub fn asymmetry(&self, team: Team) -> Result<Option<(usize, usize)>> {
        const BLOCK: usize = 64;
        let (size, mut bulk) = (self.rows.len(), None);
        for left in (0..size).step_by(BLOCK) {
            team.check()?;
            for top in (left..size).step_by(BLOCK) {
                for column in left..size.min(left + BLOCK) {
                    for row in top.max(column + 1)..size.min(top + BLOCK) {
                        let (a, b) = (self.get(row, column), self.get(column, row));
                        if a == b || (a.is_nan() && b.is_nan()) {
                            continue;
                        }
                        let (centre, spread) = *bulk.get_or_insert_with(|| self.bulk());
                        let value = a.abs().min(b.abs());
                        let single = (2.0 * f64::from(f32::EPSILON) * value)
                            .min(1e-4 * spread.max((a - centre).abs()));
                        let close =
                            (a - b).abs() <= 1e-6 * spread + single + 64.0 * f64::EPSILON * value;
                        if !close {
                            return Ok(Some((row, column)));
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    /// The median of a sample of cells, and their spread: the median distance from it, ties and the
    /// farthest cell aside. A few huge cells, wherever they are, must not make real asymmetry among
    /// the others look like rounding.
    fn bulk(&self) -> (f64, f64) {
        let size = self.rows.len();
        let step = (size / 256) | 1;
        let cells = (0..size)
            .step_by(step)
            .flat_map(|column| (column + 1..size).map(move |row| (row, column)));
        let values = cells.map(|(row, column)| self.get(row, column));
        let mut values: Vec<f64> = values.filter(|x| x.is_finite()).take(1 << 20).collect();
        let lower_median = |values: &mut [f64], aside: usize| {
            let last = values.len().checked_sub(1 + aside);
            last.map_or(0.0, |last| *values.select_nth_unstable_by(last / 2, f64::total_cmp).1)
        };
        let centre = lower_median(&mut values, 0);
        values.retain(|&x| x != centre);
        values.iter_mut().for_each(|x| *x = (*x - centre).abs());
        (centre, lower_median(&mut values, 1))
    }
}

/// Writes the cells of one source for each network. Slots that are not in use become holes.
pub fn extract(team: Team, layout: &Layout, sources: &[Source], out: &mut [f64]) -> Result<()> {
    let mut next = 0;
    for run in &layout.runs {
        team.check()?;
        let (network, source) = (&layout.networks[run.network], &sources[run.network]);
        out[next..run.slot].fill(f64::NAN);
        for (out, row) in out[run.slots()].iter_mut().zip(run.row - network.rows.start..) {
            *out = source.get(row, run.column - network.columns.start);
        }
        next = run.slots().end;
    }
    out[next..].fill(f64::NAN);
    Ok(())
}

/// What one look at some variables shows.
pub struct Survey {
    /// The first infinite cell, as (variable, row unit, column unit).
    pub infinite: Option<(usize, usize, usize)>,
    /// How many complete cells each unit is part of.
    pub degrees: Vec<usize>,
    /// The complete cells.
    pub complete: usize,
    /// Each variable's least and greatest value on the complete cells.
    pub ranges: Vec<(f64, f64)>,
}

impl Survey {
    /// Clears the flags of a run's holes in `present`, and notes infinite cells and wider ranges.
    fn inspect(&mut self, layout: &Layout, run: &Run, variables: &[&[f64]], present: &mut [bool]) {
        for (index, values) in variables.iter().enumerate() {
            let values = &values[run.slots()];
            present.iter_mut().zip(values).for_each(|(present, x)| *present &= !x.is_nan());
            let infinite = values.iter().position(|x| x.is_infinite());
            self.infinite = self.infinite.or(infinite
                .map(|at| (index, (run.row + at) % layout.subjects, run.column % layout.subjects)));
        }
        for ((least, most), values) in self.ranges.iter_mut().zip(variables) {
            for (&x, &present) in values[run.slots()].iter().zip(&*present) {
                if present & ((x < *least) | (x > *most)) {
                    (*least, *most) = (least.min(x), most.max(x));
                }
            }
        }
    }
}

pub fn survey(team: Team, layout: &Layout, variables: &[&[f64]]) -> Result<Survey> {
    let ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); variables.len()];
    let mut survey = Survey { infinite: None, degrees: vec![0; layout.units], complete: 0, ranges };
    let mut present = vec![true; layout.longest];
    vectorised(
        #[inline(always)]
        || {
            for run in &layout.runs {
                team.check()?;
                let present = &mut present[..run.len];
                present.fill(true);
                // A run seldom has a hole or widens a range, and this test vectorises.
                let mut usual = true;
                for (values, &(least, most)) in variables.iter().zip(&survey.ranges) {
                    for &x in &values[run.slots()] {
                        usual &= (least <= x) & (x <= most);
                    }
                }
                if !usual {
                    survey.inspect(layout, run, variables, present);
                }
                let mut count = 0;
                for (degree, &present) in survey.degrees[run.rows()].iter_mut().zip(&*present) {
                    *degree += usize::from(present);
                    count += usize::from(present);
                }
                survey.degrees[run.column] += count;
                survey.complete += count;
            }
            Ok(())
        },
    )?;
    layout.pool(&mut survey.degrees);
    survey.degrees.truncate(layout.subjects);
    Ok(survey)
}
