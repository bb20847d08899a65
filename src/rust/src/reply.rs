//! From the engine's answers to R's values.

use crate::text::Scan;
use extendr_api::prelude::*;
use robustqap_engine::cells::Survey;
use robustqap_engine::{Error, Needs, Observed, Spec};
use std::ffi::{c_char, c_int, c_uint, c_void};

pub type Sexp = *mut c_void;

const INTSXP: c_uint = 13;
const REALSXP: c_uint = 14;
const STRSXP: c_uint = 16;
const VECSXP: c_uint = 19;

// extendr's constructors hold a lock and Rust values while R allocates, which may jump.
unsafe extern "C" {
    static R_NamesSymbol: Sexp;
    fn Rf_allocVector(kind: c_uint, len: isize) -> Sexp;
    fn Rf_protect(x: Sexp) -> Sexp;
    fn Rf_unprotect(count: c_int);
    fn Rf_mkCharLen(text: *const c_char, len: c_int) -> Sexp;
    fn Rf_setAttrib(x: Sexp, name: Sexp, value: Sexp) -> Sexp;
    fn INTEGER(x: Sexp) -> *mut c_int;
    fn REAL(x: Sexp) -> *mut f64;
    fn SET_STRING_ELT(x: Sexp, at: isize, value: Sexp);
    fn SET_VECTOR_ELT(x: Sexp, at: isize, value: Sexp) -> Sexp;
}

/// An answer, before R has allocated it.
pub enum Reply {
    /// Room for so many doubles, which the engine must fill.
    Room(usize),
    Made(Robj),
    Numbers(Vec<f64>),
    Integers(Vec<i32>),
    /// Strings, each followed by a newline. They hold no zero byte.
    Lines(Vec<u8>),
    Each(Vec<Reply>),
    /// A list and its names.
    Named(Box<[Reply; 2]>),
}

impl Reply {
    /// Allocates the value. It owns nothing meanwhile, so that R can jump out of it.
    ///
    /// # Safety
    /// Only on R's thread.
    pub unsafe fn allocate(&self) -> Sexp {
        // SAFETY: each vector is made with the type and length that it is filled with, and is
        // protected while anything else is allocated.
        unsafe {
            let vector = |kind, len: usize| Rf_protect(Rf_allocVector(kind, len as isize));
            let value = match self {
                Self::Room(len) => vector(REALSXP, *len),
                Self::Made(value) => Rf_protect(value.get().cast()),
                Self::Numbers(numbers) => {
                    let out = vector(REALSXP, numbers.len());
                    let first = REAL(out);
                    numbers.iter().enumerate().for_each(|(at, &x)| *first.add(at) = x);
                    out
                }
                Self::Integers(integers) => {
                    let out = vector(INTSXP, integers.len());
                    let first = INTEGER(out);
                    integers.iter().enumerate().for_each(|(at, &x)| *first.add(at) = x);
                    out
                }
                Self::Lines(bytes) => {
                    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
                    let out = vector(STRSXP, lines.clone().count());
                    for (at, line) in (0..).zip(lines) {
                        let string = Rf_mkCharLen(line.as_ptr().cast(), line.len() as c_int - 1);
                        SET_STRING_ELT(out, at, string);
                    }
                    out
                }
                Self::Each(parts) => {
                    let out = vector(VECSXP, parts.len());
                    for (at, part) in (0..).zip(parts) {
                        SET_VECTOR_ELT(out, at, part.allocate());
                    }
                    out
                }
                Self::Named(parts) => {
                    let out = Rf_protect(parts[0].allocate());
                    Rf_setAttrib(out, R_NamesSymbol, parts[1].allocate());
                    out
                }
            };
            Rf_unprotect(1);
            value
        }
    }

