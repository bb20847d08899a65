//! One call from R: its threads, its progress and its reply.

use crate::fields::{Field, Misread};
use crate::jump::Jump;
use crate::read;
use crate::reply::{Reply, Sexp};
use extendr_api::prelude::*;
use robustqap_engine::{self as engine, Error, Team, Tuning};

unsafe extern "C" {
    static R_BaseEnv: Sexp;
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

fn allocate(jump: &Jump, reply: &Reply) -> Option<Robj> {
    // SAFETY: a `Jump` cannot leave R's thread.
    jump.halting(&|| unsafe { reply.allocate() })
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
        let jump = &Jump::begin();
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
            Err(Failure::Misread(field)) => Reply::failure("misread", Reply::texts([field])),
        };
        allocate(jump, &reply).unwrap_or_else(|| jump.target())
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
            lengths.into_iter().map(|len| allocate(self.jump, &Reply::Room(len))).collect();
        let mut made = made.ok_or(Failure::Engine(Error::Cancelled))?;
        let mut outs: Vec<_> =
            made.iter_mut().map(|vector| vector.as_real_slice_mut().unwrap_or_default()).collect();
        let value = self.run(work, |team| job(team, &mut outs))?;
        Ok((value, made.into_iter().map(Reply::Made).collect()))
    }
}
