//! From R's lists to the engine's types. Each list has the fields of its struct, and no others.

use crate::fields::{Field, Misread, Read};
use crate::text::{Dialect, Text};
use robustqap_engine::cells::Source;
use robustqap_engine::null::clusters::Nested;
use robustqap_engine::null::flips::{Flips, Shape};
use robustqap_engine::null::listed::Listed;
use robustqap_engine::null::permutations::Permutations;
use robustqap_engine::null::rotations::Rotations;
use robustqap_engine::{
    Absorbed, FAMILIES, Instructions, Kernel, Layout, Measure, Mode, Model, Null, STATISTICS, Span,
    Spec, Strategy, Tuning, Variance,
};
use std::cell::OnceCell;
use std::ops::Range;

pub fn layout(field: Field) -> Read<Layout> {
    let modes = [("graph", Mode::Graph), ("digraph", Mode::Digraph), ("twomode", Mode::TwoMode)];
    field.record(|list| {
        let (rows, columns) = (list.take("rows")?.integers()?, list.take("cols")?.integers()?);
        let sizes: Vec<_> =
            rows.iter().zip(columns).map(|(&a, &b)| (a as usize, b as usize)).collect();
        let mut layout =
            Layout::new(list.take("mode")?.choice(&modes)?, list.take("diag")?.flag()?, &sizes);
        let waves = list.take("waves")?;
        if waves.flag()? {
            layout = waves
                .demand(sizes.iter().all(|size| *size == sizes[0]).then(|| layout.in_waves()))?;
        }
        match list.take("clusters")?.optional(|field| field.positions(layout.subjects))? {
            Some(clusters) => layout.in_clusters(&clusters).ok_or(Misread("clusters")),
            None => Ok(layout),
        }
    })
}

/// A home for the layouts that models borrow. Models in a row that have the same one share it.
#[derive(Default)]
pub struct Layouts(OnceCell<Box<(Layout, Layouts)>>);

impl Layouts {
    fn keep(&self, layout: Layout) -> &Layout {
        let mut home = self;
        while let Some(kept) = home.0.get() {
            if kept.0 == layout {
                return &kept.0;
            }
            home = &kept.1;
        }
        &home.0.get_or_init(|| Box::new((layout, Self::default()))).0
    }
}

/// A reader of a value for each slot.
pub fn variable<'a>(layout: &Layout) -> impl Fn(Field<'a>) -> Read<&'a [f64]> + Copy {
    move |field| field.demand(Some(field.reals()?).filter(|values| values.len() == layout.slots))
}

pub fn source(field: Field<'_>) -> Read<Source<'_>> {
    field.record(|list| {
        Ok(Source {
            values: &list.take("values")?.reals()?[list.take("skip")?.number()? as usize..],
            height: list.take("height")?.number()? as usize,
            triangle: list.take("triangle")?.optional(|field| field.flag())?,
            rows: list.take("rows")?.integers()?,
            columns: list.take("cols")?.integers()?,
        })
    })
}

pub fn model<'a>(field: Field<'a>, layouts: &'a Layouts) -> Read<Model<'a>> {
    let links = FAMILIES.iter().map(|family| (family.name, Some(family)));
    let links: Vec<_> = links.chain([("identity", None)]).collect();
    let variances =
        [("node", Variance::Node), ("column", Variance::Column), ("dyadic", Variance::Dyadic)];
    field.record(|list| {
        let layout = layouts.keep(layout(list.take("layout")?)?);
        let variable = variable(layout);
        Ok(Model {
            layout,
            predictors: list.take("predictors")?.each(variable)?,
            outcome: variable(list.take("outcome")?)?,
            weights: list.take("weights")?.optional(variable)?,
            offset: list.take("offset")?.optional(variable)?,
            intercept: list.take("intercept")?.flag()?,
            effects: list.take("effects")?.optional(effects)?,
            family: list.take("family")?.choice(&links)?,
            quasi: list.take("quasi")?.flag()?,
            variance: list.take("variance")?.choice(&variances)?,
            tolerance: list.take("tolerance")?.number()?,
        })
    })
}

fn effects(field: Field) -> Read<Absorbed> {
    let spans = [("none", None), ("once", Some(Span::AllWaves)), ("waves", Some(Span::EachWave))];
    field.record(|list| {
        Ok(Absorbed {
            rows: list.take("sender")?.choice(&spans)?,
            columns: list.take("receiver")?.choice(&spans)?,
            pairs: list.take("pairs")?.flag()?,
        })
    })
}

pub fn spec<'a>(field: Field<'a>, layouts: &'a Layouts) -> Read<Spec<'a>> {
    let strategies = [
        ("qapx", Strategy::Predictors),
        ("qapspp", Strategy::PredictorResiduals),
        ("qapy", Strategy::Outcome),
        ("qapfl", Strategy::OutcomeResiduals),
        ("outcome", Strategy::OutcomeAlone),
    ];
    let measures = [
        ("fit", Measure::Fit),
        ("null fit", Measure::NullFit),
        ("ranks", Measure::Ranks),
        ("kendall", Measure::Kendall),
    ];
    let statistics: Vec<_> = STATISTICS.iter().map(|of| (of.name, of)).collect();
    field.record(|list| {
        let model = model(list.take("model")?, layouts)?;
        let sets = |field: &Field| field.each(|set| set.positions(model.predictors.len()));
        let strategy = list.take("strategy")?;
        Ok(Spec {
            strategy: strategy
                .choice(&strategies)
                .or_else(|_| sets(&strategy).map(Strategy::EachTerm))?,
            sets: sets(&list.take("sets")?)?,
            measure: list.take("measure")?.choice(&measures)?,
            statistics: list.take("statistics")?.choices(&statistics)?,
            // Few specs have them.
            shifts: list
                .take("shifts")
                .map_or(Ok(Vec::new()), |shifts| shifts.each(variable(model.layout)))?,
            model,
        })
    })
}

/// Every null model, by its `kind`.
pub fn null<'a>(field: Field<'a>) -> Read<Box<dyn Null + 'a>> {
    field.record(|list| -> Read<Box<dyn Null + 'a>> {
        let kind = list.take("kind")?;
        let mut take = |name| list.take(name);
        Ok(match kind.text()? {
            "random" => Box::new(Permutations::Random {
                blocks: blocks(take("blocks")?)?,
                seed: seed(take("seed")?)?,
            }),
            "rotations" => Box::new(Permutations::Rotations(Rotations::new(
                take("sizes")?.integers()?.iter().map(|&size| size as usize).collect(),
                seed(take("seed")?)?,
                take("reps")?.number()? as u64,
            ))),
            "exact" => Box::new(Permutations::Exact { blocks: blocks(take("blocks")?)? }),
            "supplied" => Box::new(Permutations::Supplied(take("permutations")?.integers()?)),
            "listed" => Box::new(Listed(take("draws")?.each(|draw| draw.reals())?)),
            "nested" => Box::new(Nested {
                clusters: null(take("clusters")?)?,
                units: null(take("units")?)?,
            }),
            "flips" => Box::new(Flips {
                units: take("units")?.number()? as usize,
                axes: take("axes")?.reals()?,
                ties: take("ties")?.each(consecutive)?,
                shapes: take("shapes")?.each(shape)?,
                seed: seed(take("seed")?)?,
            }),
            _ => return Err(Misread("kind")),
        })
    })
}

