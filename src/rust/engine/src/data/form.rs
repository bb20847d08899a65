//! What a variable is made of, where that lets a pass skip reading most of it. The form is found
//! from the values, so it serves a formula's term and a matrix given whole alike.

use super::layout::Network;
use crate::{Layout, Result, Team};

/// A variable is sparse when at most this share of its cells differ from the rest.
const SPARSE: f64 = 0.06;

/// A formula fits a variable when it is off by no more than this share of its range.
const FITS: f64 = 1e-14;

/// The value of cell (i, j) is `shift` + `scale` × min(|`rows[i]` − `columns[j]`|, `cap`). That
/// covers gaps, matches and sums of unit attributes.
pub struct Attribute {
    /// By unit; zero for a unit that is no row, or no column.
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
    pub cap: f64,
    pub scale: f64,
    pub shift: f64,
}

impl Attribute {
    /// The formula of a variable of one network, if it has one.
    pub fn find(team: Team, layout: &Layout, values: &[f64]) -> Result<Option<Self>> {
        let [network] = &layout.networks[..] else { return Ok(None) };
        if network.rows.len().min(network.columns.len()) < 3 {
            return Ok(None);
        }
        let cell = |row: usize, column: usize| values[layout.slot(0, row, column)];
        let mut guesses = vec![Self::sum(network, cell)];
        if network.rows == network.columns {
            let units = layout.units;
            guesses.push(Self::gap(units, cell));
            guesses.extend([0.0, 1.0].map(|alike| Self::matches(units, cell, alike)));
        }
        for guess in guesses {
            if guess.fits(team, layout, values)? {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }

    /// ±|v_i − v_j|: the unit farthest from any other is at one end.
    fn gap(units: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        let end =
            (1..units).max_by(|&a, &b| cell(a, 0).abs().total_cmp(&cell(b, 0).abs())).unwrap_or(1);
        let rows: Vec<_> =
            (0..units).map(|i| if i == end { 0.0 } else { cell(i, end).abs() }).collect();
        Self {
            columns: rows.clone(),
            rows,
            cap: f64::INFINITY,
            scale: cell(end, 0).signum(),
            shift: 0.0,
        }
    }

    /// `alike` within groups, and 1 − `alike` between them. Many groups make a sparse variable.
    fn matches(units: usize, cell: impl Fn(usize, usize) -> f64, alike: f64) -> Self {
        let mut firsts = Vec::new();
        let group = |unit| {
            firsts.iter().position(|&first| cell(unit, first) == alike).unwrap_or_else(|| {
                firsts.extend((firsts.len() < 64).then_some(unit));
                firsts.len() - 1
            }) as f64
        };
        let rows: Vec<_> = (0..units).map(group).collect();
        Self { columns: rows.clone(), rows, cap: 1.0, scale: 1.0 - 2.0 * alike, shift: alike }
    }

    /// a_i + b_j, from the first rows and columns. Shifts keep the gap from changing sign.
    fn sum(network: &Network, cell: impl Fn(usize, usize) -> f64) -> Self {
        let (top, left) = (network.rows.start, network.columns.start);
        let first = cell(top + 1, left) - cell(top + 1, left + 2) + cell(top, left + 2);
        let a: Vec<_> = (1..network.rows.len()).map(|i| cell(top + i, left) - first).collect();
        let b: Vec<_> = (1..network.columns.len()).map(|j| cell(top, left + j)).collect();
        let (least_a, least_b) =
            (a.iter().fold(0.0, |x, &y| y.min(x)), b.iter().fold(first, |x, &y| y.min(x)));
        let mut rows: Vec<_> = [0.0].iter().chain(&a).map(|a| a - least_a).collect();
        rows.resize(network.columns.end, 0.0);
        let mut columns = vec![0.0; left];
        columns.extend([first].iter().chain(&b).map(|b| least_b - b));
        Self { rows, columns, cap: f64::INFINITY, scale: 1.0, shift: least_a + least_b }
    }

    fn fits(&self, team: Team, layout: &Layout, values: &[f64]) -> Result<bool> {
        let reach = |side: &[f64]| side.iter().fold(0.0, |most, x| x.abs().max(most));
        let slack = FITS * (reach(&self.rows) + reach(&self.columns)).min(self.cap);
        for run in &layout.runs {
            team.check()?;
            let column = self.columns[run.column];
            let near = |(x, row): (&f64, &f64)| {
                let gap = (row - column).abs();
                (x - self.shift - self.scale * if gap > self.cap { self.cap } else { gap }).abs()
                    <= slack
            };
            if !values[run.slots()]
                .iter()
                .zip(&self.rows[run.rows()])
                .fold(true, |all, cell| all & near(cell))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// If nearly all cells have the same values in every one of `variables`, those values.
pub fn background(team: Team, layout: &Layout, variables: &[&[f64]]) -> Result<Option<Vec<f64>>> {
    let usual = |values: &&[f64]| {
        let runs = layout.runs.iter().step_by(layout.runs.len() / 101 + 1);
        let mut sample: Vec<_> = runs.map(|run| values[run.slot + run.len / 2]).collect();
        sample.sort_by(f64::total_cmp);
        sample[sample.len() / 2]
    };
    let (background, mut others): (Vec<f64>, _) = (variables.iter().map(usual).collect(), 0);
    for run in &layout.runs {
        team.check()?;
        for (values, usual) in variables.iter().zip(&background) {
            others += values[run.slots()].iter().filter(|&x| x != usual).count();
        }
        if others as f64 > SPARSE * layout.cells as f64 {
            return Ok(None);
        }
    }
    Ok(Some(background))
}
