//! Which pass fills the unit sums. The choice rests on the spec and the data, and never on the
//! threads or the range of draws, so that those cannot change a result's rounding.

use super::moved::Moved;
use super::tiles::FUSED;
use super::tuning::Kernel;
use crate::data::complete::Complete;
use crate::{Layout, Null, Result, Spec, Variance};

/// The passes over tiles win from this mean length of a run on.
const WIDE_RUN: usize = 40;

/// Up to these shares of the cells, the holes of the fixed and of the moved side are listed, and
/// corrected one by one.
const FEW_FIXED_HOLES: f64 = 0.02;
const FEW_MOVED_HOLES: f64 = 0.3;

/// A moved matrix of more cells than this does not stay in the cache between permutations.
const CACHED_CELLS: usize = 700_000;

/// The streamed pass keeps a unit's rank in 16 bits.
const STREAMED_UNITS: usize = 1 << 16;

/// Whether a layout's runs are too short for the passes over tiles.
pub fn is_short(layout: &Layout) -> bool {
    layout.cells < WIDE_RUN * layout.runs.len()
}

/// The product wins from runs of this many turns on, unless a regression has so few moved holes.
const FEWEST_TURNS: u64 = 16;
const LISTED_HOLES: f64 = 0.05;

pub enum Choice {
    /// The narrow pass, over draws that the null model writes.
    Written,
    Narrow,
    /// The wide pass, over moved variables in this form, which needs no matrix.
    Compact(Moved),
    Wide,
    Fused,
    Streamed,
    Product,
}

/// What the choice rests on.
pub struct Case<'a> {
    pub spec: &'a Spec<'a>,
    pub null: &'a dyn Null,
    /// The complete cells of each side.
    pub fixed: &'a Complete,
    pub moved: &'a Complete,
    /// How many variables stay, not counting the constant.
    pub fixed_size: usize,
}

impl Case<'_> {
    /// The fastest pass that serves the case, or the one that `kernel` names if that serves it.
    /// `compact` looks for a form of the moved variables that needs no matrix.
    pub fn choose(
        &self,
        kernel: Kernel,
        compact: impl FnOnce() -> Result<Option<Moved>>,
    ) -> Result<Choice> {
        if !self.null.relabels() {
            return Ok(Choice::Written);
        }
        if self.of_clusters() {
            return Ok(Choice::Narrow);
        }
        let (layout, auto) = (self.spec.model.layout, kernel == Kernel::Auto);
        let dyadic = self.spec.model.variance == Variance::Dyadic;
        if kernel == Kernel::Product && self.has_product() || auto && self.multiplies() {
            return Ok(Choice::Product);
        }
        let compact = if auto && !dyadic { compact()? } else { None };
        let narrow = if auto {
            !self.few_holes(self.moved, FEW_MOVED_HOLES)
                || (is_short(layout) && !matches!(compact, Some(Moved::Sparse(_))))
        } else {
            kernel == Kernel::Narrow
        };
        let height = layout.networks.iter().fold(0, |most, network| network.rows.len().max(most));
        let large = height.pow(2).min(2 * layout.cells) > CACHED_CELLS;
        let streams =
            self.fixed_size == 1 && layout.units <= STREAMED_UNITS && !self.reweighs(&Choice::Wide);
        let fuses = FUSED.contains(&self.fixed_size) && !self.constant();
        Ok(match compact {
            // The dyadic variance and absorbed effects read the wide pass's tiles.
            _ if dyadic => Choice::Wide,
            _ if narrow && !self.absorbs() => Choice::Narrow,
            Some(form) => Choice::Compact(form),
            None if streams && (kernel == Kernel::Streamed || (auto && large)) => Choice::Streamed,
            None if fuses && kernel != Kernel::Wide => Choice::Fused,
            None => Choice::Wide,
        })
    }

    /// Whether whole clusters move. The plan is then made for the units, and coarsened.
    pub fn of_clusters(&self) -> bool {
        self.null.within_clusters().is_some()
    }

    /// Whether the sums are a matrix product. A draw's own effects and each pair's own term are not.
    fn has_product(&self) -> bool {
        self.null.rings().is_some()
            && !self.absorbs()
            && self.spec.model.variance != Variance::Dyadic
    }

    /// Whether that product is the fastest pass.
    pub fn multiplies(&self) -> bool {
        // Moved holes cost a product for each pair of fixed variables, however few they are.
        let listed = self.moved.has_holes()
            && self.fixed_size > 1
            && self.few_holes(self.moved, LISTED_HOLES);
        self.has_product()
            && !listed
            && self.null.rings().is_some_and(|rings| rings.turns >= FEWEST_TURNS)
    }

    pub fn weighted(&self) -> bool {
        self.spec.model.family.is_some() || self.spec.model.weights.is_some()
    }

    /// Whether the sums need the constant: holes, weights, written draws and clusters of unequal
    /// size undo the centring.
    pub fn constant(&self) -> bool {
        !self.null.relabels()
            || self.of_clusters()
            || self.weighted()
            || self.fixed.has_holes()
            || self.moved.has_holes()
    }

    /// Whether each draw has unit effects of its own.
    pub fn absorbs(&self) -> bool {
        self.spec.model.effects.is_some() && self.constant()
    }

    /// Whether a pass must sum the moved side's own products: because weights or fixed holes change
    /// them, unless the holes are corrected one by one, or because each draw has its own.
    pub fn reweighs(&self, choice: &Choice) -> bool {
        let corrects = match choice {
            Choice::Written => return true,
            Choice::Narrow | Choice::Compact(_) | Choice::Product => false,
            Choice::Wide | Choice::Fused | Choice::Streamed => {
                !self.absorbs() && self.few_holes(self.fixed, FEW_FIXED_HOLES)
            }
        };
        self.weighted() || self.of_clusters() || (self.fixed.has_holes() && !corrects)
    }

    fn few_holes(&self, complete: &Complete, share: f64) -> bool {
        let cells = self.spec.model.layout.cells;
        (cells - complete.count) as f64 <= share * cells as f64
    }
}
