//! The boundary between R and the engine. R has checked every argument, and words every error:
//! see `R/engine.R`.

mod read;
mod reply;

use extendr_api::prelude::*;
use read::Fields;
use reply::{doubles, numbers, supervised};
use robustqap_engine::{self as engine, Instructions, cells, rank};

/// The row and column of a cell that breaks a matrix's symmetry, or nothing.
#[extendr]
fn asymmetry(source: List, control: List) -> Robj {
    let source = read::source(&source);
    let found = supervised(&control, |team| source.asymmetry(team));
    reply::with(found, |cell| {
        numbers(cell.into_iter().flat_map(|(row, column)| [row + 1, column + 1]))
    })
}

/// A variable from one matrix for each network.
#[extendr]
fn extract(layout: List, sources: List, control: List) -> Robj {
    let (layout, sources) = (read::layout(&layout), read::lists(&sources));
    let sources: Vec<_> = sources.iter().map(read::source).collect();
    let mut out = doubles(layout.slots);
    let values = reply::values(&mut out);
    reply::with(
        supervised(&control, |team| cells::extract(team, &layout, &sources, values)),
        |()| out,
    )
}

/// Infinite cells, complete cells and ranges.
#[extendr]
fn survey(layout: List, variables: List, control: List) -> Robj {
    let (layout, variables) = (read::layout(&layout), read::variables(&variables));
    reply::with(
        supervised(&control, |team| cells::survey(team, &layout, &variables)),
        reply::survey,
    )
}

/// Each variable's ranks among the complete cells.
#[extendr]
fn ranks(layout: List, variables: List, control: List) -> Robj {
    let (layout, variables) = (read::layout(&layout), read::variables(&variables));
    let mut outs: Vec<_> = variables.iter().map(|_| doubles(layout.slots)).collect();
    let mut values: Vec<_> = outs.iter_mut().map(reply::values).collect();
    let done =
        supervised(&control, |team| rank::write_ranks(team, &layout, &variables, &mut values));
    reply::with(done, |()| List::from_values(outs).into())
}

/// The observed fit, with values for this many complete `cells` unless that is zero.
#[extendr]
fn observe(model: List, cells: f64, control: List) -> Robj {
    let layout = read::layout(&model.list("layout"));
    let model = read::model(&model, &layout);
    let mut out = doubles(cells as usize);
    let values = Some(reply::values(&mut out)).filter(|values| !values.is_empty());
    reply::with(supervised(&control, |team| engine::observe(team, &model, values)), |fit| {
        reply::observed(fit, out)
    })
}

/// The observed statistics, then those of `count` permutations from index `first` on.
#[extendr]
fn permute(model: List, job: List, scheme: List, first: f64, count: f64, control: List) -> Robj {
    let layout = read::layout(&model.list("layout"));
    let (model, job) = (read::model(&model, &layout), read::job(&job, &scheme));
    let (scheme, tuning) = (read::scheme(&scheme), read::tuning(&control));
    let mut out = doubles(job.width() * (count as usize + 1));
    let values = reply::values(&mut out);
    let done = supervised(&control, |team| {
        engine::permute(team, &model, &job, &scheme, first as u64, tuning, values)
    });
    reply::with(done, |()| out)
}

/// For each variable, whether the first `count` permutations all leave it as it is.
#[extendr]
fn unmoved(layout: List, variables: List, scheme: List, count: f64, control: List) -> Robj {
    let (layout, variables, scheme) =
        (read::layout(&layout), read::variables(&variables), read::scheme(&scheme));
    let found = supervised(&control, |team| {
        variables
            .iter()
            .map(|values| engine::unmoved(team, &layout, values, &scheme, 0..count as u64))
            .collect::<engine::Result<Vec<_>>>()
    });
    reply::with(found, Robj::from)
}

/// Permutation `index` of a stream, with units numbered from 1.
#[extendr]
fn permutation(scheme: List, units: f64, index: f64, stream: f64) -> Vec<i32> {
    let mut p = vec![0; units as usize];
    read::scheme(&scheme).fill(Some(index as u64), stream as usize, &mut p);
    p.into_iter().map(|unit| unit as i32 + 1).collect()
}

/// The widest vector instructions that the kernel can use here.
#[extendr]
fn instructions() -> String {
    format!("{:?}", Instructions::best()).to_lowercase()
}

extendr_module! {
    mod robustqap;
    fn asymmetry;
    fn extract;
    fn survey;
    fn ranks;
    fn observe;
    fn permute;
    fn unmoved;
    fn permutation;
    fn instructions;
}
