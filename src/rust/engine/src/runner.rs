//! A range of draws for some specs that share a null model, by whichever pass applies.

use crate::data::complete::Complete;
use crate::fit::basis::Basis;
use crate::fit::glm::Working;
use crate::null::{Rows, clusters};
use crate::refit::Refit;
use crate::spec::model::Role;
use crate::{Mode, Null, Result, Spec, Team, Tuning, kernel, shared, warm};

/// What a spec asks of the machine.
pub struct Needs {
    /// Whether each draw is fitted anew. Degenerate data can make the kernel fall back on that too.
    pub refits: bool,
    /// Roughly, the multiply-adds of a draw.
    pub work: usize,
    /// Roughly, the most memory that it holds at once, the rows of the result aside.
    pub bytes: usize,
}

pub fn needs(spec: &Spec, null: &dyn Null, tuning: Tuning, threads: usize) -> Needs {
    let (model, layout) = (&spec.model, spec.model.layout);
    let refits = !kernel::runs(spec, null, tuning);
    let (size, moved) =
        (model.predictors.len() + 1 + spec.shifts.len(), spec.moved().concat().len());
    let copies = usize::from(layout.mode == Mode::Graph) + usize::from(spec.residualises());
    let matrices = if !null.relabels() && !refits {
        size + threads * tuning.instructions.lanes()
    } else if refits {
        threads * (moved + 4)
            + usize::from(warm::applies(spec, tuning)) * warm::variables(spec, threads)
    } else {
        size + moved * copies
    };
    let working = if model.family.is_some() { 3 } else { 0 } + usize::from(model.weights.is_some());
    // A thread's table holds a batch's unit sums of every product of two variables.
    let lanes = if size == 2 { kernel::MOST_SHARED } else { tuning.instructions.lanes() };
    let table = lanes * layout.units * ((size + 2).pow(2) / 2 + 8);
    let doubles = layout.slots * (matrices + working)
        + threads * (table + null.scratch())
        + if refits { 0 } else { kernel::product_doubles(spec, null, threads) };
    let work = layout.cells
        * size
        * if refits { 200 } else { 1 }
        * if model.effects.is_some() { 10 } else { 1 };
    Needs { refits, work, bytes: doubles * size_of::<f64>() }
}

/// Whether the draws of all `specs` are summed as matrix products.
pub fn multiplies(team: Team, specs: &[Spec], null: &dyn Null, tuning: Tuning) -> Result<bool> {
    let each = team.map(specs, |spec| kernel::multiplies(team, spec, null, tuning))?;
    Ok(!each.contains(&false) && !shared::takes_any(team, specs, null, tuning)?)
}

/// Fills each of `outs` with rows of its spec's [`Spec::draws`]: first the observed data's, then
/// those of the draws from index `first` on.
pub fn run(
    team: Team,
    specs: &[Spec],
    null: &dyn Null,
    first: u64,
    tuning: Tuning,
    outs: &mut [&mut [f64]],
) -> Result<()> {
    null.prepare(team)?;
    let rows = Rows { null, first };
    let done = shared::run(team, specs, rows, tuning, outs)?;
    let mut left = specs.iter().zip(outs).zip(done).filter(|(_, done)| !done);
    left.try_for_each(|((spec, out), _)| run_one(team, spec, rows, tuning, out))
}

fn run_one(team: Team, spec: &Spec, rows: Rows, tuning: Tuning, out: &mut [f64]) -> Result<()> {
    let moved: Vec<_> =
        spec.moved().concat().iter().map(|&role| spec.model.variable(role)).collect();
    let rows = Rows { null: clusters::choose(team, spec.model.layout, &moved, rows.null)?, ..rows };
    let residuals = residuals(team, spec, rows.null.within_clusters().is_some())?;
    let model = spec.model.with(residuals.iter().map(|(role, values)| (*role, &values[..])));
    let spec = &Spec { model, ..spec.clone() };
    let null_fit = null_fit(team, spec)?;
    let refit = Refit { team: team.alone(), spec, rows, null_fit: null_fit.as_ref() };
    if kernel::runs(spec, rows.null, tuning) && kernel::run(team, &refit, tuning, out)? {
        return Ok(());
    }
    if warm::applies(spec, tuning) && warm::run(team, &refit, tuning, out)? {
        return Ok(());
    }
    team.share(
        out.chunks_exact_mut(spec.width()).enumerate(),
        || refit.workspace(),
        |space, (row, out)| refit.row(space, row, out).map(|()| team.advance(1)),
    )
}

/// The variables that a strategy replaces by their residuals on the untested predictors, with the
/// residuals. These exist only on the complete cells. Variables `of_clusters` must stay so, and lose
/// only their fit on the predictors that are constant on each pair of clusters.
fn residuals(team: Team, spec: &Spec, of_clusters: bool) -> Result<Vec<(Role, Vec<f64>)>> {
    if !spec.residualises() {
        return Ok(Vec::new());
    }
    let (mut model, mut complete) = (spec.model.clone(), spec.model.complete(team)?);
    let mut controls = model.without(&spec.sets[0]).predictors;
    // As in sna, a family's tested predictors lose their plain least-squares fit.
    let mut weights = model.weights.filter(|_| model.family.is_none());
    if of_clusters {
        let mut constant = Vec::new();
        for values in controls {
            let collapsed = clusters::collapse(team, model.layout, |run| &values[run.slots()])?;
            constant.extend(collapsed.map(|_| values));
        }
        let moved = spec.moved().concat().into_iter().map(|role| model.variable(role));
        let variables: Vec<_> = moved.chain(constant.iter().copied()).collect();
        complete = Complete::new(team, model.layout, &variables)?;
        (controls, weights, model.effects) = (constant, None, None);
    }
    let residuals = |role| {
        Basis::new(team, &model, &complete, &controls, Some(model.variable(role)), weights)?
            .residuals()
    };
    let roles = spec.moved().concat().into_iter().filter(|&role| role != Role::Weights);
    roles.map(|role| Ok((role, residuals(role)?))).collect()
}

/// A family's fit without the tested predictors, where no draw changes it.
fn null_fit(team: Team, spec: &Spec) -> Result<Option<Working>> {
    let Some(family) = spec.model.family.filter(|_| spec.moves_tested()) else { return Ok(None) };
    let null = spec.model.without(&spec.sets[0]);
    Working::try_fit(team, &null, family, &mut null.complete(team)?, None)
}
