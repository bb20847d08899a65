//! Every kind of effects: its rank against the dummies', and its draws against the plain refit.

use crate::data::complete::Complete;
use crate::fit::effects::Effects;
use crate::fit::estimable::Estimable;
use crate::testing::{alone, free_scheme, layouts, noise};
use crate::{
    Absorbed, FAMILIES, Instructions, Kernel, Layout, Measure, Mode, Model, STATISTICS, Span, Spec,
    Strategy, Tuning, Variance, run,
};
use faer::Mat;

/// Layouts of about `size` units, each with every kind of effects that it can have.
fn designs(size: usize) -> Vec<(Layout, Absorbed)> {
    let waves = [(Mode::Graph, size), (Mode::Digraph, size), (Mode::TwoMode, size - 2)]
        .map(|(mode, width)| Layout::new(mode, false, &[(size, width); 3]).in_waves());
    let (spans, mut all) = ([None, Some(Span::AllWaves), Some(Span::EachWave)], Vec::new());
    for layout in layouts(size).into_iter().chain(waves) {
        for at in 1..18 {
            let kind = Absorbed { rows: spans[at % 3], columns: spans[at / 3 % 3], pairs: at >= 9 };
            let over_waves = kind.pairs || [kind.rows, kind.columns].contains(&spans[2]);
            if (layout.mode != Mode::Graph || kind.rows == kind.columns)
                && (layout.subjects < layout.units || !over_waves)
            {
                all.push((layout.clone(), kind));
            }
        }
    }
    all
}

/// Noise that lacks about this `share` of its cells.
fn holed(layout: &Layout, seed: u64, share: f64) -> Vec<f64> {
    let cells = noise(layout, seed).into_iter().zip(noise(layout, seed + 100));
    cells.map(|(x, luck)| if luck.abs() < share { f64::NAN } else { x }).collect()
}

#[test]
fn the_rank_is_that_of_the_dummies() {
    for (seed, (layout, kind)) in (0..).zip(&designs(6)) {
        for share in [0.0, 0.3, 0.6, 0.85] {
            let (values, effects) = (holed(layout, seed, share), Effects { layout, kind: *kind });
            let mut dummies = Mat::<f64>::zeros(layout.slots, effects.count());
            for run in &layout.runs {
                for (row, slot) in run.rows().zip(run.slots()).filter(|at| !values[at.1].is_nan()) {
                    let own = [
                        kind.rows.map(|_| effects.row(row)),
                        kind.columns.map(|_| effects.column(run.column)),
                        Some(effects.network(run.network)),
                        effects.pair(slot),
                    ];
                    own.into_iter().flatten().for_each(|effect| dummies[(slot, effect)] += 1.0);
                }
            }
            let expected = dummies.singular_values().unwrap().iter().filter(|&&x| x > 1e-8).count();
            let rank = alone(|team| {
                Ok(Estimable::new(team, effects, &Complete::new(team, layout, &[&values])?)?.rank())
            });
            assert_eq!(rank, expected, "{kind:?} {share} {:?}", layout.networks);
        }
    }
}

/// Tells whether some number differs by rounding, as it does unless every draw was refitted.
fn assert_agrees(spec: &Spec, instructions: Instructions) -> bool {
    let rows = |kernel| {
        let (mut out, null) = (vec![0.0; 4 * spec.width()], free_scheme(spec.model.layout));
        let (specs, tuning) = (std::slice::from_ref(spec), Tuning { instructions, kernel });
        alone(|team| run(team, specs, &null, 0, tuning, &mut [&mut out]));
        out
    };
    let (fast, plain) = (rows(Kernel::Auto), rows(Kernel::Plain));
    // With shares near their limits and three cells to a pair, a few plain refits fail.
    let hard = spec.model.effects.is_some_and(|kind| kind.pairs)
        && spec.model.family.is_some_and(|family| family.bounded);
    for (a, b) in fast.iter().zip(&plain) {
        assert!(
            (a - b).abs() <= 1e-8 * (1.0 + b.abs()) || (b.is_nan() && (a.is_nan() || hard)),
            "{a} and {b}: {:?} {:?} {:?} {:?}",
            spec.model.effects,
            spec.measure,
            spec.model.family.map(|family| family.name),
            spec.model.layout.networks
        );
    }
    fast.iter().zip(&plain).any(|(a, b)| (a - b).abs() > 0.0)
}

#[test]
fn draws_agree_with_the_plain_refit() {
    let instructions = [Instructions::Portable, Instructions::Avx2, Instructions::Avx512];
    let mut quick = Vec::new();
    for (at, (layout, kind)) in designs(13).iter().enumerate() {
        let weights: Vec<_> = noise(layout, 9).iter().map(|x| (2.0 * x).exp()).collect();
        let shifts = [noise(layout, 1), noise(layout, 3)];
        // A quarter of the outcomes are zero, which makes some pairs certain.
        let outcome: Vec<_> =
            holed(layout, 0, 0.05).iter().map(|y| (y + 0.5).clamp(0.0, 2.0) / 1.6).collect();
        for share in [0.0, 0.1] {
            let columns = [holed(layout, 1, share), noise(layout, 2), noise(layout, 3)];
            for (index, family) in FAMILIES.iter().map(Some).chain([None]).enumerate() {
                let model = Model {
                    layout,
                    predictors: columns.iter().map(Vec::as_slice).collect(),
                    outcome: &outcome,
                    weights: Some(&weights[..]).filter(|_| (at + index) % 2 == 0),
                    offset: family.map(|_| &columns[2][..]),
                    intercept: true,
                    effects: Some(*kind),
                    family,
                    quasi: at % 3 == 0,
                    variance: Variance::Node,
                    tolerance: 1e-7,
                };
                for (measure, set, statistics) in [
                    (Measure::Fit, vec![0, 2], &STATISTICS[..4]),
                    (Measure::NullFit, vec![0], &STATISTICS[1..2]),
                ] {
                    let shifted = family.is_none() && measure == Measure::Fit;
                    let spec = Spec {
                        shifts: shifts.iter().filter(|_| shifted).map(Vec::as_slice).collect(),
                        model: model.clone(),
                        strategy: Strategy::Predictors,
                        sets: vec![set],
                        measure,
                        statistics: statistics.iter().collect(),
                    };
                    quick.push(assert_agrees(&spec, instructions[at % 3]));
                }
            }
        }
    }
    // In the smallest networks every draw can be separated.
    let count = quick.iter().filter(|&&quick| quick).count();
    assert!(10 * count > 9 * quick.len(), "{count} of {}", quick.len());
}
