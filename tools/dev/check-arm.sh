#!/bin/sh
# Usage: sh tools/dev/check-arm.sh <work folder, with the sources in robustqap/> <pattern of R test files>
# Installs the package in an R for aarch64, and runs the Rust tests and some R tests, under qemu.
# The Makefile puts a Rust on the PATH that has the standard libraries for Linux and macOS on Arm.
set -eu

work=$1
tests=$2
triple=aarch64-unknown-linux-gnu
gcc=aarch64-linux-gnu-gcc
# This processor has what every Arm server and Mac has. qemu's default one is slower to emulate.
qemu="qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu"

sh tools/dev/conda-env.sh "$work/r" --platform linux-aarch64 \
  r-base=4.5 r-cli r-generics r-parallelly r-testthat r-withr
r_home=$work/r/lib/R

# Only qemu can start an Arm program. So R's own get a wrapper, and its tools are this machine's.
for program in "$r_home/bin/exec/R" "$r_home/bin/Rscript"; do
  [ -f "$program.arm" ] || mv "$program" "$program.arm"
  printf '#!/bin/sh\nexec %s "%s" "$@"\n' "$qemu" "$program.arm" >"$program"
  chmod +x "$program"
done
for tool in sed which; do ln -sf "$(command -v $tool)" "$work/r/bin/$tool"; done

printf 'CC = %s\nRUST_TARGET = %s\n' $gcc $triple >"$work/Makevars"
mkdir -p "$work/library"
export R_MAKEVARS_USER="$work/Makevars" R_LIBS="$work/library" R_LIBS_USER="$work/library"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="$qemu"
# Compiling R code takes qemu longer than running it.
export R_ENABLE_JIT=0
"$r_home/bin/R" CMD INSTALL --clean --no-docs --no-byte-compile --library="$work/library" \
  "$work/robustqap"

cd "$work/robustqap"
status=0
"$r_home/bin/Rscript" tools/dev/test-some.R "$tests" aarch64 || status=1
(cd src/rust && cargo clippy --locked --workspace --all-targets --all-features \
  --target aarch64-apple-darwin -- -D warnings) || status=1
sh tools/dev/test-rust.sh --target $triple --features avx512 || status=1
exit $status
