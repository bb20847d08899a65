//! Every tuned path against the plain refit.

use crate::testing::{free_scheme, layouts, noise};
use crate::{
    FAMILIES, Instructions, Kernel, Layout, Measure, Model, STATISTICS, Spec, Strategy, Tuning,
    Variance, run, supervise,
};

/// Not a multiple of any batch.
const ROWS: usize = 11;

fn rows(spec: &Spec, tuning: Tuning, threads: usize, first: u64, count: usize) -> Vec<f64> {
    let (mut out, null) = (vec![0.0; count * spec.width()], free_scheme(spec.model.layout));
    let specs = std::slice::from_ref(spec);
    supervise(threads, |_| true, |team| run(team, specs, &null, first, tuning, &mut [&mut out]))
        .unwrap();
    out
}

fn assert_paths_agree(spec: &Spec) {
    let run = |instructions, kernel| rows(spec, Tuning { instructions, kernel }, 0, 0, ROWS);
    let plain = run(Instructions::Portable, Kernel::Plain);
    for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
        for kernel in [Kernel::Narrow, Kernel::Wide, Kernel::Streamed] {
            let fast = run(instructions, kernel);
            let pairs = || fast.iter().zip(&plain);
            for (a, b) in pairs() {
                assert!(
                    (a - b).abs() <= 1e-8 * (1.0 + b.abs()),
                    "{a} and {b}: {instructions:?} {kernel:?} {:?} {:?}",
                    spec.strategy,
                    spec.model.layout.networks
                );
            }
            // Equality to the last bit would mean that the kernel had refitted everything.
            assert!(pairs().any(|(a, b)| a != b));
        }
    }
}

/// `count` variables; those in `holed` lack about a tenth of their cells.
fn variables(layout: &Layout, count: u64, holed: &[u64]) -> Vec<Vec<f64>> {
    let variable = |seed: u64| {
        let lost = noise(layout, seed + 100).into_iter().map(|x| holed.contains(&seed) && x > 0.8);
        noise(layout, seed)
            .into_iter()
            .zip(lost)
            .map(|(x, lost)| if lost { f64::NAN } else { x + seed as f64 })
            .collect()
    };
    (0..count).map(variable).collect()
}

/// The first variable on the others.
fn linear<'a>(layout: &'a Layout, variables: &'a [Vec<f64>]) -> Model<'a> {
    Model {
        layout,
        predictors: variables[1..].iter().map(Vec::as_slice).collect(),
        outcome: &variables[0],
        weights: None,
        offset: None,
        intercept: true,
        family: None,
        quasi: false,
        variance: Variance::Node,
        tolerance: 1e-7,
    }
}

fn regression<'a>(model: &Model<'a>, strategy: Strategy, sets: &[&[usize]]) -> Spec<'a> {
    Spec {
        model: model.clone(),
        strategy,
        sets: sets.iter().map(|set| set.to_vec()).collect(),
        measure: Measure::Fit,
        statistics: STATISTICS[..4].iter().collect(),
    }
}

#[test]
fn strategies_agree_with_holes_on_either_side() {
    for layout in &layouts(17) {
        for holed in [&[][..], &[0], &[2], &[0, 2, 3]] {
            let variables = variables(layout, 5, holed);
            for (intercept, variance) in
                [(true, Variance::Node), (false, Variance::Node), (true, Variance::Column)]
            {
                let model = Model { intercept, variance, ..linear(layout, &variables) };
                assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[1]]));
                assert_paths_agree(&regression(&model, Strategy::PredictorResiduals, &[&[3, 1]]));
                assert_paths_agree(&regression(&model, Strategy::Outcome, &[&[0], &[1, 2], &[3]]));
                assert_paths_agree(&regression(&model, Strategy::OutcomeResiduals, &[&[2]]));
            }
        }
    }
}

#[test]
fn correlations_agree_at_awkward_sizes() {
    for layout in [7, 8, 9, 31, 32, 33, 63, 64, 65, 131].into_iter().flat_map(layouts) {
        for holed in [&[][..], &[0, 1]] {
            let variables = variables(&layout, 2, holed);
            let spec = regression(&linear(&layout, &variables), Strategy::Predictors, &[&[0]]);
            assert_paths_agree(&Spec { statistics: STATISTICS.iter().collect(), ..spec });
        }
    }
}

#[test]
fn any_number_of_controls_agrees() {
    for layout in &layouts(19) {
        for count in 2..=15 {
            let variables = variables(layout, count, &[]);
            let model = linear(layout, &variables);
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0]]));
        }
    }
}

#[test]
fn score_tests_agree_with_a_null_fit_for_each_permutation() {
    for layout in &layouts(23) {
        for family in FAMILIES {
            let mut variables = variables(layout, 4, &[0]);
            variables[0].iter_mut().for_each(|y| *y = (*y + 1.0) / 2.0);
            let model = Model { family: Some(family), ..linear(layout, &variables) };
            let spec = regression(&model, Strategy::Predictors, &[&[0, 2]]);
            assert_paths_agree(&Spec { measure: Measure::NullFit, ..spec });
        }
    }
}

#[test]
fn a_row_does_not_depend_on_threads_or_on_where_the_range_starts() {
    let layout = &layouts(70)[2];
    let variables = variables(layout, 3, &[1]);
    let spec = regression(&linear(layout, &variables), Strategy::Predictors, &[&[0]]);
    for kernel in [Kernel::Narrow, Kernel::Wide, Kernel::Plain] {
        let tuning = Tuning { instructions: Instructions::best(), kernel };
        let whole = rows(&spec, tuning, 0, 0, 301);
        assert_eq!(whole, rows(&spec, tuning, 3, 0, 301));
        assert_eq!(whole[104 * 4..], rows(&spec, tuning, 2, 103, 198)[4..]);
    }
}
