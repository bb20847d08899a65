/* Keeps R's long jumps from crossing Rust's frames: see rust/src/jump.rs. Rust has no setjmp(). */

#include <Rinternals.h>
#include <setjmp.h>

static void halt(void *landing, Rboolean jumping) {
  if (jumping) longjmp(*(jmp_buf *)landing, 1);
}

/* The value of `work`; or NULL, with the jump that left it recorded in `jump`. */
SEXP robustqap_halting(SEXP (*work)(void *), void *data, SEXP jump) {
  jmp_buf landing;
  if (setjmp(landing)) return NULL;
  return R_UnwindProtect(work, data, halt, &landing, jump);
}

/* Reports progress, and does what R does between the turns of any loop. */
SEXP robustqap_tick(SEXP function, double done, SEXP env) {
  SEXP count = PROTECT(Rf_ScalarReal(done));
  Rf_eval(PROTECT(Rf_lang2(function, count)), env);
  UNPROTECT(2);
  R_CheckUserInterrupt();
  return R_NilValue;
}

SEXP robustqap_resume(SEXP arguments) {
  R_ContinueUnwind(CADR(arguments));
  return R_NilValue;
}
