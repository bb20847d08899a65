//! A group's variables, made ready once: the moved ones centred, the fixed ones freed of the
//! controls, the controls made an orthonormal basis Q, and all of length 1.

use super::group::Group;
use super::lines::{Lines, MOST_VECTORS};
use crate::data::complete::Complete;
use crate::data::vector::packed_pairs;
use crate::fit::basis::Basis;
use crate::fit::sums::{Count, Form};
use crate::kernel::lanes::{Isa, Lanes};
use crate::{Result, Team};
use std::collections::BTreeMap;

/// One variable, or with `T` a vector, one in each lane of a few vectors.
pub struct Prepared<T> {
    /// By the cells of [`Lines`].
    pub cells: Vec<T>,
    /// The unit sums that no permutation changes: U(b²) of a moved variable, and each U(r Q_l) of a
    /// fixed one.
    pub own: Vec<T>,
    /// What each variable was divided by.
    pub lengths: Vec<f64>,
}

/// A single variable against a panel, and the tests in it with their lanes.
pub struct Step {
    pub single: usize,
    pub panel: usize,
    pub tests: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
enum Variable {
    Moved(usize),
    Fixed(usize),
    Control(usize),
}

pub struct Plan<'a, S: Isa> {
    pub isa: S,
    pub group: &'a Group<'a>,
    pub lines: Lines,
    /// The size of Q, and U(Q_l Q_m) for its packed pairs.
    pub controls: usize,
    pub gram: Vec<f64>,
    pub moved_in_lanes: bool,
    pub singles: Vec<Prepared<f64>>,
    pub panels: Vec<Prepared<Lanes<S>>>,
    /// Q takes the form that the fixed variables have, so one of these is empty.
    pub control_singles: Vec<Prepared<f64>>,
    pub control_panels: Vec<Prepared<Lanes<S>>>,
    pub steps: Vec<Step>,
}

impl<'a, S: Isa> Plan<'a, S> {
    /// The variables of a full panel.
    pub const WIDTH: usize = MOST_VECTORS * S::F64_LANES;

    pub fn new(isa: S, team: Team, group: &'a Group<'a>) -> Result<Self> {
        let complete = &Complete::new(team, group.layout(), &[])?;
        let basis = Basis::new(team, &group.first().model, complete, &group.controls, None, None)?;
        let (moved, fixed, controls) = (group.moved.len(), group.fixed.len(), basis.rank());
        // Fetching a cell costs about what a vector does.
        let cost = |count: usize| count.div_ceil(S::F64_LANES) + count.div_ceil(Self::WIDTH);
        let pairs = packed_pairs(controls);
        let mut plan = Self {
            isa,
            group,
            lines: Lines::new(group.layout()),
            controls,
            gram: basis.centred.unit_sums(&basis.directions(), &pairs, Count::RowAndColumn)?,
            moved_in_lanes: (fixed + controls) * cost(moved)
                < moved * (cost(fixed) + cost(controls)),
            singles: Vec::new(),
            panels: Vec::new(),
            control_singles: Vec::new(),
            control_panels: Vec::new(),
            steps: Vec::new(),
        };
        let moved: Vec<_> = (0..moved).map(Variable::Moved).collect();
        let fixed: Vec<_> = (0..fixed).map(Variable::Fixed).collect();
        let controls: Vec<_> = (0..controls).map(Variable::Control).collect();
        if plan.moved_in_lanes {
            (plan.singles, plan.panels) = (plan.each(team, &fixed)?, plan.packed(team, &moved)?);
            plan.control_singles = plan.each(team, &controls)?;
        } else {
            (plan.singles, plan.panels) = (plan.each(team, &moved)?, plan.packed(team, &fixed)?);
            plan.control_panels = plan.packed(team, &controls)?;
        }
        plan.steps = plan.find_steps();
        Ok(plan)
    }

