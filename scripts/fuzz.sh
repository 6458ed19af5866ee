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
	# By default Go shrinks each new input for up to a minute, which leaves targets with large seeds no time to fuzz.
	go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 20x "$package"
done <<<"${targets:?no fuzz target was found}"
