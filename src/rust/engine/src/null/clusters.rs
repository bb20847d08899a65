//! Permuting whole clusters. A variable is *of the clusters* if it has one value for each pair of
//! them, and not the same for all. It is drawn on the coarse layout, and spread over the units again.

use super::{Draw, Null};
use crate::data::layout::Run;
use crate::{Layout, Mode, Result, Team};

/// Values are the same when they differ by this share of the variable's range, as the distances
/// between two places do when they are computed in either order.
const SAME: f64 = 1e-9;

/// Draws variables of the clusters by relabelling the clusters, and others by relabelling the units.
pub struct Nested<'a> {
    pub clusters: Box<dyn Null + 'a>,
    pub units: Box<dyn Null + 'a>,
}

impl Null for Nested<'_> {
    /// A hole stays where it is, unless its whole pair of clusters is one.
    fn write(
        &self,
        team: Team,
        layout: &Layout,
        draw: Draw,
        values: &[f64],
        scratch: &mut [f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Some((coarse, own)) = collapse(team, layout, |run| &values[run.slots()])? else {
            return self.units.write(team, layout, draw, values, scratch, out);
        };
        let mut drawn = team.filled(coarse.slots, 0.0)?;
        self.clusters.write(team, coarse, draw, &own, scratch, &mut drawn)?;
        for run in &layout.runs {
            team.check()?;
            for (slot, at) in run.slots().zip(layout.coarse_slots(coarse, run)) {
                let stays = values[slot].is_nan() && !own[at].is_nan();
                out[slot] = if stays { f64::NAN } else { drawn[at] };
            }
        }
        Ok(())
    }

    fn relabels(&self) -> bool {
        true
    }

    fn shuffle(&self, draw: Draw, clusters: &mut [u32]) {
        self.clusters.shuffle(draw, clusters);
    }

    fn within_clusters(&self) -> Option<&dyn Null> {
        Some(&*self.units)
    }
}

/// The null model that draws `variables` together.
pub fn choose<'n>(
    team: Team,
    layout: &Layout,
    variables: &[&[f64]],
    null: &'n dyn Null,
) -> Result<&'n dyn Null> {
    let Some(units) = null.within_clusters() else { return Ok(null) };
    for values in variables {
        if !of_clusters(team, layout, values)? {
            return Ok(units);
        }
    }
    Ok(null)
}

/// Whether a variable is of the clusters. One that only tells the pairs within a cluster from the
/// rest is not, since no relabelling of the clusters would change it.
pub fn of_clusters(team: Team, layout: &Layout, values: &[f64]) -> Result<bool> {
    let Some((coarse, own)) = collapse(team, layout, |run| &values[run.slots()])? else {
        return Ok(false);
    };
    let least = SAME * range(own.iter().copied());
    Ok(coarse.networks.iter().any(|network| {
        let cells = coarse.runs[network.runs.clone()]
            .iter()
            .flat_map(|run| run.rows().zip(run.slots()).filter(|&(row, _)| row != run.column));
        range(cells.map(|(_, slot)| own[slot])) > least
    }))
}

/// The coarse layout and a variable on it, if the `values` of each pair of clusters are the same.
pub fn collapse<'a, 'v>(
    team: Team,
    layout: &'a Layout,
    values: impl Fn(&Run) -> &'v [f64],
) -> Result<Option<(&'a Layout, Vec<f64>)>> {
    let Some(coarse) = layout.clusters.coarse.as_deref() else { return Ok(None) };
    let (mut own, mut met) =
        (team.filled(coarse.slots, f64::NAN)?, team.filled(coarse.slots, false)?);
    let mut slack = None;
    for run in &layout.runs {
        team.check()?;
        for (&x, at) in values(run).iter().zip(layout.coarse_slots(coarse, run)) {
            met[at] = true;
            if own[at].is_nan() {
                own[at] = x;
            } else if (x - own[at]).abs() > 0.0 {
                let all = || layout.runs.iter().flat_map(&values).copied();
                if (x - own[at]).abs() > *slack.get_or_insert_with(|| SAME * range(all())) {
                    return Ok(None);
                }
            }
        }
    }
    if coarse.mode != Mode::TwoMode {
        (0..coarse.networks.len()).for_each(|network| fill_loops(coarse, network, &met, &mut own));
    }
    Ok(Some((coarse, own)))
}

/// A cluster of one unit has no pair within it, yet a larger one can get its label. Its value there
/// is read off the others' line on their totals. That is right for a distance, whose value there is
/// constant, and for a sum of the two clusters' attributes.
fn fill_loops(coarse: &Layout, network: usize, met: &[bool], own: &mut [f64]) {
    let (units, slot) = (coarse.networks[network].units(), |g, h| coarse.slot(network, g, h));
    if units.clone().all(|g| met[slot(g, g)]) {
        return;
    }
    let total = |g: usize| {
        let both = units.clone().filter(|&h| h != g).map(|h| own[slot(g, h)] + own[slot(h, g)]);
        both.filter(|x| !x.is_nan()).sum::<f64>()
    };
    let points: Vec<_> = units.clone().map(|g| (total(g), own[slot(g, g)])).collect();
    let known = || points.iter().filter(|point| !point.1.is_nan());
    let Some(&(x0, y0)) = known().next() else { return };
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        known().map(|(x, y)| of(x - x0, y - y0)).sum::<f64>() / known().count() as f64
    };
    let (x_mean, y_mean) = (mean(&|x, _| x), mean(&|_, y| y));
    let spread = mean(&|x, _| (x - x_mean).powi(2));
    let varies = spread.sqrt() > SAME * range(points.iter().map(|point| point.0));
    let slope = if varies { mean(&|x, y| (x - x_mean) * y) / spread } else { 0.0 };
    for (g, (x, _)) in units.zip(&points).filter(|(g, _)| !met[slot(*g, *g)]) {
        own[slot(g, g)] = y0 + y_mean + slope * (x - x0 - x_mean);
    }
}

/// The greatest less the least, holes aside.
fn range(values: impl Iterator<Item = f64>) -> f64 {
    let ends = (f64::INFINITY, f64::NEG_INFINITY);
    let (least, most) = values.fold(ends, |(least, most), x| (least.min(x), most.max(x)));
    (most - least).max(0.0)
}
