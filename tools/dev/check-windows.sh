#!/bin/sh
# Usage: sh tools/dev/check-windows.sh <work folder, with the sources in robustqap/>
# Builds and links the DLL for Windows with MinGW, and runs the engine's tests under Wine.
# The Makefile puts a Rust on the PATH that has the sources of its standard library.
set -eu

work=$1
triple=x86_64-pc-windows-gnu
mingw=x86_64-w64-mingw32
mkdir -p "$work/bin"
cd "$work/robustqap"

# conda-forge has no standard library for this target, so cargo builds it. It does not build the two
# objects with which every program begins and ends. With `test` the DLL and the tests share crates.
export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_unwind,test
libdir=$(rustc --print target-libdir --target $triple)
mkdir -p "$libdir"
for object in rsbegin rsend; do
  [ -f "$libdir/$object.o" ] || rustc --target $triple --emit=obj -o "$libdir/$object.o" \
    "$(rustc --print sysroot)/lib/rustlib/src/rust/library/rtstartup/$object.rs"
done

# This machine's R stands in for R.dll: it gives the headers, and the names that may be imported.
r_home=$(R RHOME)
r_include=$(Rscript -e 'cat(R.home("include"))')
{
  printf 'LIBRARY R.dll\nEXPORTS\n'
  nm --dynamic --defined-only "$r_home/lib/libR.so" |
    awk '$2 == "T" { print $3 } $2 ~ /^[BDR]$/ { print $3, "DATA" }'
} >"$work/R.def"
(cd "$work" && $mingw-dlltool --input-def R.def --output-lib libR.dll.a)

# configure is told that this is Rtools' shell. The rules are those by which R builds a DLL.
printf '#!/bin/sh\necho MSYS_NT-10.0\n' >"$work/bin/uname"
printf '#!/bin/sh\nprintf x86_64\n' >"$work/bin/Rscript"
chmod +x "$work/bin/uname" "$work/bin/Rscript"
PATH="$work/bin:$PATH" R_HOME=$work sh configure.win
cat >"$work/rules" <<RULES
\$(SHLIB): \$(patsubst %.c,%.o,\$(wildcard *.c))
	$mingw-gcc -shared -s -static-libgcc -o \$@ robustqap-win.def *.o \$(PKG_LIBS) -L"$work" -lR
%.o: %.c
	$mingw-gcc -I"$r_include" -O2 -Wall -Werror -c \$< -o \$@
RULES
R_HOME=$r_home R_INCLUDE_DIR=$r_include \
  make -C src -f Makevars -f "$work/rules" SHLIB=robustqap.dll

# R must find the entry point, and a user has no library but R's and those of Windows.
$mingw-objdump --private-headers src/robustqap.dll >"$work/headers"
exports=$(sed -n '/^\[Ordinal\/Name Pointer\] Table/,/^$/s/^\t\[.*\] //p' "$work/headers")
imports=$(sed -n 's/^\tDLL Name: //p' "$work/headers" | sort -uf)
echo "robustqap.dll exports" $exports "and imports from" $imports
[ "$exports" = R_init_robustqap ] || { echo "It must export R_init_robustqap alone." >&2; exit 1; }
system='R|advapi32|api-ms-win-.*|bcrypt|bcryptprimitives|dbghelp|kernel32|msvcrt|ntdll|userenv|ws2_32'
if echo "$imports" | grep -vixE "($system)[.]dll"; then
  echo "Windows does not come with that library." >&2
  exit 1
fi

# Wine 8 lacks the library from which Rust's standard library takes its random numbers.
$mingw-gcc -shared -x c -o "$work/bin/bcryptprimitives.dll" - -ladvapi32 <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
  return RtlGenRandom(bytes, (ULONG)count);
}
C

export WINEPREFIX="$work/wine" WINEPATH="$work/bin" WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine \
  sh tools/dev/test-rust.sh --target $triple --features avx512