    /// How many passes the sums with the controls take.
    pub fn control_passes(&self) -> usize {
        self.control_singles.len() + self.control_panels.len()
    }

    /// The steps that have a test, in the order of the moved variables.
    fn find_steps(&self) -> Vec<Step> {
        let mut steps = BTreeMap::new();
        for (at, test) in self.group.tests.iter().enumerate() {
            let (single, lane) = if self.moved_in_lanes {
                (test.fixed, test.moved)
            } else {
                (test.moved, test.fixed)
            };
            let panel = lane / Self::WIDTH;
            let key = if self.moved_in_lanes { (panel, single) } else { (single, panel) };
            let step = steps.entry(key).or_insert(Step { single, panel, tests: Vec::new() });
            step.tests.push((at, lane % Self::WIDTH));
        }
        steps.into_values().collect()
    }

    fn each(&self, team: Team, variables: &[Variable]) -> Result<Vec<Prepared<f64>>> {
        team.map(variables, |&variable| {
            let mut cells = team.filled(self.lines.len, 0.0)?;
            let (own, length) = self.prepare(team, variable, |at, value| cells[at] = value)?;
            Ok(Prepared { cells, own, lengths: vec![length] })
        })
    }

    fn packed(&self, team: Team, variables: &[Variable]) -> Result<Vec<Prepared<Lanes<S>>>> {
        team.map(&variables.chunks(Self::WIDTH).collect::<Vec<_>>(), |variables| {
            let (vectors, zero) = (variables.len().div_ceil(S::F64_LANES), self.isa.zero());
            let cells = team.filled(self.lines.len * vectors, zero)?;
            let mut panel = Prepared { cells, own: Vec::new(), lengths: Vec::new() };
            for (at, &variable) in variables.iter().enumerate() {
                let (vector, lane) = (at / S::F64_LANES, at % S::F64_LANES);
                // Adding, so that a loop counts twice.
                let (own, length) = self.prepare(team, variable, |at, value| {
                    panel.cells[at * vectors + vector].as_mut_slice()[lane] += value;
                })?;
                panel.own.resize(own.len() * vectors, zero);
                for (sums, sum) in panel.own.chunks_exact_mut(vectors).zip(own) {
                    sums[vector].as_mut_slice()[lane] = sum;
                }
                panel.lengths.push(length);
            }
            Ok(panel)
        })
    }

    /// Gives `put` a variable's cells, and returns its own sums and its length.
    fn prepare(
        &self,
        team: Team,
        variable: Variable,
        mut put: impl FnMut(usize, f64),
    ) -> Result<(Vec<f64>, f64)> {
        let (group, team) = (self.group, team.alone());
        let (columns, outcome) = match variable {
            Variable::Moved(at) => (&[][..], Some(group.moved[at])),
            Variable::Fixed(at) => (&group.controls[..], Some(group.fixed[at])),
            Variable::Control(_) => (&group.controls[..], None),
        };
        let complete = &Complete::new(team, group.layout(), &[])?;
        let basis = Basis::new(team, &group.first().model, complete, columns, outcome, None)?;
        // Where nothing is left this is NaN, and the tests are refitted.
        let residual = || basis.residual().iter().map(|x| x / basis.remainder).collect::<Form>();
        let (mut forms, last) = (basis.directions(), basis.rank());
        let (form, pairs) = match variable {
            Variable::Moved(_) => (residual(), vec![(last, last)]),
            Variable::Fixed(_) => (residual(), (0..last).map(|l| (l, last)).collect()),
            Variable::Control(l) => (forms[l].clone(), Vec::new()),
        };
        forms.push(form);
        basis
            .centred
            .evaluate(&forms[last..], |run, values| self.lines.spread(run, values, &mut put))?;
        let own = match pairs.len() {
            0 => Vec::new(),
            _ => basis.centred.unit_sums(&forms, &pairs, Count::RowAndColumn)?,
        };
        Ok((own, basis.remainder / basis.outcome_scale()))
    }
}
