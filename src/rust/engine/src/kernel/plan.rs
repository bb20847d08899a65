//! All that is worked out once for a spec: the two sides' bases, their own sums, and the contrasts.

use super::absorb::Absorber;
use super::choice::{Case, Choice};
use super::lanes::Isa;
use super::moved::{Cell, Moved, holes};
use super::skewed::Skewed;
use super::square::Places;
use super::strips::Strips;
use super::tiles::{FUSED_SPAN, SPAN, Tiles};
use super::tuning::Kernel;
use super::within::Within;
use crate::data::complete::Complete;
use crate::data::layout::Run;
use crate::data::vector::{add_scaled, normalise, packed_pairs};
use crate::fit::basis::{Basis, orthonormalised};
use crate::fit::sums::{Count, Form};
use crate::refit::Refit;
use crate::{Layout, Result, Spec, Team};
use std::ops::RangeInclusive;

/// The variables that move, or those that stay.
pub struct Side {
    /// How many there are, not counting the constant.
    pub size: usize,
    /// The unit sums of their products, the constant being the last variable; packed, then by unit.
    pub sums: Vec<f64>,
    pub complete: Complete,
    /// The incomplete cells, where they are corrected one by one.
    pub holes: Vec<Cell>,
}

/// The fixed variables times the weight, and then the weight if the plan `reweighs`. The product
/// has its root instead.
pub enum Pass<S: Isa> {
    Narrow(Strips),
    Wide(Tiles<S>),
    Fused(Tiles<S>),
    Streamed(Tiles<S>),
    Product(Skewed),
}

impl<S: Isa> Pass<S> {
    /// Lays out the fixed variables for the `choice`.
    fn new(isa: S, case: &Case, choice: &Choice, fixed: &Basis, forms: &[Form]) -> Result<Self> {
        let (team, layout) = (fixed.centred.team, case.spec.model.layout);
        let tiles = |span: usize| {
            let stored = case.fixed_size + usize::from(case.reweighs(choice));
            let mut tiles = Tiles::zeros(isa, team, layout, span, stored)?;
            weigh(fixed, forms, stored, |run, at, values| tiles.store(run, at, values))?;
            Ok(tiles)
        };
        match choice {
            Choice::Written | Choice::Narrow => {
                let stored = case.fixed_size + usize::from(case.constant());
                let mut strips = Strips::zeros(team, layout, stored)?;
                weigh(fixed, forms, stored, |run, at, values| {
                    strips.values[at][run.slots()].copy_from_slice(values)
                })?;
                if fixed.centred.count() == Count::Column {
                    strips.pack(team, layout, case.fixed)?;
                }
                Ok(Self::Narrow(strips))
            }
            Choice::Compact(_) | Choice::Wide => tiles(SPAN).map(Self::Wide),
            Choice::Fused => tiles(FUSED_SPAN).map(Self::Fused),
            Choice::Streamed => tiles(1).map(Self::Streamed),
            Choice::Product => {
                let stored = case.fixed_size + usize::from(case.reweighs(choice));
                let order = &case.null.rings().expect("the product is chosen for rotations").order;
                Skewed::new(fixed, &forms[..stored], order).map(Self::Product)
            }
        }
    }

    /// The tiles of a pass that has them. Such a pass leaves the moved holes to `listed`.
    #[inline(always)]
    pub fn tiles(&self) -> Option<&Tiles<S>> {
        match self {
            Self::Wide(tiles) | Self::Fused(tiles) | Self::Streamed(tiles) => Some(tiles),
            Self::Narrow(_) | Self::Product(_) => None,
        }
    }
}

/// What a pass sums: a moved variable, perhaps times another, times a fixed variable or the weight.
pub type Product = (usize, Option<usize>, usize);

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
    /// These two are as [`Case`] has them.
    pub reweighs: bool,
    pub constant: bool,
    pub pass: Pass<S>,
    pub places: Places,
    /// The moved variables; then, for a pass without tiles and with moving holes, 1 where they have none.
    pub source: Moved,
    pub within: Within,
    pub absorber: Option<Absorber>,
    /// How many intercepts and effects the fixed side has.
    pub absorbed: usize,
    /// Which variable is the outcome, and at which the contrasts start.
    pub outcome: usize,
    pub tested: usize,
    /// Each of the spec's shifts d, and y + d, as combinations of the [`Self::responses`].
    pub shifts: Vec<[Vec<f64>; 2]>,
    pub sets: Vec<Set>,
}

