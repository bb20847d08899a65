//! An error, an interrupt or a failed allocation in R is a long jump, which would skip Rust's
//! destructors and leave its threads running. So whatever can jump runs inside `src/jump.c`, which
//! halts the jump; R resumes it once the call has returned.

use crate::reply::Sexp;
use extendr_api::prelude::*;
use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::rc::Rc;

unsafe extern "C" {
    fn R_MakeUnwindCont() -> Sexp;
    fn robustqap_halting(
        work: extern "C" fn(*mut c_void) -> Sexp,
        data: *mut c_void,
        jump: Sexp,
    ) -> Sexp;
}

/// Where R was jumping to, if it was.
struct Landing {
    target: Robj,
    pending: Cell<bool>,
}

thread_local! {
    /// The landing of the innermost call. A call's `tick` is R code, which can make another.
    static CURRENT: RefCell<Option<Rc<Landing>>> = const { RefCell::new(None) };
}

/// Halts R's jumps during one call.
pub struct Jump {
    own: Rc<Landing>,
    outer: Option<Rc<Landing>>,
}

impl Jump {
    pub fn begin() -> Self {
        // SAFETY: R called this thread, and Rust holds no buffer yet.
        let target = unsafe { Robj::from_sexp(R_MakeUnwindCont().cast()) };
        let own = Rc::new(Landing { target, pending: Cell::new(false) });
        Self { outer: CURRENT.replace(Some(own.clone())), own }
    }

    /// The jump that R must resume.
    pub fn target(&self) -> Robj {
        self.own.target.clone()
    }

    /// Runs `work`, which must own nothing that needs dropping. `None` means that R jumped.
    pub fn halting(&self, work: &dyn Fn() -> Sexp) -> Option<Robj> {
        self.own.halting(work)
    }

    /// The same, within whichever call is running.
    pub fn halting_here(work: &dyn Fn() -> Sexp) -> Option<Robj> {
        CURRENT.with_borrow(Clone::clone)?.halting(work)
    }
}

impl Drop for Jump {
    fn drop(&mut self) {
        CURRENT.set(self.outer.take());
    }
}

impl Landing {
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
}
