//! Every tuned path against the plain refit.

use crate::data::form::{Attribute, background};
use crate::null::clusters::{Nested, of_clusters};
use crate::null::listed::Listed;
use crate::testing::{alone, free_scheme, layouts, noise, rotations};
use crate::{
    Absorbed, FAMILIES, Instructions, Kernel, Layout, Measure, Mode, Model, Null, STATISTICS, Spec,
    Strategy, Tuning, Variance, run, supervise,
};

/// No multiple of any batch, and more than the streamed pass takes at once.
const ROWS: usize = 27;

fn rows(spec: &Spec, tuning: Tuning, threads: usize, first: u64, count: usize) -> Vec<f64> {
    rows_of(spec, &*scheme(spec.model.layout), tuning, threads, first, count)
}

fn scheme(layout: &Layout) -> Box<dyn Null> {
    let units = Box::new(free_scheme(layout));
    match &layout.clusters.coarse {
        Some(coarse) => Box::new(Nested { clusters: Box::new(free_scheme(coarse)), units }),
        None => units,
    }
}

fn rows_of(
    spec: &Spec,
    null: &dyn Null,
    tuning: Tuning,
    threads: usize,
    first: u64,
    count: usize,
) -> Vec<f64> {
    let mut out = vec![0.0; count * spec.width()];
    let specs = std::slice::from_ref(spec);
    supervise(threads, |_| true, |team| run(team, specs, null, first, tuning, &mut [&mut out]))
        .unwrap();
    out
}

fn assert_paths_agree(spec: &Spec) {
    let kernels = [Kernel::Auto, Kernel::Narrow, Kernel::Wide, Kernel::Streamed];
    assert_kernels_agree(spec, &*scheme(spec.model.layout), &kernels, ROWS);
    if let Some(null) = rotations(spec.model.layout, spec.model.layout.cells as u64, ROWS - 1) {
        assert_kernels_agree(spec, &null, &[Kernel::Product], ROWS);
    }
}

fn assert_kernels_agree(spec: &Spec, null: &dyn Null, kernels: &[Kernel], count: usize) {
    let run =
        |instructions, kernel| rows_of(spec, null, Tuning { instructions, kernel }, 0, 0, count);
    let plain = run(Instructions::Portable, Kernel::Plain);
    for instructions in [Instructions::Portable, Instructions::Avx2, Instructions::Avx512] {
        for &kernel in kernels {
            let fast = run(instructions, kernel);
            let pairs = || fast.iter().zip(&plain);
            for (a, b) in pairs() {
                assert!(
                    (a - b).abs() <= 1e-8 * (1.0 + b.abs()) || (a.is_nan() && b.is_nan()),
                    "{a} and {b}: {instructions:?} {kernel:?} {:?} {:?}",
                    spec.strategy,
                    spec.model.layout.networks
                );
            }
            // Equality to the last bit would mean that the kernel had refitted everything.
            assert!(pairs().any(|(a, b)| (a - b).abs() > 0.0));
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
        effects: None,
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
        shifts: Vec::new(),
    }
}

fn score_test(spec: Spec) -> Spec {
    let statistics = STATISTICS.iter().filter(|of| of.name == "score").collect();
    Spec { measure: Measure::NullFit, statistics, ..spec }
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
            assert_paths_agree(&score_test(spec));
        }
    }
}

/// The layouts, and waves of a graph and of a digraph.
fn with_waves(size: usize) -> Vec<Layout> {
    let waves = [Mode::Graph, Mode::Digraph]
        .map(|mode| Layout::new(mode, false, &[(size, size); 3]).in_waves());
    layouts(size).into_iter().chain(waves).collect()
}

#[test]
fn weights_and_unit_effects_agree() {
    for layout in &with_waves(14) {
        let weights: Vec<_> = noise(layout, 9).iter().map(|x| (3.0 * x).exp()).collect();
        for (unit_effects, holed) in [(false, &[][..]), (false, &[0, 2]), (true, &[]), (true, &[0])]
        {
            let variables = variables(layout, 4, holed);
            for weights in [None, Some(&weights[..])] {
                let model = Model {
                    weights,
                    effects: unit_effects.then_some(Absorbed::UNITS),
                    ..linear(layout, &variables)
                };
                assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[1]]));
                assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0, 1]]));
            }
        }
        let mut variables = variables(layout, 3, &[]);
        variables[0].iter_mut().for_each(|y| *y += 1.0);
        let model = Model {
            family: FAMILIES.last(),
            effects: Some(Absorbed::UNITS),
            ..linear(layout, &variables)
        };
        let spec = regression(&model, Strategy::Predictors, &[&[0]]);
        assert_paths_agree(&score_test(spec));
    }
}