impl<'a, S: Isa> Plan<'a, S> {
    /// The plan, or `None` where the data do not allow one.
    pub fn new(isa: S, team: Team, refit: &Refit<'a>, kernel: Kernel) -> Result<Option<Self>> {
        let (spec, layout) = (refit.spec, refit.spec.model.layout);
        let (moved_cells, fixed_cells) =
            (side_cells(team, spec, true)?, side_cells(team, spec, false)?);
        if spec.model.family.is_some() && refit.null_fit.is_none() {
            return Ok(None);
        }
        let (fixed, moved) = bases(team, refit, &fixed_cells, &moved_cells)?;
        let (design, response) =
            if spec.moves_tested() { (&moved, &fixed) } else { (&fixed, &moved) };
        // The outcome's length is that of its residual on the controls, which the shifts are not.
        let controls = response.rank().saturating_sub(spec.shifts.len());
        let length =
            response.projections[controls..].iter().fold(response.remainder, |a, &b| a.hypot(b));
        if length == 0.0 || !fixed.dependencies.is_empty() || !moved.dependencies.is_empty() {
            return Ok(None);
        }
        let case = &Case {
            spec,
            null: refit.rows.null,
            fixed: &fixed_cells,
            moved: &moved_cells,
            fixed_size: fixed.rank() + usize::from(spec.moves_tested()),
        };
        let (weighted, constant, absorbs) = (case.weighted(), case.constant(), case.absorbs());
        // With weights, this brings the moved variables to a weighted length near 1 too.
        let stretch = if weighted {
            (fixed_cells.count as f64 / fixed.centred.totals.iter().sum::<f64>()).sqrt()
        } else {
            1.0
        };
        let shifts = shifts(response, controls, length);
        let sets = contrasts(spec, design, stretch * length / response.outcome_scale());
        let (fixed_forms, moved_forms) =
            (forms(&fixed, spec.shifts.len(), 1.0), forms(&moved, 0, stretch));
        let (fixed_size, moved_size) = (fixed_forms.len() - 1, moved_forms.len() - 1);

        let choice = case.choose(kernel, || Moved::compact(&moved, &moved_forms[..moved_size]))?;
        let (reweighs, places, count) =
            (case.reweighs(&choice), Places::new(layout), fixed.centred.count());
        let sums = |basis: &Basis, forms: &[Form], constant: bool| {
            basis.centred.unit_sums(
                forms,
                &packed_pairs(forms.len() - usize::from(!constant)),
                count,
            )
        };
        let pass = || Pass::new(isa, case, &choice, &fixed, &fixed_forms);
        let with_ties = constant || matches!(choice, Choice::Compact(Moved::Sparse(_)));
        let dense = |stored: usize| Moved::dense(&moved, &moved_forms[..stored], &places);
        let source = || match choice {
            Choice::Written => Ok(Moved::written(&moved, &moved_forms[0])),
            Choice::Narrow | Choice::Product => {
                dense(moved_size + usize::from(moved_cells.has_holes()))
            }
            Choice::Compact(_) => dense(0),
            Choice::Wide | Choice::Fused | Choice::Streamed => dense(moved_size),
        };
        let ((pass, fixed_sums), (source, moved_sums)) = team.both(
            || team.both(pass, || sums(&fixed, &fixed_forms, with_ties)),
            || team.both(source, || sums(&moved, &moved_forms, constant)),
        )?;
        let source = if let Choice::Compact(form) = choice { form } else { source };
        let within = Within::new((&fixed, &fixed_forms), (&moved, &moved_forms), &source, &places)?;
        // A draw's own effects are known to the pass over the units' cells alone.
        let solves = absorbs && within.pieces.is_empty() && !case.of_clusters();
        let absorber = if solves { Absorber::new(&fixed)? } else { None };
        if absorbs && absorber.is_none() {
            return Ok(None);
        }
        let absorbed = fixed.centred.absorbed()?;
        let side = |size, sums, complete: Complete, listed: bool| {
            let holes = if listed { holes(layout, &complete)? } else { Vec::new() };
            Ok(Side { size, sums, complete, holes })
        };
        let (outcome, tested) =
            if spec.moves_tested() { (fixed_size - 1, fixed_size) } else { (fixed_size, 0) };
        Ok(Some(Self {
            isa,
            layout,
            spec,
            fixed: side(fixed_size, fixed_sums, fixed_cells, !reweighs)?,
            moved: side(moved_size, moved_sums, moved_cells, pass.tiles().is_some() || weighted)?,
            count,
            weighted,
            constant,
            pass,
            places,
            source,
            reweighs,
            within,
            absorber,
            absorbed,
            outcome,
            tested,
            shifts,
            sets,
        }))
    }

