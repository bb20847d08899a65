#!/bin/sh
# Usage: sh tools/dev/conda-env.sh <prefix> <packages, and options of micromamba>
# Makes sure that the prefix holds these packages from conda-forge.
set -eu

prefix=$1
shift
[ "$(cat "$prefix/requested" 2>/dev/null)" != "$*" ] || exit 0
command -v micromamba >/dev/null || {
  echo "This target needs micromamba: see https://mamba.readthedocs.io." >&2
  exit 1
}
echo "Installing $*"
rm -rf "$prefix"
micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "$@"
echo "$*" >"$prefix/requested"
