//! All that is worked out once for a spec: the two sides' bases, their own sums, and the contrasts.

use super::kept::{self, Hole};
use super::lanes::Isa;
use super::square::Places;
use super::tiles::{self, Tiles};
use super::tuning::Kernel;
use crate::data::complete::Complete;
use crate::data::vector::{normalise, packed_pairs};
use crate::fit::basis::{Basis, orthonormalised};
use crate::fit::sums::{Count, Form};
use crate::refit::Refit;
use crate::{Layout, Result, Spec, Team};

/// The wide pass wins from this mean length of a run on.
const WIDE_RUN: usize = 48;

/// Holes are corrected one by one up to this share of the cells.
const FEW_HOLES: f64 = 0.25;

/// A moved matrix of more cells than this does not stay in the cache between permutations.
const CACHED_CELLS: usize = 700_000;

/// The variables that move, or those that stay.
pub struct Side {
    /// How many there are, not counting the constant.
    pub size: usize,
    /// The unit sums of their products, the constant being the last variable; packed, then by unit.
    pub sums: Vec<f64>,
    pub complete: Complete,
    /// The incomplete cells, listed for the wide pass only.
    pub holes: Vec<Hole>,
}

/// The fixed variables, stored for one of the passes.
pub enum Pass<S: Isa> {
    /// Each variable times the weight, by slot; then the weight if there is a constant. See
    /// [`kept::pack`].
    Narrow(Vec<Vec<f64>>),
    Wide(Tiles<S>),
}

/// A set of tested columns, as contrasts of length 1 in the basis of their side.
pub struct Set {
    pub contrasts: Vec<Vec<f64>>,
    /// See `Effect::scale`.
    pub scales: Vec<f64>,
    /// Orthonormal contrasts with the same span.
    pub span: Vec<Vec<f64>>,
}

/// Variables are numbered: the fixed ones, the moved ones, the constant.
pub struct Plan<'a, S: Isa> {
    pub isa: S,
    pub layout: &'a Layout,
    pub spec: &'a Spec<'a>,
    pub fixed: Side,
    pub moved: Side,
    pub count: Count,
    pub weighted: bool,
    /// Whether the sums need the constant: holes and weights undo the centring of the bases.
    pub constant: bool,
    pub pass: Pass<S>,
    pub places: Places,
    /// The moved variables; then, for the narrow pass with moving holes, 1 where they have none.
    pub matrices: Vec<Vec<f64>>,
    /// Which variable is the outcome, and at which the contrasts start.
    pub outcome: usize,
    pub tested: usize,
    pub sets: Vec<Set>,
}

