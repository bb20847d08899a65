#!/bin/sh
# Usage: sh tools/dev/test-rust.sh [options of cargo test]
# The release profile reuses the crates that R's install compiled. The engine gets its checks back,
# and less optimizing, which takes longer than its tests run. The R tests run the engine as it ships.
set -eu

cd src/rust
engine=profile.release.package.robustqap-engine
exec cargo test --locked --workspace --tests --release --config $engine.opt-level=1 \
  --config $engine.debug-assertions=true --config $engine.overflow-checks=true "$@"
