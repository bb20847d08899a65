//! Which specs can share a pass.

use crate::data::complete::Complete;
use crate::{Layout, Measure, Null, Result, Spec, Strategy, Team, Tuning, Variance, kernel};
use std::collections::HashMap;

/// With fewer variables than this on both sides, a pass for each test is as fast.
const FEWEST: usize = 4;

/// With rotations in runs this long, a matrix product for each test is faster.
const LONG_RUN: u64 = 300;

/// A spec, and the positions of its two variables in a [`Group`].
pub struct Test {
    pub spec: usize,
    pub moved: usize,
    pub fixed: usize,
}

/// Tests with the same layout, controls and statistics, and no holes.
pub struct Group<'a> {
    pub specs: &'a [Spec<'a>],
    pub tests: Vec<Test>,
    pub moved: Vec<&'a [f64]>,
    pub fixed: Vec<&'a [f64]>,
    pub controls: Vec<&'a [f64]>,
}

impl Group<'_> {
    pub fn first(&self) -> &Spec<'_> {
        &self.specs[self.tests[0].spec]
    }

    pub fn layout(&self) -> &Layout {
        self.first().model.layout
    }
}

/// Knows variables by their values, since a worker process gets a copy of each for every spec.
#[derive(Default)]
struct Variables<'a> {
    distinct: Vec<&'a [f64]>,
    by_address: HashMap<(*const f64, usize), &'a [f64]>,
    complete: HashMap<(*const f64, *const Layout), bool>,
}

impl<'a> Variables<'a> {
    /// The first variable with these values, unless it has holes.
    fn first(&mut self, team: Team, layout: &Layout, x: &'a [f64]) -> Result<Option<&'a [f64]>> {
        let first = *self.by_address.entry((x.as_ptr(), x.len())).or_insert_with(|| {
            let same = |y: &&[f64]| y.iter().map(|y| y.to_bits()).eq(x.iter().map(|x| x.to_bits()));
            self.distinct.iter().copied().find(same).unwrap_or_else(|| {
                self.distinct.push(x);
                x
            })
        });
        let key = (first.as_ptr(), std::ptr::from_ref(layout));
        let complete = match self.complete.get(&key) {
            Some(&complete) => complete,
            None => !Complete::new(team, layout, &[first])?.has_holes(),
        };
        self.complete.insert(key, complete);
        Ok(complete.then_some(first))
    }
}

/// Whether a spec relabels one column of an unweighted least-squares fit.
fn suits(spec: &Spec, null: &dyn Null, tuning: Tuning) -> bool {
    let model = &spec.model;
    let plain = model.weights.is_none() && model.offset.is_none() && model.intercept;
    plain
        && model.effects.is_none()
        && model.layout.subjects == model.layout.units
        && !model.layout.clusters.declared
        && kernel::applies(spec, null, tuning)
        && (spec.measure, model.variance) == (Measure::Fit, Variance::Node)
        && (spec.strategy == Strategy::Predictors && spec.shifts.is_empty())
        && matches!(&spec.sets[..], [set] if set.len() == 1)
}

pub fn find<'a>(
    team: Team,
    specs: &'a [Spec<'a>],
    null: &dyn Null,
    tuning: Tuning,
) -> Result<Vec<Group<'a>>> {
    let (mut variables, mut groups) = (Variables::default(), Vec::<Group>::new());
    for (at, spec) in specs.iter().enumerate() {
        if specs.len() < FEWEST || !suits(spec, null, tuning) {
            continue;
        }
        let model = &spec.model;
        let first = model.variables().into_iter().map(|x| variables.first(team, model.layout, x));
        let Some(mut controls) = first.collect::<Result<Option<Vec<_>>>>()? else { continue };
        let (fixed, moved) =
            (controls.remove(controls.len() - 1), controls.remove(spec.sets[0][0]));
        let names = |spec: &Spec| spec.statistics.iter().map(|of| of.name).collect::<Vec<_>>();
        let addresses = |all: &[&[f64]]| all.iter().map(|x| x.as_ptr()).collect::<Vec<_>>();
        let alike = |group: &Group| {
            std::ptr::eq(group.layout(), model.layout)
                && addresses(&group.controls) == addresses(&controls)
                && names(group.first()) == names(spec)
        };
        let found = groups.iter().position(alike).unwrap_or_else(|| {
            groups.push(Group { specs, tests: vec![], moved: vec![], fixed: vec![], controls });
            groups.len() - 1
        });
        let group = &mut groups[found];
        let (moved, fixed) = (place(&mut group.moved, moved), place(&mut group.fixed, fixed));
        group.tests.push(Test { spec: at, moved, fixed });
    }
    let multiplies = null.rings().is_some_and(|rings| rings.turns >= LONG_RUN);
    groups.retain(|group| !multiplies && group.moved.len().max(group.fixed.len()) >= FEWEST);
    Ok(groups)
}

/// The position of `x` among `all`, to which it is added if it is new.
fn place<'a>(all: &mut Vec<&'a [f64]>, x: &'a [f64]) -> usize {
    all.iter().position(|&y| std::ptr::eq(x, y)).unwrap_or_else(|| {
        all.push(x);
        all.len() - 1
    })
}
