#!/usr/bin/env bash
# Regenerates the assembly in a copy of the kernel package and compares, leaving the checkout alone.
set -euo pipefail
cd "$(dirname "$0")/.."

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
mkdir "$copy/internal"
cp go.mod go.sum "$copy"
cp -R internal/kernel "$copy/internal"
go -C "$copy" generate ./internal/kernel

if ! diff -ru internal/kernel "$copy/internal/kernel"; then
	echo "the generated kernels are out of date: run make generate" >&2
	exit 1
fi
