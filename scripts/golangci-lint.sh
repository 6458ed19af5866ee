#!/usr/bin/env bash
# Usage: golangci-lint.sh ARGUMENT...
# Runs the pinned linter. It stays out of go.mod, so that users of the library never download it.
set -euo pipefail

version=2.15.0
tools=${XDG_CACHE_HOME:-$HOME/.cache}/hvq/tools

for linter in golangci-lint "$tools/golangci-lint"; do
	if [[ $("$linter" version --short 2>/dev/null) == "$version" ]]; then
		exec "$linter" "$@"
	fi
done
echo "installing golangci-lint $version in $tools" >&2
GOBIN=$tools go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$version"
exec "$tools/golangci-lint" "$@"
