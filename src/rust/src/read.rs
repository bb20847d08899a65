//! From R's lists to the engine's types, borrowing R's memory.
//!
//! The lists are built by this package and never by a user, so a field that is absent or of the
//! wrong type is a fault in the package, and panics. No message holds any of the user's text.

use extendr_api::prelude::*;
use robustqap_engine::cells::Source;
use robustqap_engine::{
    Family, Instructions, Job, Kernel, Layout, Measure, Mode, Model, Scheme, Strategy, Tuning,
    Variance,
};
use std::ffi::c_void;

// extendr asks R for writable memory, which makes R copy a vector that it has wrapped.
unsafe extern "C" {
    fn REAL_RO(x: *mut c_void) -> *const f64;
    fn INTEGER_RO(x: *mut c_void) -> *const i32;
}

/// The values of `vector`, which must be held by `_owner` or by a list within it.
fn borrowed<'a, T>(
    _owner: &'a List,
    vector: &Robj,
    kind: Rtype,
    data: unsafe extern "C" fn(*mut c_void) -> *const T,
) -> &'a [T] {
    if vector.is_null() || vector.is_empty() {
        return &[];
    }
    assert!(vector.rtype() == kind, "a vector has the wrong type");
    // SAFETY: the vector has this type and length. Its owner keeps it alive, R never moves a vector,
    // and R copies one that is in use before changing it.
    unsafe { std::slice::from_raw_parts(data(vector.get().cast()), vector.len()) }
}

fn reals<'a>(owner: &'a List, vector: &Robj) -> &'a [f64] {
    borrowed(owner, vector, Rtype::Doubles, REAL_RO)
}

fn integers<'a>(owner: &'a List, vector: &Robj) -> &'a [i32] {
    borrowed(owner, vector, Rtype::Integers, INTEGER_RO)
}

/// The fields of a named list.
pub trait Fields {
    /// `NULL` if there is none.
    fn field(&self, name: &str) -> Robj;

    fn list(&self, name: &str) -> List {
        self.field(name).as_list().unwrap_or_else(|| List::new(0))
    }

    fn text(&self, name: &str) -> String {
        self.field(name).as_str().unwrap_or_default().to_owned()
    }

    fn flag(&self, name: &str) -> bool {
        self.field(name).as_bool().expect("a flag is missing")
    }

    fn number(&self, name: &str) -> f64 {
        let value = self.field(name);
        value.as_real().or(value.as_integer().map(f64::from)).expect("a number is missing")
    }
}

impl Fields for List {
    fn field(&self, name: &str) -> Robj {
        let at = self.names().and_then(|mut names| names.position(|key| key == name));
        at.and_then(|at| self.elt(at).ok()).unwrap_or_default()
    }
}

pub fn lists(list: &List) -> Vec<List> {
    list.values().filter_map(|element| element.as_list()).collect()
}

pub fn variables(list: &List) -> Vec<&[f64]> {
    list.values().map(|vector| reals(list, &vector)).collect()
}

fn variables_in<'a>(owner: &'a List, name: &str) -> Vec<&'a [f64]> {
    owner.list(name).values().map(|vector| reals(owner, &vector)).collect()
}

/// A list of vectors of positions, renumbered from 0.
fn positions<T>(list: &List, convert: fn(i32) -> T) -> Vec<Vec<T>> {
    list.values()
        .map(|vector| integers(list, &vector).iter().map(|&at| convert(at - 1)).collect())
        .collect()
}

pub fn layout(list: &List) -> Layout {
    let mode = match list.text("mode").as_str() {
        "graph" => Mode::Graph,
        "digraph" => Mode::Digraph,
        _ => Mode::TwoMode,
    };
    let sizes = |name| integers(list, &list.field(name)).iter().map(|&size| size as usize);
    Layout::new(mode, list.flag("diag"), &sizes("rows").zip(sizes("cols")).collect::<Vec<_>>())
}

pub fn source(list: &List) -> Source<'_> {
    Source {
        values: &reals(list, &list.field("values"))[list.number("skip") as usize..],
        height: list.number("height") as usize,
        triangle: list.field("triangle").as_bool(),
        rows: integers(list, &list.field("rows")),
        columns: integers(list, &list.field("cols")),
    }
}

pub fn model<'a>(list: &'a List, layout: &'a Layout) -> Model<'a> {
    let optional = |name| Some(reals(list, &list.field(name))).filter(|values| !values.is_empty());
    Model {
        layout,
        predictors: variables_in(list, "predictors"),
        outcome: reals(list, &list.field("outcome")),
        trials: optional("trials"),
        offset: optional("offset"),
        intercept: list.flag("intercept"),
        family: Family::with_link(&list.text("link"), list.flag("quasi")),
        variance: match list.text("vcov").as_str() {
            "column" => Variance::Column,
            "dyadic" => Variance::Dyadic,
            _ => Variance::Node,
        },
        tolerance: list.number("tol"),
    }
}

pub fn job<'a>(list: &List, scheme: &'a List) -> Job<'a> {
    let columns = |name| positions(&list.list(name), |at| at as usize);
    let strategy = match list.text("strategy").as_str() {
        "qapx" => Strategy::Predictors,
        "qapspp" => Strategy::PredictorResiduals,
        "qapy" => Strategy::Outcome,
        "qapfl" => Strategy::OutcomeResiduals,
        "qapallx" => Strategy::EachTerm(columns("terms")),
        _ => Strategy::Replaced(variables_in(scheme, "outcomes")),
    };
    let measure = match list.text("measure").as_str() {
        "score" => Measure::Score,
        "pearson" => Measure::Pearson,
        "spearman" => Measure::Spearman,
        "kendall" => Measure::Kendall,
        _ => Measure::Regression,
    };
    Job { strategy, sets: columns("sets"), measure }
}

pub fn scheme(list: &List) -> Scheme<'_> {
    let blocks = positions(&list.list("blocks"), |unit| unit as u32);
    match list.text("kind").as_str() {
        "random" => {
            let seed = integers(list, &list.field("seed"))
                .iter()
                .fold(0, |seed, &part| seed << 32 | part as u64);
            Scheme::Random { blocks, seed }
        }
        "supplied" => Scheme::Supplied(integers(list, &list.field("permutations"))),
        _ => Scheme::Exact { blocks },
    }
}

pub fn tuning(control: &List) -> Tuning {
    let instructions = match control.text("instructions").as_str() {
        "portable" => Instructions::Portable,
        "avx2" => Instructions::Avx2,
        _ => Instructions::Avx512,
    };
    let kernel = match control.text("kernel").as_str() {
        "narrow" => Kernel::Narrow,
        "wide" => Kernel::Wide,
        "streamed" => Kernel::Streamed,
        "plain" => Kernel::Plain,
        _ => Kernel::Auto,
    };
    Tuning { instructions, kernel }
}
