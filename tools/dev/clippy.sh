#!/bin/sh
# Usage: sh tools/dev/clippy.sh
# Runs clippy against the crates that R's install compiled. `cargo clippy` finds the same lints, but
# first reads every crate again, which takes five times as long as the linting.
set -eu

if [ $# -eq 0 ]; then
  export RUSTC_WORKSPACE_WRAPPER="$(pwd)/tools/dev/clippy.sh"
  cd src/rust
  # The second time, the code is seen as a rustc without AVX-512 sees it.
  AVX512=true cargo build --locked --release --workspace --all-features --all-targets
  AVX512=false cargo build --locked --release --workspace --all-features
  exit
fi

# Cargo calls this script in place of rustc for our own crates. They are read but not compiled, and
# since no library is written, cargo never takes them to be up to date.
for argument; do
  shift
  case $argument in
    --emit=*) argument=--emit=dep-info,metadata ;;
    robustqap*=*.rlib) argument=${argument%.rlib}.rmeta ;;
    'feature="avx512"') $AVX512 || argument=without_avx512 ;;
  esac
  set -- "$@" "$argument"
done
exec clippy-driver "$@" -C debug-assertions=on -D warnings