impl<'a, S: Isa> Plan<'a, S> {
    /// The plan, or `None` where the data do not allow one.
    pub fn new(isa: S, team: Team, refit: &Refit<'a>, kernel: Kernel) -> Result<Option<Self>> {
        let (spec, layout) = (refit.spec, refit.spec.model.layout);
        let (moved_cells, fixed_cells) =
            (side_cells(team, spec, true)?, side_cells(team, spec, false)?);
        let weighted = spec.model.family.is_some();
        // Holes that move would change the cells of a family's null fit.
        if weighted && (refit.null_fit.is_none() || moved_cells.has_holes()) {
            return Ok(None);
        }
        let (fixed, moved) = bases(team, refit, &fixed_cells, &moved_cells)?;
        let (design, response) =
            if spec.moves_tested() { (&moved, &fixed) } else { (&fixed, &moved) };
        if response.remainder == 0.0
            || !fixed.dependencies.is_empty()
            || !moved.dependencies.is_empty()
        {
            return Ok(None);
        }
        let sets = contrasts(spec, design, response.remainder / response.outcome_scale());
        // With weights, this brings the moved variables to a weighted length near 1 too.
        let stretch = if weighted {
            (fixed_cells.count as f64 / fixed.centred.totals.iter().sum::<f64>()).sqrt()
        } else {
            1.0
        };
        let (fixed_forms, moved_forms) = (forms(&fixed, 1.0), forms(&moved, stretch));
        let (fixed_size, moved_size) = (fixed_forms.len() - 1, moved_forms.len() - 1);

        let constant = weighted || fixed_cells.has_holes() || moved_cells.has_holes();
        let fewest = fixed_cells.count.min(moved_cells.count);
        let span = tile_span(layout, kernel, fixed_size, fewest).filter(|_| !weighted);
        let places = Places::new(layout);
        let stored = moved_size + usize::from(span.is_none() && moved_cells.has_holes());
        let count = fixed.centred.count();
        let sums = |basis: &Basis, forms: &[Form]| {
            basis.centred.unit_sums(
                forms,
                &packed_pairs(forms.len() - usize::from(!constant)),
                count,
            )
        };
        let pass = || {
            Ok(match span {
                Some(span) => Pass::Wide(tiled(isa, &fixed, &fixed_forms[..fixed_size], span)?),
                None => {
                    let stored = fixed_size + usize::from(constant);
                    let mut columns = weighted_columns(&fixed, &fixed_forms, stored)?;
                    kept::pack(layout, count, &fixed_cells, &mut columns);
                    Pass::Narrow(columns)
                }
            })
        };
        let ((pass, fixed_sums), (matrices, moved_sums)) = team.both(
            || team.both(pass, || sums(&fixed, &fixed_forms)),
            || {
                team.both(
                    || whole_matrices(&moved, &moved_forms[..stored], &places),
                    || sums(&moved, &moved_forms),
                )
            },
        )?;
        let side = |size, sums, complete: Complete| {
            let holes = if span.is_some() { kept::holes(layout, &complete)? } else { Vec::new() };
            Ok(Side { size, sums, complete, holes })
        };
        let (outcome, tested) =
            if spec.moves_tested() { (fixed_size - 1, fixed_size) } else { (fixed_size, 0) };
        Ok(Some(Self {
            isa,
            layout,
            spec,
            fixed: side(fixed_size, fixed_sums, fixed_cells)?,
            moved: side(moved_size, moved_sums, moved_cells)?,
            count,
            weighted,
            constant,
            pass,
            places,
            matrices,
            outcome,
            tested,
            sets,
        }))
    }

    /// How many variables there are, not counting the constant; and so the constant's number.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.fixed.size + self.moved.size
    }

    /// How often a column's total counts in its unit's sum.
    #[inline(always)]
    pub fn column_times(&self) -> f64 {
        if self.count == Count::Column { 2.0 } else { 1.0 }
    }

    /// The number of the fixed side's variable `at`, its last being the constant.
    #[inline(always)]
    pub fn fixed_variable(&self, at: usize) -> usize {
        if at == self.fixed.size { self.size() } else { at }
    }
}

/// The complete cells of the variables that move, or of those that stay.
fn side_cells(team: Team, spec: &Spec, moves: bool) -> Result<Complete> {
    let moved = spec.moved().concat();
    let variables = spec.model.roles().filter(|(role, _)| moved.contains(role) == moves);
    Complete::new(team, spec.model.layout, &variables.map(|(_, values)| values).collect::<Vec<_>>())
}

/// The bases of the fixed and of the moved side, each on its own complete cells.
fn bases<'a>(
    team: Team<'a>,
    refit: &Refit<'a>,
    fixed: &'a Complete,
    moved: &'a Complete,
) -> Result<(Basis<'a>, Basis<'a>)> {
    let model = &refit.spec.model;
    if !refit.spec.moves_tested() {
        return team.both(
            || Basis::new(team, model, fixed, &model.predictors, None, None),
            || Basis::new(team, model, moved, &[], Some(model.outcome), None),
        );
    }
    let set = &refit.spec.sets[0];
    let tested: Vec<_> = set.iter().map(|&column| model.predictors[column]).collect();
    let outcome = refit.null_fit.map_or(model.outcome, |null| &null.response);
    let weights = refit.null_fit.map(|null| &null.weights[..]);
    team.both(
        || Basis::new(team, model, fixed, &model.without(set).predictors, Some(outcome), weights),
        || Basis::new(team, model, moved, &tested, None, None),
    )
}

