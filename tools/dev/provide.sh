#!/bin/sh
# Makes sure of R, Rust and whatever the arguments name: a field of DESCRIPTION (Imports,
# Suggests), a tool in the `case` below, or an R package.
# Installs what is lacking on Debian and Ubuntu, and says what to install elsewhere.
set -eu

have() {
  command -v "$1" >/dev/null 2>&1
}

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# Takes what to tell a user who has to do it alone, then the Debian packages.
updated=false
install() {
  advice=$1
  shift
  have apt-get || fail "$advice"
  [ "$(id -u)" -eq 0 ] || have sudo ||
    fail "As root, run: apt-get install --no-install-recommends $*" "Then run make again."
  echo "Installing $*"
  # One unreachable source fails the update, though the others may hold all that is needed.
  $updated || as_root apt-get update -qq || echo "Some package lists could not be updated." >&2
  updated=true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" ||
    fail "apt-get could not install them." "$advice"
}

# Prints those of the named R packages, or of the packages in the named fields, that R lacks.
lacking_in_r() {
  Rscript - "$@" <<'R'
wanted <- commandArgs(TRUE)
fields <- intersect(wanted, c("Imports", "Suggests"))
listed <- unlist(lapply(fields, function(field) strsplit(read.dcf("DESCRIPTION", field), ",")))
wanted <- unique(c(setdiff(wanted, fields), trimws(sub("[(].*", "", listed))))
cat(Filter(function(package) !nzchar(system.file(package = package)), wanted))
R
}

sh tools/find-rust.sh cargo >/dev/null

if ! have Rscript || ! have cc; then
  install "Install R 4.2 or later (https://www.r-project.org) and a C compiler." r-base-dev
fi
Rscript -e 'quit(status = getRversion() < "4.2")' ||
  fail "R 4.2 or later is needed, and this one is older. See https://www.r-project.org."

tools=
packages=
for need; do
  case $need in
    pandoc | qpdf) have "$need" || tools="$tools $need" ;;
    xz) have xz || tools="$tools xz-utils" ;;
    checkbashisms) have checkbashisms || tools="$tools devscripts" ;;
    qemu) have qemu-aarch64 || tools="$tools qemu-user" ;;
    aarch64-gcc)
      have aarch64-linux-gnu-gcc && [ -f /usr/aarch64-linux-gnu/include/stdio.h ] ||
        tools="$tools gcc-aarch64-linux-gnu libc6-dev-arm64-cross"
      ;;
    mingw) have x86_64-w64-mingw32-gcc || tools="$tools gcc-mingw-w64-x86-64-win32" ;;
    wine) have wine || tools="$tools wine wine64" ;;
    venv) python3 -c 'import ensurepip, venv' 2>/dev/null || tools="$tools python3-venv" ;;
    rustfmt | clippy)
      cargo "${need#rust}" --version >/dev/null 2>&1 || rustup component add "$need" ||
        fail "Install Rust's $need."
      ;;
    *) packages="$packages $need" ;;
  esac
done

# The lists are left unquoted to split them into words.
[ -z "$tools" ] || install "Install these, by whatever names your system has for them:$tools" $tools

lacking=$(lacking_in_r $packages)
if [ -n "$lacking" ]; then
  advice="In R, run: install.packages(c(\"$(echo "$lacking" | sed 's/ /", "/g')\"))"
  install "$advice" $(printf 'r-cran-%s\n' $lacking | tr '[:upper:]' '[:lower:]')
  # An R that did not come from apt does not look in apt's library.
  [ -z "$(lacking_in_r $lacking)" ] || fail "This R does not see the packages from apt." "$advice"
fi
