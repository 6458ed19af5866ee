// Package sweep times built indexes against each other on the queries of one α interval.
package sweep

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/hvq/hvq/baselines"
)

// Entry is one index with the passes to run on it.
type Entry struct {
	Name    string // for errors
	Runner  Runner
	Queries []baselines.Query // their Ef is overwritten
	Recall  func(query int, rows []uint32) float64
	Efs     []int
	Threads int
	Repeats int
	Done    func([]Sample) error // gets a sample for each of Efs as soon as the last repeat has ended
}

// Sample is what an entry gave at one ef.
type Sample struct {
	Ef       int
	Recall   float64   // the mean over the queries, in the first repeat
	Dists    float64   // objects scored per query, in the first repeat
	QPS      []float64 // of each repeat
	P50, P99 time.Duration
}

// Work is the effort of an entry's passes at one ef, in units that only a progress bar should trust.
func Work(ef, queries, repeats int) int { return (ef + workPerQuery) * queries * repeats }

const workPerQuery = 20

// Run warms each entry up and then runs its repeats. Each round gives every entry one turn, so that a
// machine whose speed drifts treats all alike. progress gets the Work of each pass that has ended.
func Run(ctx context.Context, entries []Entry, progress func(work int)) error {
	rounds := 0
	turns := make([]*turn, len(entries))
	for i, e := range entries {
		rounds = max(rounds, e.Repeats)
		turns[i] = &turn{Entry: e, samples: make([]Sample, len(e.Efs)), latencies: make([][]time.Duration, len(e.Efs))}
	}
	var heap collector
	for round := range rounds {
		for _, t := range turns {
			if round >= t.Repeats {
				continue
			}
			heap.settle()
			if err := t.take(ctx, round, progress); err != nil {
				return fmt.Errorf("%s: %w", t.Name, err)
			}
		}
	}
	return nil
}

// turn gathers an entry's measurements, by position in Efs.
type turn struct {
	Entry
	samples   []Sample
	latencies [][]time.Duration
}

func (t *turn) take(ctx context.Context, round int, progress func(work int)) error {
	if round == 0 {
		if err := t.Runner.WarmUp(ctx, t.queriesAt(t.Efs[len(t.Efs)/2]), t.Threads); err != nil {
			return err
		}
	}
	for i, ef := range t.Efs {
		pass, err := t.Runner.Run(ctx, t.queriesAt(ef), t.Threads)
		if err != nil {
			return err
		}
		if round == 0 {
			t.samples[i] = t.judge(ef, pass)
		}
		// A coarse clock can report no time at all for a handful of queries.
		qps := float64(len(t.Queries)) / max(pass.Wall, time.Nanosecond).Seconds()
		t.samples[i].QPS = append(t.samples[i].QPS, qps)
		t.latencies[i] = append(t.latencies[i], pass.Latencies...)
		progress(Work(ef, len(t.Queries), 1))
	}
	if round < t.Repeats-1 {
		return nil
	}
	for i, latencies := range t.latencies {
		slices.Sort(latencies)
		t.samples[i].P50, t.samples[i].P99 = percentile(latencies, 0.5), percentile(latencies, 0.99)
	}
	return t.Done(t.samples)
}

func (t *turn) queriesAt(ef int) []baselines.Query {
	for i := range t.Queries {
		t.Queries[i].Ef = ef
	}
	return t.Queries
}

func (t *turn) judge(ef int, pass Pass) Sample {
	var recall float64
	for i, rows := range pass.Rows {
		// Returning more than was asked for earns nothing.
		recall += t.Recall(i, rows[:min(len(rows), t.Queries[i].K)])
	}
	n := float64(len(t.Queries))
	return Sample{Ef: ef, Recall: recall / n, Dists: float64(pass.Scored) / n}
}

// percentile returns the nearest-rank percentile.
func percentile(sorted []time.Duration, fraction float64) time.Duration {
	return sorted[int(math.Ceil(fraction*float64(len(sorted))))-1]
}
