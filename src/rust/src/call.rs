//! One call from R. An error, an interrupt or a failed allocation in R is a long jump, which would
//! skip Rust's destructors and leave its threads running. So whatever can jump runs inside
//! `src/jump.c`, which halts the jump; R resumes it once the call has returned.

use crate::fields::{Field, Misread};
use crate::read;
use crate::reply::{Reply, Sexp};
use extendr_api::prelude::*;
use robustqap_engine::{self as engine, Error, Team, Tuning};
use std::cell::Cell;
use std::ffi::c_void;

unsafe extern "C" {
    static R_BaseEnv: Sexp;
    fn R_MakeUnwindCont() -> Sexp;
    fn robustqap_halting(
        work: extern "C" fn(*mut c_void) -> Sexp,
        data: *mut c_void,
        jump: Sexp,
    ) -> Sexp;
    fn robustqap_tick(function: Sexp, done: f64, env: Sexp) -> Sexp;
}

/// Why a call has no value.
pub enum Failure {
    Engine(Error),
    Misread(&'static str),
}

impl From<Misread> for Failure {
    fn from(misread: Misread) -> Self {
        Self::Misread(misread.0)
    }
}

pub type Answer<T> = std::result::Result<T, Failure>;

/// Where R was jumping to, if it was.
struct Jump {
    target: Robj,
    pending: Cell<bool>,
}

impl Jump {
    /// Runs `work`, which must own nothing that needs dropping. `None` means that R jumped.
    fn halting(&self, mut work: &dyn Fn() -> Sexp) -> Option<Robj> {
        extern "C" fn enter(work: *mut c_void) -> Sexp {
            // SAFETY: this is the address of `work` below, which outlives the call.
            unsafe { (*work.cast::<&dyn Fn() -> Sexp>())() }
        }
        if self.pending.get() {
            return None;
        }
        // SAFETY: a `Jump` cannot leave R's thread, and `target` is an unwind continuation. It also
        // protects the value until that is wrapped.
        unsafe {
            let value = robustqap_halting(enter, (&raw mut work).cast(), self.target.get().cast());
            self.pending.set(value.is_null());
            (!value.is_null()).then(|| Robj::from_sexp(value.cast()))
        }
    }

    fn allocate(&self, reply: &Reply) -> Option<Robj> {
        // SAFETY: a `Jump` cannot leave R's thread.
        self.halting(&|| unsafe { reply.allocate() })
    }
}

pub struct Call<'a> {
    pub threads: usize,
    pub tuning: Tuning,
    /// An R function of the number of finished draws.
    tick: Robj,
    jump: &'a Jump,
}

impl Call<'_> {
    /// The reply of `routine`; or a failure; or, as a pairlist, the jump that R must resume.
    pub fn answer(control: &Robj, routine: impl FnOnce(&Call) -> Answer<Reply>) -> Robj {
        // SAFETY: R called this thread, and Rust holds no buffer yet.
        let target = unsafe { Robj::from_sexp(R_MakeUnwindCont().cast()) };
        let jump = &Jump { target, pending: Cell::new(false) };
        let call = Field::root("control", control).record(|list| {
            Ok(Call {
                threads: list.take("threads")?.number()? as usize,
                tuning: read::tuning(list.take("tuning")?)?,
                tick: list.take("tick")?.function()?,
                jump,
            })
        });
        let reply = match call.map_err(Failure::from).and_then(|call| routine(&call)) {
            Ok(reply) => reply,
            Err(Failure::Engine(error)) => Reply::error(error),
            Err(Failure::Misread(field)) => Reply::failure("misread", Reply::Texts(vec![field])),
        };
        jump.allocate(&reply).unwrap_or_else(|| jump.target.clone())
    }

    /// Runs a `job` of about `work` multiply-adds on threads of its own. Meanwhile this one calls
    /// `tick`, and lets R act on an interrupt.
    pub fn run<T: Send>(
        &self,
        work: usize,
        job: impl FnOnce(Team) -> engine::Result<T> + Send,
    ) -> Answer<T> {
        // Starting a thread pays only if another shares the work, or there is time to interrupt it.
        let brief = work < if self.threads > 1 { 1_000_000 } else { 100_000_000 };
        let proceed = |done: usize| {
            // SAFETY: `supervise` calls this on R's thread, and `tick` is a function.
            let tick = || unsafe { robustqap_tick(self.tick.get().cast(), done as f64, R_BaseEnv) };
            self.jump.halting(&tick).is_some()
        };
        engine::supervise(if brief { 0 } else { self.threads }, proceed, job)
            .map_err(Failure::Engine)
    }

    /// The same for a job that fills R's vectors of these `lengths`, so that none is ever copied.
    pub fn fill<T: Send>(
        &self,
        work: usize,
        lengths: impl IntoIterator<Item = usize>,
        job: impl FnOnce(Team, &mut [&mut [f64]]) -> engine::Result<T> + Send,
    ) -> Answer<(T, Vec<Reply>)> {
        let made: Option<Vec<_>> =
            lengths.into_iter().map(|len| self.jump.allocate(&Reply::Room(len))).collect();
        let mut made = made.ok_or(Failure::Engine(Error::Cancelled))?;
        let mut outs: Vec<_> =
            made.iter_mut().map(|vector| vector.as_real_slice_mut().unwrap_or_default()).collect();
        let value = self.run(work, |team| job(team, &mut outs))?;
        Ok((value, made.into_iter().map(Reply::Made).collect()))
    }
}