    pub fn named(fields: impl IntoIterator<Item = (&'static str, Self)>) -> Self {
        let (names, values): (Vec<_>, _) = fields.into_iter().unzip();
        Self::Named(Box::new([Self::Each(values), Self::texts(names)]))
    }

    pub fn texts(texts: impl IntoIterator<Item = &'static str>) -> Self {
        Self::Lines(texts.into_iter().flat_map(|text| text.bytes().chain(*b"\n")).collect())
    }

    /// Counts as doubles, since they can pass R's largest integer.
    pub fn counts(counts: impl IntoIterator<Item = usize>) -> Self {
        Self::Numbers(counts.into_iter().map(|count| count as f64).collect())
    }

    /// Positions, numbered from 1.
    pub fn positions(positions: impl IntoIterator<Item = usize>) -> Self {
        Self::counts(positions.into_iter().map(|at| at + 1))
    }

    /// A list with the kind of `failure` and its `detail`.
    pub fn failure(kind: &'static str, detail: Self) -> Self {
        Self::named([("failure", Self::texts([kind])), ("detail", detail)])
    }

    pub fn error(error: Error) -> Self {
        match error {
            Error::Cancelled => Self::failure("cancelled", Self::counts([])),
            Error::Memory(bytes) => Self::failure("memory", Self::counts([bytes])),
            Error::Threads => Self::failure("threads", Self::counts([])),
            Error::Collinear(at) => Self::failure("collinear", Self::positions(at)),
            Error::Separated { predictors, slots } => Self::named([
                ("failure", Self::texts(["separated"])),
                ("detail", Self::positions(predictors)),
                ("slots", Self::positions(slots)),
            ]),
            Error::Unconverged(steps) => Self::failure("unconverged", Self::counts([steps])),
        }
    }

    pub fn survey(survey: Survey) -> Self {
        let (least, greatest) = survey.ranges.into_iter().unzip();
        Self::named([
            ("infinite", Self::positions(survey.infinite.into_iter().flat_map(<[_; 3]>::from))),
            ("degrees", Self::counts(survey.degrees)),
            ("complete", Self::counts([survey.complete])),
            ("least", Self::Numbers(least)),
            ("greatest", Self::Numbers(greatest)),
        ])
    }

    pub fn observed(fit: Observed, cells: Self) -> Self {
        let ([sums, squares], [weights, residuals]) = (fit.unit_parts, fit.unit_totals);
        let statistics = fit.statistics.into_iter().map(|(name, x)| (name, Self::Numbers(x)));
        let numbers = [
            ("se", fit.se),
            ("covariance", fit.covariance),
            ("scales", fit.scales),
            ("design_effects", fit.design_effects),
            ("dyadic_shares", fit.dyadic_shares),
            ("inflation", fit.inflation),
            ("intercepts", fit.intercepts),
            ("absorbed", vec![fit.absorbed as f64]),
            ("r_squared", vec![fit.r_squared]),
            ("residual_length", vec![fit.residual_length]),
            ("left_out", fit.left_out),
            ("left_out_correlations", fit.left_out_correlations),
            ("unit_weights", weights),
            ("unit_sums", sums),
            ("unit_squares", squares),
            ("unit_residuals", residuals),
        ];
        let others = [("statistics", Self::named(statistics)), ("cells", cells)];
        Self::named(numbers.map(|(name, x)| (name, Self::Numbers(x))).into_iter().chain(others))
    }

    pub fn scan(scan: Scan) -> Self {
        let rows =
            ["line", "count", "extent", "filled"].into_iter().zip(scan.rows.map(Self::Integers));
        let others = ["line", "field", "word"].into_iter().zip(scan.others.map(Self::Integers));
        Self::named([
            ("rows", Self::named(rows)),
            ("labels", Self::Each(scan.labels.into_iter().map(Self::Integers).collect())),
            ("numbers", Self::Numbers(scan.numbers)),
            ("others", Self::named(others)),
            ("words", Self::Lines(scan.words)),
        ])
    }

    pub fn described(spec: &Spec, needs: Needs) -> Self {
        let columns = spec.draws().map(|(columns, _)| Self::positions(columns.iter().copied()));
        Self::named([
            ("columns", Self::Each(columns.collect())),
            ("statistics", Self::texts(spec.draws().map(|(_, name)| name))),
            ("refits", Self::counts([needs.refits.into()])),
            ("bytes", Self::counts([needs.bytes])),
        ])
    }
}