    /// How many variables there are, not counting the constant; and so the constant's number.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.fixed.size + self.moved.size
    }

    /// The variables that are no part of the design: a direction for each shift, then the outcome.
    #[inline(always)]
    pub fn responses(&self) -> RangeInclusive<usize> {
        self.outcome - self.shifts.len()..=self.outcome
    }

    /// How many vectors hold a value for each unit.
    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.layout.units.div_ceil(S::F64_LANES)
    }

    /// All that involves a moved variable and is not known beforehand.
    pub fn products(&self) -> Vec<Product> {
        let (split, extra) = (self.fixed.size, usize::from(self.reweighs));
        let of = |a: usize| {
            let squares = (0..extra * (a + 1)).map(move |b| (a, Some(b), split));
            (0..split + extra).map(move |variable| (a, None, variable)).chain(squares)
        };
        (0..self.moved.size).flat_map(of).collect()
    }

    /// The two variables whose sums a product is.
    #[inline(always)]
    pub fn pair(&self, &(a, b, variable): &Product) -> (usize, usize) {
        let split = self.fixed.size;
        (split + a, b.map_or(self.fixed_variable(variable), |b| split + b))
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
pub fn side_cells(team: Team, spec: &Spec, moves: bool) -> Result<Complete> {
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
    let weights = refit.null_fit.map(|null| &null.weights[..]).or(model.weights);
    let staying = [&model.without(set).predictors[..], &refit.spec.shifts].concat();
    team.both(
        || Basis::new(team, model, fixed, &staying, Some(outcome), weights),
        || Basis::new(team, model, moved, &tested, None, None),
    )
}

/// A side's variables, each of length `length`, and then the constant. The outcome keeps its parts
/// along the last `shifts` directions.
fn forms(basis: &Basis, shifts: usize, length: f64) -> Vec<Form> {
    let scaled = |form: Form, factor: f64| form.iter().map(|weight| weight * factor).collect();
    let (directions, mut outcome, mut own) =
        (basis.directions(), basis.residual(), basis.remainder);
    for (direction, &part) in directions.iter().zip(&basis.projections).skip(basis.rank() - shifts)
    {
        add_scaled(&mut outcome, part, direction);
        own = own.hypot(part);
    }
    let mut forms: Vec<Form> = directions.into_iter().map(|form| scaled(form, length)).collect();
    forms.extend((own > 0.0).then(|| scaled(outcome, length / own)));
    forms.push(basis.constant());
    forms
}

/// See [`Plan::shifts`]. They follow the `controls` in `response`, whose outcome has this `length`.
fn shifts(response: &Basis, controls: usize, length: f64) -> Vec<[Vec<f64>; 2]> {
    let shift = |column: usize| {
        let parts = response.coordinates(column).split_off(controls);
        let scaled = || parts.iter().map(|part| part * response.outcome_scale() / length);
        [0.0, 1.0].map(|outcome| scaled().chain([outcome]).collect())
    };
    (controls..response.rank()).map(shift).collect()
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

/// Calls `store` with each run of the first `count` of `forms` times the weight. Each value already
/// carries its root once, and the last form, the constant, is that root.
fn weigh(
    basis: &Basis,
    forms: &[Form],
    count: usize,
    mut store: impl FnMut(&Run, usize, &[f64]),
) -> Result<()> {
    let longest = basis.centred.model.layout.longest;
    let mut weighted = vec![0.0; longest];
    basis.centred.evaluate(
        forms,
        #[inline(always)]
        |run, values| {
            let roots = &values[(forms.len() - 1) * longest..][..run.len];
            for (variable, values) in values.chunks_exact(longest).take(count).enumerate() {
                weighted
                    .iter_mut()
                    .zip(values)
                    .zip(roots)
                    .for_each(|((out, value), root)| *out = value * root);
                store(run, variable, &weighted[..run.len]);
            }
        },
    )
}
