#!/bin/sh
# Builds src/librobustqap.a. Run in src/ by Makevars, which sets CARGO, RUSTC, FEATURES and TRIPLE.
set -eu

cd rust
scratch=$(pwd)/scratch
target=${ROBUSTQAP_TARGET_DIR:-$scratch/target}
case $target in
  /* | [A-Za-z]:*) ;;
  *)
    echo "ROBUSTQAP_TARGET_DIR must be an absolute path, not \"$target\"." >&2
    exit 1
    ;;
esac

rm -rf "$scratch"
mkdir -p "$scratch" "$target"
trap 'rm -rf "$scratch"' EXIT

# A target in the user's environment would build for another machine than this R's.
unset CARGO_BUILD_TARGET
set -- --locked --release --target-dir "$target"
[ -z "$TRIPLE" ] || set -- "$@" --target "$TRIPLE"

# Under rustup's GNU toolchain, cargo links the crates' build scripts with Rtools' GCC. That goes by
# another name than rustc expects, and has its unwinder in libgcc, where rustc asks for libgcc_eh.
if [ "$TRIPLE" = x86_64-pc-windows-gnu ]; then
  gcc=x86_64-w64-mingw32.static.posix-gcc
  if command -v $gcc >/dev/null; then
    : "${CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER:=$gcc}"
    printf '!<arch>\n' >scratch/libgcc_eh.a
    LIBRARY_PATH="${LIBRARY_PATH:+$LIBRARY_PATH;}$(cygpath -m "$scratch")"
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER LIBRARY_PATH
  fi
fi

if [ -f vendor.tar.xz ]; then
  echo "Building offline from the crates in this package."
  tar -xf vendor.tar.xz -C scratch
  # Cargo writes locks and caches to its home even when offline, so it gets one of its own.
  export CARGO_HOME="$scratch/home"
  set -- "$@" --offline --config 'source.crates-io.replace-with="bundled"' \
    --config 'source.bundled.directory="scratch/vendor"'
fi

# Cargo trusts file times, which mislead when several copies of the sources share a target folder.
sources=$(find . \( -name scratch -o -name target \) -prune -o \
  \( -name '*.rs' -o -name 'Cargo.*' \) -type f -exec cksum {} + | LC_ALL=C sort | cksum)
stamp=$target/robustqap-sources
if [ -f "$stamp" ] && [ "$(cat "$stamp")" != "$sources" ]; then
  "$CARGO" clean "$@" --quiet --package robustqap --package robustqap-engine
fi
echo "$sources" >"$stamp"

"$CARGO" build "$@" --jobs "${CARGO_BUILD_JOBS:-2}" --lib --features "$FEATURES"
cp "$target/$TRIPLE/release/librobustqap.a" ..
