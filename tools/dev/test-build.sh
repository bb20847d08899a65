#!/bin/sh
# Runs configure and the engine's build script against mock tools, for each platform.
# It shows which commands they give, not that those work there.
set -eu

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/bin" "$work/src/rust" "$work/tools"
cp configure "$work"
cp src/Makevars.in "$work/src"
cp tools/build-engine.sh tools/find-rust.sh "$work/tools"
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
unset ROBUSTQAP_TARGET_DIR LIBRARY_PATH R_ARCH_BIN CARGO_BUILD_JOBS CARGO_HOME USERPROFILE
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

# The choice among several Rusts, on a PATH that holds none of this machine's.
mkdir plain
for tool in sh sed cat cut; do ln -s "$(command -v $tool)" plain; done
cp bin/uname plain
# Usage: rust <folder> <version>
rust() {
  mkdir -p "$1"
  for tool in cargo rustc; do
    printf '#!/bin/sh\necho "%s %s (mock)"\n' $tool "$2" >"$1/$tool"
    chmod +x "$1/$tool"
  done
}
# Usage: choice <PATH> <a pattern that the log or Makevars must hold>
choice() {
  rm -f src/Makevars
  { PATH=$1:$work/plain HOME=$work/home SYSTEM=Linux sh configure && cat src/Makevars; } >log 2>&1 ||
    echo refused >>log
  tr '\n' ' ' <log | grep -q -e "$2" || {
    cat log
    echo "With the PATH $1, configure's log lacks: $2"
    exit 1
  }
}
rust old 1.63.0
rust "new enough" 1.85.0
rust broken unknown
choice "$work/old:$work/broken:new enough:$work/bin" "CARGO=.$work/new enough/cargo.*FEATURES=.. "
# Homebrew's folder is searched last, and cannot be hidden.
if [ ! -f /opt/homebrew/bin/rustc ]; then
  choice "$work/absent" 'No such rustc .*Install Rust from.*refused'
  choice "$work/old" 'old/rustc is version 1.63. Install Rust from.*refused'
  rust home/.cargo/bin 1.84.1
  : >home/.cargo/bin/rustup
  choice "$work/old" '1.63.*home/.cargo/bin/rustc is version 1.84. Run: .*rustup. update.*refused'
fi
rust home/.cargo/bin 1.100.0
choice "$work/old" 'RUSTC=.[^ ]*home/.cargo/bin/rustc. FEATURES=.avx512'
echo "The build scripts choose the right Rust, and give the right commands for each platform."
