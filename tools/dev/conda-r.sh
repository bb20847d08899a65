#!/bin/sh
# Usage: sh tools/dev/conda-r.sh <prefix> <own prefix>
# Makes sure that the prefix holds conda-forge's current R with all that the package suggests, the
# benchmarks' peers and pkgdown. Only the checkout's own prefix is ever created or changed.
set -eu

prefix=$1
own=$2

# One conda name for each package that DESCRIPTION lists and that does not come with R itself.
listed=$(awk '/^[^ ]/ { on = /^(Imports|Suggests|Enhances):/; sub(/^[^:]*:/, "") } on' DESCRIPTION |
  sed 's/([^)]*)//g' | tr ', ' '\n\n' | tr '[:upper:]' '[:lower:]' |
  grep -vxE '|graphics|grdevices|grid|methods|parallel|splines|stats|tools|utils' | sed 's/^/r-/')
wanted="r-base $listed r-adespatial r-codetools r-fixest r-pkgdown pandoc"

lacking=
for name in $wanted; do
  ls "$prefix/conda-meta/$name"-[0-9]*.json >/dev/null 2>&1 || lacking="$lacking $name"
done
[ -n "$lacking" ] || exit 0

if [ "$prefix" != "$own" ]; then
  echo "CONDA_R names $prefix, which lacks:$lacking" >&2
  echo "Install them there from conda-forge, or leave CONDA_R unset." >&2
  exit 1
fi

action=create
[ ! -d "$prefix/conda-meta" ] || action=install
# The list is left unquoted to split it into words. site.R is written for pkgdown 2.2.
micromamba $action --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
  $wanted 'r-base>=4.5' 'r-igraph>=2' 'r-ggplot2>=4' 'r-pkgdown=2.2'
