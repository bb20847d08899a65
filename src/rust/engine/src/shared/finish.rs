//! From unit sums to statistics, with one test in each lane.
//!
//! With u = U(b r), c_l = U(b Q_l) and g = ½ Σ c, the moved variable's residual b̃ = b − Q g has the
//! squared length 1 − |g|², and θ = ½ Σ u / (1 − |g|²). A unit's scores are then
//!
//! ```text
//! U(b̃ r) = u − gᵀ U(r Q)        U(b̃ ê) = U(b̃ r) − θ [U(b²) − 2 gᵀ c + gᵀ U(Q Qᵀ) g]
//! ```

use super::lines::Block;
use super::plan::{Plan, Step};
use crate::Mode;
use crate::data::vector::packed;
use crate::kernel::lanes::{Isa, Lanes};
use crate::spec::statistic::{Effect, Residual};

/// Variables have length 1, so a squared length or a variance below this has lost more than five
/// digits, and the permutation is refitted instead.
const SMALL: f64 = 1e-5;

/// A block's unit sums with a fixed variable or panel, and those of each pass with the controls.
pub type Sums<'a, S> = (&'a [Lanes<S>], &'a [Vec<Lanes<S>>]);

/// One thread's g.
pub struct Finish<S: Isa>(Vec<Lanes<S>>);

impl<S: Isa> Finish<S> {
    pub fn new(isa: S, controls: usize) -> Self {
        Self(vec![isa.zero(); controls])
    }

    /// Writes a block of rows for the tests of a step, and lists those that need refitting.
    pub fn write(
        &mut self,
        plan: &Plan<S>,
        step: &Step,
        block: &Block,
        sums: Sums<S>,
        outs: &mut [&mut [f64]],
        doubtful: &mut Vec<(usize, usize)>,
    ) {
        let (spec, layout) = (plan.group.first(), plan.group.layout());
        let (width, cells) = (spec.statistics.len(), layout.cells as f64);
        let freedom = cells - (layout.networks.len() + plan.controls + 1) as f64;
        let pairs = cells * if layout.mode == Mode::Graph { 2.0 } else { 1.0 };
        let (single, panel) = (&plan.singles[step.single], &plan.panels[step.panel]);
        let mut found = vec![[plan.isa.zero(); 4]; panel.cells.len() / plan.lines.len];
        for row in 0..block.count {
            plan.isa.run(
                #[inline(always)]
                || {
                    for (vector, found) in found.iter_mut().enumerate() {
                        *found = match plan.moved_in_lanes {
                            true => self.totals::<true>(plan, step, block, sums, row, vector),
                            false => self.totals::<false>(plan, step, block, sums, row, vector),
                        };
                    }
                },
            );
            for &(test, lane) in &step.tests {
                let [product, square, variance, null_variance] =
                    found[lane / S::F64_LANES].map(|total| total.get(lane % S::F64_LANES));
                let (moved, fixed) = match plan.moved_in_lanes {
                    true => (panel.lengths[lane], single.lengths[0]),
                    false => (single.lengths[0], panel.lengths[lane]),
                };
                let effect = Effect {
                    projection: product / square.sqrt(),
                    variance: variance / square,
                    null_variance: null_variance / square,
                    scale: fixed / moved / square.sqrt(),
                };
                let left = 1.0 - effect.projection.powi(2);
                let sizes = [square, left, effect.variance * cells, effect.null_variance * cells];
                if freedom > 0.0 && sizes.iter().all(|&size| size > SMALL) {
                    let residual =
                        Residual { sum_of_squares: left, dispersion: left / freedom, pairs };
                    let out = &mut outs[test][row * width..];
                    spec.write(std::iter::once(effect), None, &residual, out);
                } else {
                    doubtful.push((test, row));
                }
            }
        }
    }

    /// ⟨b̃, r⟩, |b̃|², Σ U(b̃ ê)² and Σ U(b̃ r)², for one permutation and one vector of a panel.
    #[inline(always)]
    fn totals<const MOVED_IN_LANES: bool>(
        &mut self,
        plan: &Plan<S>,
        step: &Step,
        block: &Block,
        (sums, control_sums): Sums<S>,
        row: usize,
        vector: usize,
    ) -> [Lanes<S>; 4] {
        let (isa, units, g) = (plan.isa, plan.group.layout().units, &mut self.0[..]);
        let (single, panel) = (&plan.singles[step.single], &plan.panels[step.panel]);
        let (vectors, half) = (panel.cells.len() / plan.lines.len, isa.splat(0.5));
        let images = &block.images[row * units..][..units];
        let at = |unit: usize| (row * units + unit) * vectors + vector;
        let (lanes, width) = (S::F64_LANES, Plan::<S>::WIDTH);
        let control = |l: usize, unit: usize| -> (&Lanes<S>, usize) {
            if MOVED_IN_LANES {
                return (&control_sums[l][at(unit)], 0);
            }
            let vectors = (plan.controls - l / width * width).min(width).div_ceil(lanes);
            (
                &control_sums[l / width][(row * units + unit) * vectors + l % width / lanes],
                l % lanes,
            )
        };
        macro_rules! c {
            ($l:expr, $unit:expr) => {{
                let (sums, lane) = control($l, $unit);
                if MOVED_IN_LANES { *sums } else { isa.splat(sums.get(lane)) }
            }};
        }
        // The single variable's own sums have moved with it.
        macro_rules! own {
            ($in_lanes:expr, $l:expr, $unit:expr) => {
                if $in_lanes {
                    panel.own[($l * units + $unit) * vectors + vector]
                } else {
                    isa.splat(single.own[$l * units + images[$unit] as usize])
                }
            };
        }
        let (mut product, mut square) = (isa.zero(), isa.splat(1.0));
        for unit in 0..units {
            product += sums[at(unit)];
        }
        for (l, g) in g.iter_mut().enumerate() {
            let mut total = isa.zero();
            for unit in 0..units {
                total += c!(l, unit);
            }
            *g = half * total;
            square -= *g * *g;
        }
        let theta = half * product / square;
        let (mut variance, mut null_variance) = (isa.zero(), isa.zero());
        for unit in 0..units {
            let fixed_unit = if MOVED_IN_LANES { images[unit] as usize } else { unit };
            let (mut null_score, mut squares) = (sums[at(unit)], own!(MOVED_IN_LANES, 0, unit));
            for l in 0..g.len() {
                null_score -= g[l] * own!(!MOVED_IN_LANES, l, unit);
                let mut factor = isa.splat(-2.0) * c!(l, unit);
                for (m, &g) in g.iter().enumerate() {
                    let gram = isa.splat(plan.gram[packed(l, m) * units + fixed_unit]);
                    factor = factor.plus_product(g, gram);
                }
                squares = squares.plus_product(g[l], factor);
            }
            let score = null_score - theta * squares;
            variance = variance.plus_product(score, score);
            null_variance = null_variance.plus_product(null_score, null_score);
        }
        [half * product, square, variance, null_variance]
    }
}
