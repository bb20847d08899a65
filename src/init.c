#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* Both come from extendr, in the Rust library. */
void R_init_robustqap_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

/* R calls this on loading the package. The call into Rust is also what makes the linker
   keep the engine. */
attribute_visible void R_init_robustqap(DllInfo *dll) {
  /* A Rust failure arrives as an R error, so it need not be printed to stderr as well. */
  register_extendr_panic_hook();
  R_init_robustqap_extendr(dll);
}
