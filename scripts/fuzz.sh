#!/usr/bin/env bash
# Usage: fuzz.sh DURATION
# Runs every fuzz target in turn, since go test takes only one at a time.
set -euo pipefail
cd "$(dirname "$0")/.."

# go test lists a package's targets, then a line with its name.
targets=$(go test -list '^Fuzz' ./... |
	awk '/^Fuzz/ { names[n++] = $1 } /^ok/ { for (i = 0; i < n; i++) print $2, names[i]; n = 0 }')
while read -r package target; do
	echo "== $package $target"
	go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" "$package"
done <<<"${targets:?no fuzz target was found}"
