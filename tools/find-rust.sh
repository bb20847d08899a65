#!/bin/sh
# Usage: sh tools/find-rust.sh <cargo or rustc>
# Prints the path of the first such tool that runs and is new enough, or fails and says what to do.
set -euf

tool=$1
oldest_minor=85

# Front ends such as RStudio often start R without the PATH of the user's shell.
IFS=:
set -- $PATH "${CARGO_HOME:+$CARGO_HOME/bin}" "${HOME:+$HOME/.cargo/bin}" \
  "${USERPROFILE:+$USERPROFILE/.cargo/bin}" /opt/homebrew/bin
unset IFS

passed_over=
advice="Install Rust from https://rustup.rs (a system's own is often too old, and may stay)."
for folder; do
  [ -n "$folder" ] || continue
  candidate=$folder/$tool
  [ -f "$candidate" ] || candidate=$candidate.exe
  [ -f "$candidate" ] && [ -x "$candidate" ] || continue
  # The build runs in another folder.
  case $candidate in /* | [A-Za-z]:*) ;; *) candidate=$(pwd)/$candidate ;; esac
  case $passed_over in *"* $candidate "*) continue ;; esac

  minor=$("$candidate" --version 2>/dev/null | sed -n "s/^$tool 1\.\([0-9][0-9]*\)\..*/\1/p")
  if [ -z "$minor" ]; then
    fault="does not run, or gives no version"
  elif [ "$minor" -lt "$oldest_minor" ]; then
    fault="is version 1.$minor"
  else
    printf '%s\n' "$candidate"
    exit
  fi
  passed_over="$passed_over
  * $candidate $fault."
  # rustup can update only the tools that it installed, which lie beside it.
  if [ -f "$folder/rustup" ] || [ -f "$folder/rustup.exe" ]; then
    advice="Run: \"$folder/rustup\" update stable && \"$folder/rustup\" default stable"
  fi
done

cat >&2 <<TEXT

robustqap needs cargo and rustc 1.$oldest_minor or later.
No such $tool is on the PATH or in ~/.cargo/bin.$passed_over
$advice
Then install robustqap again.

TEXT
exit 1
