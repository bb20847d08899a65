//! Every tuned path against the plain refit.

use crate::testing::{free_scheme, layouts, noise};
use crate::{
    Family, Instructions, Job, Kernel, Layout, Measure, Model, Strategy, Tuning, Variance, permute,
    supervise,
};

/// Not a multiple of any batch.
const ROWS: usize = 11;

fn rows(
    model: &Model,
    job: &Job,
    tuning: Tuning,
    threads: usize,
    first: u64,
    count: usize,
) -> Vec<f64> {
    let (mut out, scheme) = (vec![0.0; count * job.width()], free_scheme(model.layout));
    supervise(
        threads,
        |_| true,
        |team| permute(team, model, job, &scheme, first, tuning, &mut out),
    )
    .unwrap();
    out
}

/// Compares every `step`-th number from `skip` on.
fn assert_paths_agree(model: &Model, job: &Job, skip: usize, step: usize) {
    let run = |instructions, kernel| rows(model, job, Tuning { instructions, kernel }, 0, 0, ROWS);
    let plain = run(Instructions::Portable, Kernel::Plain);
    for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
        for kernel in [Kernel::Narrow, Kernel::Wide, Kernel::Streamed] {
            let fast = run(instructions, kernel);
            let pairs = || fast.iter().zip(&plain).skip(skip).step_by(step);
            for (a, b) in pairs() {
                assert!(
                    (a - b).abs() <= 1e-8 * (1.0 + b.abs()),
                    "{a} and {b}: {instructions:?} {kernel:?} {job:?} {:?}",
                    model.layout.networks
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
        trials: None,
        offset: None,
        intercept: true,
        family: None,
        variance: Variance::Node,
        tolerance: 1e-7,
    }
}

fn regression(strategy: Strategy<'static>, sets: &[&[usize]]) -> Job<'static> {
    Job {
        strategy,
        sets: sets.iter().map(|set| set.to_vec()).collect(),
        measure: Measure::Regression,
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
                assert_paths_agree(&model, &regression(Strategy::Predictors, &[&[1]]), 0, 1);
                assert_paths_agree(
                    &model,
                    &regression(Strategy::PredictorResiduals, &[&[3, 1]]),
                    0,
                    1,
                );
                assert_paths_agree(
                    &model,
                    &regression(Strategy::Outcome, &[&[0], &[1, 2], &[3]]),
                    0,
                    1,
                );
                assert_paths_agree(&model, &regression(Strategy::OutcomeResiduals, &[&[2]]), 0, 1);
            }
        }
    }
}

#[test]
fn correlations_agree_at_awkward_sizes() {
    for layout in [7, 8, 9, 31, 32, 33, 63, 64, 65, 131].into_iter().flat_map(layouts) {
        for holed in [&[][..], &[0, 1]] {
            let job =
                Job { measure: Measure::Pearson, ..regression(Strategy::Predictors, &[&[0]]) };
            assert_paths_agree(&linear(&layout, &variables(&layout, 2, holed)), &job, 0, 1);
        }
    }
}

#[test]
fn any_number_of_controls_agrees() {
    for layout in &layouts(19) {
        for count in 2..=15 {
            let variables = variables(layout, count, &[]);
            assert_paths_agree(
                &linear(layout, &variables),
                &regression(Strategy::Predictors, &[&[0]]),
                0,
                1,
            );
        }
    }
}

#[test]
fn score_tests_agree_with_a_null_fit_for_each_permutation() {
    for layout in &layouts(23) {
        for link in ["logit", "probit", "log"] {
            let mut variables = variables(layout, 4, &[0]);
            variables[0].iter_mut().for_each(|y| *y = (*y + 1.0) / 2.0);
            let model =
                Model { family: Family::with_link(link, false), ..linear(layout, &variables) };
            let job =
                Job { measure: Measure::Score, ..regression(Strategy::Predictors, &[&[0, 2]]) };
            assert_paths_agree(&model, &job, 1, 4);
        }
    }
}

#[test]
fn a_row_does_not_depend_on_threads_or_on_where_the_range_starts() {
    let layout = &layouts(70)[2];
    let variables = variables(layout, 3, &[1]);
    let (model, job) = (linear(layout, &variables), regression(Strategy::Predictors, &[&[0]]));
    for kernel in [Kernel::Narrow, Kernel::Wide, Kernel::Plain] {
        let tuning = Tuning { instructions: Instructions::best(), kernel };
        let whole = rows(&model, &job, tuning, 0, 0, 301);
        assert_eq!(whole, rows(&model, &job, tuning, 3, 0, 301));
        assert_eq!(whole[104 * 4..], rows(&model, &job, tuning, 2, 103, 198)[4..]);
    }
}
