package sweep

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hvq/hvq/experiments/internal/stats"
)

// entry is an Entry with its measurements.
type entry struct {
	Entry
	perRepeat int     // rounds
	slices    int     // into which the queries are cut
	starts    []int   // the slice that each round of the present repeat starts from
	warmUp    int     // queries that begin a turn
	points    []point // by position in Efs
	disturbed map[int]bool
}

// Many queries are cut into more slices than the first interval needs, since more rounds narrow it for free.
const sliceQueries, maxSweepRounds = 125, 32

func newEntry(e Entry) *entry {
	n := &entry{Entry: e, slices: 1, warmUp: 4, points: make([]point, len(e.Efs)), disturbed: map[int]bool{}}
	n.perRepeat = (stats.FirstRounds + e.Repeats - 1) / e.Repeats
	// Several threads need a long pass, for starting them and waiting for the last to count for little.
	if e.Threads == 1 && e.Runner.StartsAnywhere() && len(e.Queries) >= 2*n.perRepeat {
		n.perRepeat = max(n.perRepeat, min(len(e.Queries)/sliceQueries, maxSweepRounds/e.Repeats))
		n.slices = n.perRepeat
	}
	return n
}

func (e *entry) sweepRounds() int { return e.Repeats * e.perRepeat }

// turn times the efs, and returns how long all its queries took.
//
// A query finds its objects in the processor's cache if it has just been asked. So the passes of a turn take
// different slices, and each entry takes them in an order of its own, drawn afresh for each repeat: under a fixed
// one, some entry would always follow another through the same queries. The widest beam runs first, since it
// fills the cache with the index soonest.
func (e *entry) turn(ctx context.Context, round int, efs []int) (spent time.Duration, err error) {
	if round%e.slices == 0 {
		e.starts = rand.Perm(e.slices)
	}
	warm := false
	for i, ef := range slices.Backward(e.Efs) {
		if !slices.Contains(efs, ef) {
			continue
		}
		slice := (e.starts[round%e.slices] + len(e.Efs) - i) % e.slices
		from, to := slice*len(e.Queries)/e.slices, (slice+1)*len(e.Queries)/e.slices
		if !warm {
			if spent, err = e.warm(ctx, ef, from); err != nil {
				return 0, err
			}
			warm = true
		}
		pass, err := e.run(ctx, ef, from, to)
		if err != nil {
			return 0, err
		}
		spent += pass.Wall
		e.record(&e.points[i], round, from, pass)
	}
	return spent, nil
}

// warmUpTime lets an index take over the processor's cache from the one before.
const warmUpTime = 10 * time.Millisecond

// warm runs, untimed, the queries before the one numbered next.
func (e *entry) warm(ctx context.Context, ef, next int) (spent time.Duration, err error) {
	most := len(e.Queries)
	if e.slices > 1 {
		most /= 2
	}
	for {
		e.warmUp = min(e.warmUp, most)
		from := next - e.warmUp
		switch {
		case !e.Runner.StartsAnywhere():
			from = 0
		case from < 0:
			from = len(e.Queries) - e.warmUp
		}
		pass, err := e.run(ctx, ef, from, from+e.warmUp)
		if spent += pass.Wall; err != nil || pass.Wall >= warmUpTime || e.warmUp == most {
			return spent, err
		}
		e.warmUp += (e.warmUp + 1) / 2
	}
}

func (e *entry) run(ctx context.Context, ef, from, to int) (Pass, error) {
	queries := e.Queries[from:to]
	for i := range queries {
		queries[i].Ef = ef
	}
	return e.Runner.Run(ctx, from, queries, e.Threads)
}