/// A layout with its subjects in clusters of unequal size, some of one unit. They keep `apart` the
/// networks and modes, or else span them.
fn clustered(layout: &Layout, apart: bool) -> Layout {
    let set = |unit: usize| {
        let ends =
            layout.networks.iter().flat_map(|network| [network.rows.end, network.columns.end]);
        ends.filter(|&end| apart && end <= unit).count()
    };
    let mut seen = Vec::new();
    let number = |unit: usize| {
        let key = (set(unit), (unit * 7 % 26).isqrt());
        seen.iter().position(|&own| own == key).unwrap_or_else(|| {
            seen.push(key);
            seen.len() - 1
        })
    };
    let of: Vec<_> = (0..layout.subjects).map(number).collect();
    layout.clone().in_clusters(&of).unwrap()
}

/// Gives a variable one value for each pair of clusters.
fn make_coarse(layout: &Layout, values: &mut [f64], seed: u64) {
    let coarse = layout.clusters.coarse.as_deref().unwrap();
    let mut own = noise(coarse, seed);
    // Several variables with loops that differ would be refitted.
    for run in coarse.runs.iter().filter(|run| seed > 1 && run.rows().contains(&run.column)) {
        own[run.slot + run.column - run.row] = 2.0;
    }
    for run in &layout.runs {
        run.slots()
            .zip(layout.coarse_slots(coarse, run))
            .for_each(|(slot, at)| values[slot] = own[at]);
    }
}

#[test]
fn cells_within_a_cluster_count_once() {
    for layout in
        with_waves(24).iter().flat_map(|own| [true, false].map(|apart| clustered(own, apart)))
    {
        let weights: Vec<_> = noise(&layout, 9).iter().map(|x| x.exp()).collect();
        for (holed, weights) in
            [(&[][..], None), (&[0], None), (&[2], None), (&[0, 2], Some(&weights[..]))]
        {
            let variables = variables(&layout, 4, holed);
            let model = Model { weights, ..linear(&layout, &variables) };
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[1]]));
            assert_paths_agree(&regression(&model, Strategy::PredictorResiduals, &[&[0]]));
        }
        let mut variables = variables(&layout, 3, &[]);
        variables[1].iter_mut().for_each(|x| *x = f64::from(*x > 1.9));
        for effects in [None, Some(Absorbed::UNITS)] {
            let model = Model { effects, ..linear(&layout, &variables) };
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0]]));
        }
    }
    let classes = Layout::new(Mode::Digraph, false, &[(7, 7); 6]);
    let classes = classes.in_clusters(&(0..42).map(|unit| unit / 7).collect::<Vec<_>>()).unwrap();
    let (variables, weights) = (variables(&classes, 3, &[0]), variables(&classes, 3, &[]));
    let model = Model {
        effects: Some(Absorbed::UNITS),
        weights: Some(&weights[2]),
        ..linear(&classes, &variables)
    };
    assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0, 1]]));
}

#[test]
fn terms_of_the_clusters_agree() {
    for layout in &with_waves(24).iter().map(|own| clustered(own, true)).collect::<Vec<_>>() {
        let weights: Vec<_> = noise(layout, 9).iter().map(|x| x.exp()).collect();
        for (holed, weights) in [(&[][..], None), (&[0, 3], Some(&weights[..]))] {
            let mut variables = variables(layout, 4, holed);
            make_coarse(layout, &mut variables[1], if weights.is_some() { 3 } else { 1 });
            make_coarse(layout, &mut variables[2], 2);
            assert!(alone(|team| of_clusters(team, layout, &variables[1])));
            assert!(!alone(|team| of_clusters(team, layout, &variables[3])));
            let model = Model { weights, ..linear(layout, &variables) };
            let set = &[0, 1][..1 + usize::from(weights.is_some())];
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[set]));
            assert_paths_agree(&regression(&model, Strategy::PredictorResiduals, &[&[0]]));
            variables[0].iter_mut().for_each(|y| *y += 1.0);
            let model = Model { family: FAMILIES.last(), weights, ..linear(layout, &variables) };
            assert_paths_agree(&score_test(regression(&model, Strategy::Predictors, &[&[1]])));
        }
    }
}

#[test]
fn the_dyadic_variance_agrees() {
    for layout in &layouts(41) {
        let variables = variables(layout, 4, &[]);
        let model = Model { variance: Variance::Dyadic, ..linear(layout, &variables) };
        assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0, 1]]));
        assert_paths_agree(&regression(&model, Strategy::Outcome, &[&[0], &[2]]));
    }
}

#[test]
fn sparse_variables_agree() {
    for layout in &with_waves(45) {
        let weights: Vec<_> = noise(layout, 9).iter().map(|x| x.exp()).collect();
        for (holed, weights) in [(&[][..], None), (&[0], None), (&[], Some(&weights[..]))] {
            let mut variables = variables(layout, 4, holed);
            for (at, usual) in [(1, 0.0), (2, 7.0)] {
                let tie = |x: &mut f64| *x = if *x - at as f64 > 0.96 { *x } else { usual };
                variables[at].iter_mut().for_each(tie);
            }
            variables[2][layout.runs[1].slot] = f64::NAN;
            let tested = [&variables[1][..], &variables[2]];
            assert!(alone(|team| background(team, layout, &tested)).is_some());
            let model = Model { weights, ..linear(layout, &variables) };
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0]]));
            assert_paths_agree(&regression(&model, Strategy::Predictors, &[&[0, 1]]));
        }
    }
}

