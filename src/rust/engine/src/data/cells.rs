//! Reading R's matrices into variables, and the checks that need a look at every cell.

use crate::data::buffer::prefer_huge_pages;
use crate::data::layout::{Run, triangle_slot};
use crate::data::vector::vectorised;
use crate::{Layout, Result, Team};
use std::ops::Range;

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

    /// The values of a whole matrix from the top of one of the network's columns on.
    #[inline(always)]
    fn column(&self, column: usize) -> &[f64] {
        &self.values[(self.columns[column] as usize - 1) * self.height..]
    }

    /// Whether a block is its mirror image to the last bit. With no branch on the values, many reads
    /// are under way at once.
    fn mirrors(&self, rows: Range<usize>, columns: Range<usize>) -> bool {
        if self.triangle.is_some() {
            return false;
        }
        let places = self.rows[rows.clone()].iter().map(|&row| row as usize - 1);
        let across: Vec<_> = places.zip(rows.map(|row| self.column(row))).collect();
        let differ = |column: usize| {
            let (own, j) = (self.column(column), self.rows[column] as usize - 1);
            across.iter().fold(0, |bits, &(i, other)| bits | own[i].to_bits() ^ other[j].to_bits())
        };
        columns.fold(0, |bits, column| bits | differ(column)) == 0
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
                if self.mirrors(top..size.min(top + BLOCK), left..size.min(left + BLOCK)) {
                    continue;
                }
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
    prefer_huge_pages(out);
    let mut next = 0;
    for run in &layout.runs {
        team.check()?;
        let (network, source) = (&layout.networks[run.network], &sources[run.network]);
        out[next..run.slot].fill(f64::NAN);
        let (top, column) = (run.row - network.rows.start, run.column - network.columns.start);
        let cells = out[run.slots()].iter_mut();
        if source.triangle.is_none() {
            let (values, rows) = (source.column(column), &source.rows[top..]);
            cells.zip(rows).for_each(|(out, &row)| *out = values[row as usize - 1]);
        } else {
            cells.zip(top..).for_each(|(out, row)| *out = source.get(row, column));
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
    let mut survey = survey_of(team, layout, &[], variables)?;
    for part in team.map(&layout.parts(), |runs| survey_of(team, layout, runs, variables))? {
        survey.infinite = survey.infinite.or(part.infinite);
        survey.complete += part.complete;
        survey.degrees.iter_mut().zip(part.degrees).for_each(|(all, own)| *all += own);
        for (all, own) in survey.ranges.iter_mut().zip(part.ranges) {
            *all = (all.0.min(own.0), all.1.max(own.1));
        }
    }
    layout.pool(&mut survey.degrees);
    survey.degrees.truncate(layout.subjects);
    Ok(survey)
}

fn survey_of(team: Team, layout: &Layout, runs: &[Run], variables: &[&[f64]]) -> Result<Survey> {
    let ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); variables.len()];
    let mut survey = Survey { infinite: None, degrees: vec![0; layout.units], complete: 0, ranges };
    // For each unit, how many more whole runs start at its row than end before it.
    let (mut present, mut steps) = (vec![true; layout.longest], vec![0_isize; layout.units + 1]);
    vectorised(
        #[inline(always)]
        || {
            for run in runs {
                team.check()?;
                // A run seldom has a hole or widens a range, and this test vectorises.
                let (mut inside, mut count) = (0, run.len);
                for (values, &(least, most)) in variables.iter().zip(&survey.ranges) {
                    for &x in &values[run.slots()] {
                        inside += usize::from((least <= x) & (x <= most));
                    }
                }
                if inside == variables.len() * run.len {
                    steps[run.row] += 1;
                    steps[run.rows().end] -= 1;
                } else {
                    let present = &mut present[..run.len];
                    present.fill(true);
                    survey.inspect(layout, run, variables, present);
                    for (degree, &present) in survey.degrees[run.rows()].iter_mut().zip(&*present) {
                        *degree += usize::from(present);
                        count -= usize::from(!present);
                    }
                }
                survey.degrees[run.column] += count;
                survey.complete += count;
            }
            Ok(())
        },
    )?;
    let mut whole = 0;
    for (degree, step) in survey.degrees.iter_mut().zip(steps) {
        whole += step;
        *degree += whole as usize;
    }
    Ok(survey)
}