/// The columns in a tile of the wide pass, or `None` for the narrow pass.
fn tile_span(layout: &Layout, kernel: Kernel, variables: usize, complete: usize) -> Option<usize> {
    let suits = layout.cells >= WIDE_RUN * layout.runs.len()
        && complete as f64 >= (1.0 - FEW_HOLES) * layout.cells as f64;
    match kernel {
        Kernel::Streamed if variables == 1 => Some(1),
        Kernel::Auto
            if suits
                && variables == 1
                && layout.longest.pow(2).min(2 * layout.cells) > CACHED_CELLS =>
        {
            Some(1)
        }
        Kernel::Wide | Kernel::Streamed => Some(tiles::span(variables)),
        Kernel::Auto if suits => Some(tiles::span(variables)),
        _ => None,
    }
}

/// A side's variables, each of length `length`, and then the constant.
fn forms(basis: &Basis, length: f64) -> Vec<Form> {
    let scaled = |form: Form, factor: f64| form.iter().map(|weight| weight * factor).collect();
    let mut forms: Vec<Form> =
        basis.directions().into_iter().map(|form| scaled(form, length)).collect();
    forms.extend(
        (basis.remainder > 0.0).then(|| scaled(basis.residual(), length / basis.remainder)),
    );
    forms.push(basis.constant());
    forms
}

/// The tested sets. `unit` is the size of the outcome variable in the user's units.
fn contrasts(spec: &Spec, design: &Basis, unit: f64) -> Vec<Set> {
    let set = |columns: &Vec<usize>| {
        let columns: Vec<usize> =
            if spec.moves_tested() { (0..columns.len()).collect() } else { columns.clone() };
        let mut contrasts: Vec<_> =
            columns.iter().filter_map(|&column| design.contrast(column)).collect();
        let scales = contrasts
            .iter_mut()
            .zip(columns)
            .map(|(contrast, column)| normalise(contrast) * design.centred.scales[column] * unit)
            .collect();
        Set { span: orthonormalised(&contrasts), contrasts, scales }
    };
    spec.sets.iter().map(set).collect()
}

fn tiled<S: Isa>(isa: S, basis: &Basis, forms: &[Form], span: usize) -> Result<Tiles<S>> {
    let layout = basis.centred.model.layout;
    let mut tiles = Tiles::zeros(isa, basis.centred.team, layout, span, forms.len())?;
    basis.centred.evaluate(forms, |run, values| {
        for (variable, values) in values.chunks_exact(layout.longest).enumerate() {
            tiles.store(run, variable, &values[..run.len]);
        }
    })?;
    Ok(tiles)
}

/// The first `count` of `forms` times the weight. Each value already carries its root once, and the
/// last form, the constant, is that root.
fn weighted_columns(basis: &Basis, forms: &[Form], count: usize) -> Result<Vec<Vec<f64>>> {
    let layout = basis.centred.model.layout;
    let mut columns = (0..count)
        .map(|_| basis.centred.team.filled(layout.slots, 0.0))
        .collect::<Result<Vec<_>>>()?;
    basis.centred.evaluate(forms, |run, values| {
        let roots = &values[(forms.len() - 1) * layout.longest..];
        for (column, values) in columns.iter_mut().zip(values.chunks_exact(layout.longest)) {
            column[run.slots()]
                .iter_mut()
                .zip(values)
                .zip(roots)
                .for_each(|((out, value), root)| *out = value * root);
        }
    })?;
    Ok(columns)
}

fn whole_matrices(basis: &Basis, forms: &[Form], places: &Places) -> Result<Vec<Vec<f64>>> {
    let (team, layout) = (basis.centred.team, basis.centred.model.layout);
    let mut matrices = forms.iter().map(|_| places.matrix(team)).collect::<Result<Vec<_>>>()?;
    basis.centred.evaluate(forms, |run, values| {
        for (matrix, values) in matrices.iter_mut().zip(values.chunks_exact(layout.longest)) {
            matrix[places.start(run)..][..run.len].copy_from_slice(&values[..run.len]);
        }
    })?;
    matrices.iter_mut().try_for_each(|matrix| places.mirror(team, layout, matrix))?;
    Ok(matrices)
}
