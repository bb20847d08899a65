#!/bin/sh
# Usage: sh tools/dev/check-oldest.sh <work folder, with the sources in robustqap/> \
#   <pattern of R test files> <version of Rust>
# Installs the package, and runs the Rust tests and some R tests. The Makefile puts that Rust first.
set -eu

work=$1
cd "$work/robustqap"
# configure passes over a Rust that it thinks too old, which would leave this check to a newer one.
for tool in cargo rustc; do
  "$(sh tools/find-rust.sh $tool)" --version | grep -F "$tool $3." ||
    { echo "configure does not take $tool $3." >&2; exit 1; }
done

mkdir -p "$work/library"
export R_LIBS="$work/library${R_LIBS:+:$R_LIBS}"
R CMD INSTALL --clean --no-docs --no-lock --library="$work/library" .
sh tools/dev/test-rust.sh
Rscript tools/dev/test-some.R "$2"
