#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>
#include <Rinternals.h>

/* Both come from extendr, in the Rust library. */
void R_init_robustqap_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

SEXP robustqap_resume(SEXP arguments);

/* extendr registers the routines for .Call(), so ours is one for .External(). */
static const R_ExternalMethodDef externals[] = {
    {"resume_jump", (DL_FUNC)(void (*)(void))robustqap_resume, 1}, {NULL, NULL, 0}};

/* R calls this on loading the package. The call into Rust is also what makes the linker
   keep the engine. */
attribute_visible void R_init_robustqap(DllInfo *dll) {
  /* A Rust failure arrives as an R error, so it need not be printed to stderr as well. */
  register_extendr_panic_hook();
  R_registerRoutines(dll, NULL, NULL, NULL, externals);
  R_init_robustqap_extendr(dll);
}
