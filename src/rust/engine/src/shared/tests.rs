//! The shared pass against the plain refit.

use crate::null::Rows;
use crate::testing::{alone, free_scheme, layouts, noise};
use crate::{
    Instructions, Kernel, Layout, Measure, Model, STATISTICS, Spec, Strategy, Tuning, Variance,
    run, supervise,
};

const WIDTH: usize = STATISTICS.len();

fn spec<'a>(layout: &'a Layout, x: &'a [f64], y: &'a [f64], controls: &'a [Vec<f64>]) -> Spec<'a> {
    let model = Model {
        layout,
        predictors: controls.iter().map(Vec::as_slice).chain([x]).collect(),
        outcome: y,
        weights: None,
        offset: None,
        intercept: true,
        effects: None,
        family: None,
        quasi: false,
        variance: Variance::Node,
        tolerance: 1e-7,
    };
    Spec {
        model,
        strategy: Strategy::Predictors,
        sets: vec![vec![controls.len()]],
        measure: Measure::Fit,
        statistics: STATISTICS.iter().collect(),
        shifts: Vec::new(),
    }
}

/// Moved variables, fixed ones and controls, on unlike scales and all associated.
fn variables(layout: &Layout, counts: [u64; 3]) -> [Vec<Vec<f64>>; 3] {
    let variable = |seed: u64| {
        let parts = noise(layout, seed).into_iter().zip(noise(layout, 0));
        parts.map(|(own, common)| (own + common / 2.0 + 1.0) * seed as f64).collect()
    };
    [0, 1, 2].map(|side| (1..=counts[side]).map(|k| variable(100 * side as u64 + k)).collect())
}

fn crossed<'a>(layout: &'a Layout, [x, y, controls]: &'a [Vec<Vec<f64>>; 3]) -> Vec<Spec<'a>> {
    x.iter().flat_map(|x| y.iter().map(|y| spec(layout, x, y, controls))).collect()
}

fn rows(specs: &[Spec], tuning: Tuning, threads: usize, first: u64, count: usize) -> Vec<Vec<f64>> {
    let mut outs = vec![vec![0.0; count * WIDTH]; specs.len()];
    let slices = &mut outs.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>();
    let null = free_scheme(specs[0].model.layout);
    supervise(threads, |_| true, |team| run(team, specs, &null, first, tuning, slices)).unwrap();
    outs
}

fn tuned(kernel: Kernel) -> Tuning {
    Tuning { instructions: Instructions::best(), kernel }
}

/// Which specs the pass takes.
fn taken(specs: &[Spec]) -> Vec<bool> {
    let mut outs = vec![vec![0.0; WIDTH]; specs.len()];
    let slices = &mut outs.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>();
    let rows = Rows { null: &free_scheme(specs[0].model.layout), first: 0 };
    alone(|team| super::run(team, specs, rows, tuned(Kernel::Auto), slices))
}

fn assert_agrees(specs: &[Spec]) {
    let plain = rows(specs, tuned(Kernel::Plain), 0, 0, 7).concat();
    for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
        let fast = rows(specs, Tuning { instructions, kernel: Kernel::Auto }, 0, 0, 7).concat();
        for (a, b) in fast.iter().zip(&plain) {
            let same = a == b || (a.is_nan() && b.is_nan());
            assert!(same || (a - b).abs() <= 1e-9 * (1.0 + b.abs()), "{a} and {b}");
        }
        // Equality to the last bit would mean that everything had been refitted.
        assert!(fast.iter().zip(&plain).any(|(a, b)| (a - b).abs() > 0.0));
    }
}

#[test]
fn either_side_in_the_lanes_agrees_with_the_refit() {
    for layout in &layouts(13) {
        for counts in
            [[1, 5, 0], [29, 1, 0], [2, 29, 2], [29, 2, 2], [6, 7, 1], [1, 9, 14], [9, 1, 5]]
        {
            let variables = variables(layout, counts);
            let specs = crossed(layout, &variables);
            assert!(taken(&specs).iter().all(|&taken| taken));
            assert_agrees(&specs);
        }
    }
}

#[test]
fn awkward_tests_affect_no_others() {
    for layout in &layouts(11) {
        let mut variables = variables(layout, [6, 6, 1]);
        let [x, y, controls] = &mut variables;
        x[0][layout.runs[1].slot] = f64::NAN;
        x[1].fill(3.0);
        (x[2], x[3]) = (y[0].clone(), controls[0].clone());
        (y[1], y[2]) = (controls[0].clone(), y[3].clone());
        let mut specs = crossed(layout, &variables);
        specs.retain(|spec| !std::ptr::eq(spec.model.outcome, &variables[1][4][..]));
        specs[7].model.variance = Variance::Dyadic;
        let expected: Vec<_> = (0..30).map(|at| at >= 5 && at != 7).collect();
        assert_eq!(taken(&specs), expected);
        assert_agrees(&specs);
    }
}

#[test]
fn a_row_depends_on_neither_threads_nor_range_nor_copies() {
    let layout = &layouts(30)[2];
    for counts in [[2, 17, 1], [17, 2, 1]] {
        let (variables, copies) = (variables(layout, counts), variables(layout, counts));
        let (mut specs, auto) = (crossed(layout, &variables), tuned(Kernel::Auto));
        let whole = rows(&specs, auto, 0, 0, 201);
        assert_eq!(whole, rows(&specs, auto, 3, 0, 201));
        for (whole, part) in whole.iter().zip(rows(&specs, auto, 2, 103, 98)) {
            assert_eq!(whole[104 * WIDTH..], part[WIDTH..]);
        }
        specs[5] = crossed(layout, &copies).remove(5);
        assert_eq!(whole, rows(&specs, auto, 2, 0, 201));
    }
}
