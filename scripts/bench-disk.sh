#!/usr/bin/env bash
# Usage: bench-disk.sh
# Runs the commands with a third of the vectors' size as private memory, beside the same without a limit, and then measures
# the private memory of a build and a search. It needs Linux, prlimit, and 6 GB in /var/tmp or TMPDIR.
set -euo pipefail
hvq=$(realpath "$(dirname "$0")/../bin/hvq")
work=$(mktemp -d -p "${TMPDIR:-/var/tmp}")
trap 'rm -rf "$work"' EXIT
cd "$work"

# measure LABEL OBJECTS COMMAND... prints the time of a command and its peak private memory. Its output goes to the file out.
measure() {
	local label=$1 objects=$2 began=$EPOCHREALTIME peak=0 now pid
	shift 2
	"$@" >out 2>err &
	pid=$!
	while now=$(awk '/^RssAnon/ { print $2 }' "/proc/$pid/status" 2>/dev/null) && [[ $now ]]; do
		((now <= peak)) || peak=$now
		sleep 0.05
	done
	wait "$pid" || { cat err >&2 && exit 1; }
	awk -v label="$label" -v from="$began" -v to="$EPOCHREALTIME" -v each=$((peak * 1024 / objects)) \
		'BEGIN { printf "%-28s %7.1f s %7d bytes an object\n", label, to - from, each }'
}

objects=100000
"$hvq" dataset export embedding dual --size $objects --dim-e 768 --dim-s 768 >/dev/null 2>&1
base=(--e dual/base_e.fvecs --s dual/base_s.fvecs) queries=(--e dual/query_e.fvecs --s dual/query_s.fvecs)
seq 0 97 $((objects - 1)) >ids
echo "$objects × (768 + 768)"
for run in free capped; do
	limit=()
	[[ $run == free ]] || limit=(prlimit --data=$((objects * 4 * 1536 / 3)))
	measure "build, $run" $objects "${limit[@]}" "$hvq" build "${base[@]}" -o $run.hvq
	measure "search, $run" $objects "${limit[@]}" "$hvq" search $run.hvq "${queries[@]}" --alpha 0.5
	mv out $run.csv
	measure "add, $run" $objects "${limit[@]}" "$hvq" add $run.hvq "${queries[@]}"
	measure "delete, $run" $objects "${limit[@]}" "$hvq" delete $run.hvq --ids ids
done
cmp free.csv capped.csv
cmp free.hvq capped.hvq
echo "both give the same hits and the same file"
rm -r dual ./*.hvq

objects=400000
"$hvq" dataset export embedding geo --size $objects --dim-e 768 --dim-s 2 >/dev/null 2>&1
echo "$objects × (768 + 2)"
measure "build --on-disk" $objects "$hvq" build --e geo/base_e.fvecs --s geo/base_s.fvecs --on-disk -o geo.hvq
measure "search, capped" $objects prlimit --data=$((objects * 4 * 770 / 3)) "$hvq" search geo.hvq \
	--e geo/query_e.fvecs --s geo/query_s.fvecs --alpha 0.5 --ef 1000
