#!/usr/bin/env bash
# Usage: build-against.sh REV RELEASE
# Builds peers/deg on this tree as bin/deg-peer and on the commit REV as bin/deg-peer-old, and writes
# configs/bench/against*.toml to bin/against with that commit's name filled in.
# RELEASE is the oldest commit that the driver compiles on.
set -euo pipefail
cd "$(dirname "$0")/.."

release=$2 old=$(mktemp -d)
trap 'rm -rf "$old"' EXIT
commit=$(scripts/export.sh "$1" "$old")
if ! git merge-base --is-ancestor "$release" "$commit"; then
	echo "commit $commit does not descend from release $release, whose API the driver needs; choose that or a later one" >&2
	exit 1
fi

# Both sides get this tree's driver, so that they differ by the library alone.
rm -rf "$old/peers/deg"
cp -R peers/deg "$old/peers"

# hvq keys stored results by a program's content, so the same source must give the same bytes.
build() { CGO_ENABLED=0 GOWORK=off go -C "$1" build -trimpath -buildvcs=false -tags "${3-}" -o "$2" ./peers/deg; }
rm -rf bin/against
mkdir -p bin/against
build . "$PWD/bin/deg-peer"
# A commit that lacks what protocol 2 needs gets the driver without it.
tags=twovectors
if grep -qs '^type Term ' "$old"/deg/*.go && grep -qs '^func ReadOptional(' "$old"/datasets/formats/*.go; then
	tags=
fi
grep -qs IDsOnly "$old"/deg/query.go || tags+=,distancesonly
build "$old" "$PWD/bin/deg-peer-old" "$tags"
for config in configs/bench/against*.toml; do
	sed "/^#/!s/REV/$commit/g" "$config" >"bin/against/${config##*/}"
done
[[ $tags != twovectors* ]] || rm bin/against/against-1v.toml
git --no-pager log -1 --format='bin/deg-peer-old is commit %h: %s' "$commit" --