fn blocks(field: Field) -> Read<Vec<Vec<u32>>> {
    field.each(|block| Ok(block.positions(usize::MAX)?.iter().map(|&unit| unit as u32).collect()))
}

fn consecutive(field: Field) -> Read<Range<usize>> {
    let at = field.positions(usize::MAX)?;
    field.demand(at.first().map(|&first| first..first + at.len()))
}

fn shape(field: Field<'_>) -> Read<Shape<'_>> {
    field.record(|list| {
        Ok(Shape {
            values: list.take("values")?.reals()?,
            origin: list.take("origin")?.number()?,
            scale: list.take("scale")?.number()?,
            factor: list.take("factor")?.reals()?,
            shift: list.take("shift")?.number()?,
        })
    })
}

/// The values of a `dist`, and its number of units.
pub fn triangle(field: Field<'_>) -> Read<(&[f64], usize)> {
    let values = field.reals()?;
    let n = (2 * values.len()).isqrt() + 1;
    field.demand((n > 2 && n * (n - 1) == 2 * values.len()).then_some((values, n)))
}

/// A seed from two of R's integers.
fn seed(field: Field) -> Read<u64> {
    Ok(field.integers()?.iter().fold(0, |seed, &part| seed << 32 | part as u64))
}

pub fn tuning(field: Field) -> Read<Tuning> {
    let instructions = [
        ("portable", Instructions::Portable),
        ("neon", Instructions::Neon),
        ("avx2", Instructions::Avx2),
        ("avx512", Instructions::Avx512),
    ];
    let kernels = [
        ("auto", Kernel::Auto),
        ("narrow", Kernel::Narrow),
        ("wide", Kernel::Wide),
        ("fused", Kernel::Fused),
        ("streamed", Kernel::Streamed),
        ("product", Kernel::Product),
        ("plain", Kernel::Plain),
    ];
    field.record(|list| {
        Ok(Tuning {
            instructions: list.take("instructions")?.choice(&instructions)?,
            kernel: list.take("kernel")?.choice(&kernels)?,
        })
    })
}

/// Also gives the bytes that an answer may take.
pub fn text(field: Field<'_>) -> Read<(Text<'_>, f64)> {
    field.record(|list| {
        let (skip, count) = (list.take("skip")?.number()?, list.take("nlines")?.number()?);
        let span = skip as usize..(skip + count) as usize;
        Ok((Text { bytes: list.take("bytes")?.bytes()?, span }, list.take("room")?.number()?))
    })
}

pub fn dialect(field: Field<'_>) -> Read<Dialect<'_>> {
    field.record(|list| {
        let mut mark = |name| Ok(list.take(name)?.bytes()?.first().copied());
        Ok(Dialect {
            separator: mark("separator")?,
            quote: field.demand(mark("quote")?)?,
            decimal: field.demand(mark("decimal")?)?,
            missing: list.take("missing")?.bytes()?.split(|&byte| byte == b'\n').collect(),
        })
    })
}
