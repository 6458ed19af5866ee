#!/usr/bin/env bash
# Usage: export.sh REV DIR
# Writes the files of a commit into the folder DIR and prints its short hash. The checkout stays as it is.
set -euo pipefail
root=$(dirname "$0")/..

if ! commit=$(git -C "$root" rev-parse --quiet --verify --short --end-of-options "$1^{commit}" 2>/dev/null); then
	echo "this clone has no commit \"$1\"; choose one from git log, after git fetch --unshallow if the clone is shallow" >&2
	exit 1
fi
git -C "$root" archive "$commit" | tar -x -C "$2"
echo "$commit"
