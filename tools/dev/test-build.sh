#!/bin/sh
# Runs configure and the engine's build script against mock tools, for each platform.
# It shows which commands they give, not that those work there.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/bin" "$work/src/rust" "$work/tools"
cp configure "$work"
cp src/Makevars.in "$work/src"
cp tools/build-engine.sh "$work/tools"
cd "$work"

mock() {
  printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
  chmod +x "bin/$1"
}
mock uname 'echo "$SYSTEM"'
mock Rscript 'printf %s "$PROCESSOR"'
mock cygpath 'echo "C:$2"'
mock x86_64-w64-mingw32.static.posix-gcc true
mock rustc 'if [ "$1" = --version ]; then echo "rustc 1.90.0 (mock)"; else echo "$STD"; fi'
mock cargo '[ "$1" = build ] || { echo cargo 1.90.0; exit; }
echo "$* linker=${CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER:-} path=${LIBRARY_PATH:-}" scratch/*.a
mkdir -p "scratch/target/$TRIPLE/release" && : >"scratch/target/$TRIPLE/release/librobustqap.a"'
unset ROBUSTQAP_TARGET_DIR LIBRARY_PATH R_ARCH_BIN
export PATH="$work/bin:$PATH" R_HOME="$work" STD="$work"

# Usage: expect <uname -s> <R's processor> <a pattern that the log must hold>
expect() {
  { SYSTEM=$1 PROCESSOR=$2 sh configure && make -C src -f Makevars engine; } >log 2>&1 || true
  grep -q -e "$3" log || {
    cat log
    echo "On $1 with R for $2, the build's log lacks: $3"
    exit 1
  }
}
expect Linux x86_64 '/target --jobs 2 .* linker= path= '
expect Darwin aarch64 '--target aarch64-apple-darwin .* linker= '
expect Darwin x86_64 '--target x86_64-apple-darwin '
expect MSYS_NT-10.0 aarch64 '--target aarch64-pc-windows-gnullvm .* linker= '
expect MSYS_NT-10.0 x86_64 '--target x86_64-pc-windows-gnu .*posix-gcc path=C:.* scratch/libgcc_eh.a'
STD=$work/absent
expect MSYS_NT-10.0 aarch64 'rustup target add aarch64-pc-windows-gnullvm'
echo "The build scripts give the right commands for each platform."