#[test]
fn attributes_are_recognised_and_agree() {
    let terms: [fn(f64, f64) -> f64; 5] = [
        |a, b| (a - b).abs(),
        |a, b| -(a - b).abs(),
        |a, b| f64::from(a.floor() == b.floor()),
        |a, b| f64::from(a.floor() != b.floor()),
        |a, b| 5.0 + (a + b) / 2.0,
    ];
    for layout in layouts(90).iter().filter(|layout| layout.networks.len() == 1) {
        let v = noise(layout, 5);
        for term in &terms[if layout.mode == Mode::TwoMode { 4 } else { 0 }..] {
            let mut variables = variables(layout, 3, &[0]);
            for run in &layout.runs {
                for (row, slot) in run.rows().zip(run.slots()) {
                    variables[1][slot] = term(2.0 * v[row], 2.0 * v[run.column]);
                }
            }
            let found =
                |values: &[f64]| alone(|team| Attribute::find(team, layout, values)).is_some();
            assert!(found(&variables[1]));
            assert_paths_agree(&regression(
                &linear(layout, &variables),
                Strategy::Predictors,
                &[&[0]],
            ));
            variables[1][layout.runs[5].slot + 4] += 1e-9;
            assert!(!found(&variables[1]));
        }
    }
}

#[test]
fn draws_that_the_null_model_writes_agree() {
    for layout in &layouts(17) {
        let (variables, draws) =
            (variables(layout, 3, &[0]), variables(layout, 3 + ROWS as u64, &[4]));
        let spec = [regression(&linear(layout, &variables), Strategy::Predictors, &[&[1]])];
        let null = Listed(draws[3..].iter().map(Vec::as_slice).collect());
        let [fast, plain] = [Kernel::Auto, Kernel::Plain].map(|kernel| {
            let (tuning, mut out) =
                (Tuning { instructions: Instructions::best(), kernel }, vec![0.0; 4 * ROWS]);
            alone(|team| run(team, &spec, &null, 0, tuning, &mut [&mut out]));
            out
        });
        for (at, (a, b)) in fast.iter().zip(&plain).enumerate() {
            assert!(
                (a - b).abs() <= 1e-8 * (1.0 + b.abs()),
                "{a} and {b} at {at}: {:?}",
                layout.networks
            );
        }
        assert_ne!(fast, plain);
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

/// Rings that are deeper than a block and wider than a strip, with runs that end inside a batch.
#[test]
fn the_product_agrees_over_whole_runs() {
    for (mode, size, count) in
        [(Mode::Graph, 50, 160), (Mode::Digraph, 49, 101), (Mode::Graph, 267, 275)]
    {
        let layout = &Layout::new(mode, false, &[(size, size)]);
        let variables = variables(layout, 2, &[]);
        let spec = regression(&linear(layout, &variables), Strategy::Predictors, &[&[0]]);
        let null = rotations(layout, 3, count - 1).unwrap();
        let tuning = Tuning { instructions: Instructions::best(), kernel: Kernel::Auto };
        assert!(alone(|team| super::multiplies(team, &spec, &null, tuning)));
        assert_kernels_agree(&spec, &null, &[Kernel::Auto], count);
    }
}

#[test]
fn a_rotation_does_not_depend_on_threads_or_on_the_range() {
    let tuning = Tuning { instructions: Instructions::best(), kernel: Kernel::Product };
    // Two threads share each piece of the larger network, and three take a piece each.
    for layout in [&layouts(70)[7], &layouts(410)[2]] {
        let variables = variables(layout, 3, &[0]);
        let spec = regression(&linear(layout, &variables), Strategy::Predictors, &[&[0]]);
        let (null, width) = (rotations(layout, 5, 500).unwrap(), spec.width());
        let whole = rows_of(&spec, &null, tuning, 0, 0, 501);
        assert_eq!(whole, rows_of(&spec, &null, tuning, 3, 0, 501));
        let observed = null.rings().unwrap().observed as usize;
        assert!((2..498).contains(&observed));
        for ends in [0, observed - 1, observed, observed + 1, 500, 500].windows(2) {
            let part = rows_of(&spec, &null, tuning, 2, ends[0] as u64, ends[1] - ends[0] + 1);
            assert_eq!(part[..width], whole[..width]);
            assert_eq!(part[width..], whole[(ends[0] + 1) * width..(ends[1] + 1) * width]);
        }
    }
}
