//! From the engine's answers to R's values.

use crate::read::Fields;
use extendr_api::prelude::*;
use robustqap_engine::cells::Survey;
use robustqap_engine::{self as engine, Error, Observed, Team};

/// Runs `work` on `control$threads` threads, while this one calls `control$tick` with the progress.
/// That returns to R's evaluator, which is what notices an interrupt.
pub fn supervised<T: Send>(
    control: &List,
    work: impl FnOnce(Team) -> engine::Result<T> + Send,
) -> engine::Result<T> {
    let tick = control.field("tick").as_function();
    let proceed = |done: usize| {
        tick.as_ref().is_none_or(|tick| {
            tick.call(pairlist!(done as f64)).is_ok_and(|answer| answer.as_bool() == Some(true))
        })
    };
    engine::supervise(control.number("threads") as usize, proceed, work)
}

/// The converted value, or a list with the kind of `failure` and its numbers.
pub fn with<T>(result: engine::Result<T>, convert: impl FnOnce(T) -> Robj) -> Robj {
    let columns = |columns: Vec<usize>| numbers(columns.into_iter().map(|column| column + 1));
    let (failure, detail) = match result {
        Ok(value) => return convert(value),
        Err(Error::Cancelled) => ("cancelled", numbers([])),
        Err(Error::Memory(bytes)) => ("memory", numbers([bytes])),
        Err(Error::Threads) => ("threads", numbers([])),
        Err(Error::Collinear(at)) => ("collinear", columns(at)),
        Err(Error::Separated(at)) => ("separated", columns(at)),
        Err(Error::Unconverged(steps)) => ("unconverged", numbers([steps])),
    };
    list!(failure = failure, detail = detail).into()
}

/// An R vector for the engine to fill, so that a large result is never copied.
pub fn doubles(len: usize) -> Robj {
    Doubles::new(len).into()
}

/// The memory of a vector from [`doubles`].
pub fn values(vector: &mut Robj) -> &mut [f64] {
    vector.as_real_slice_mut().unwrap_or_default()
}

/// Counts as doubles, since they can pass R's largest integer.
pub fn numbers(counts: impl IntoIterator<Item = usize>) -> Robj {
    counts.into_iter().map(|count| count as f64).collect::<Vec<_>>().into()
}

pub fn survey(survey: Survey) -> Robj {
    let (least, greatest): (Vec<f64>, Vec<f64>) = survey.ranges.into_iter().unzip();
    list!(
        infinite = numbers(survey.infinite.into_iter().flat_map(|(variable, row, column)| [
            variable + 1,
            row + 1,
            column + 1
        ])),
        degrees = numbers(survey.degrees),
        complete = survey.complete as f64,
        least = least,
        greatest = greatest
    )
    .into()
}

pub fn observed(fit: Observed, cells: Robj) -> Robj {
    list!(
        statistics = fit.statistics,
        se = fit.se,
        covariance = fit.covariance,
        scales = fit.scales,
        design_effects = fit.design_effects,
        inflation = fit.inflation,
        intercepts = fit.intercepts,
        r_squared = fit.r_squared,
        residual_length = fit.residual_length,
        left_out = fit.left_out,
        left_out_correlations = fit.left_out_correlations,
        cells = cells
    )
    .into()
}
