package experiments

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/method"
	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/store"
	"github.com/hvq/hvq/experiments/internal/sweep"
	"github.com/hvq/hvq/internal/progress"
)

// scan is what the intervals that share one pass over the data have in common.
type scan struct {
	k    int
	seed uint64
}

type truthKey struct {
	scan
	interval datasets.Interval
}

func truthOf(s *plan.Sweep) truthKey {
	return truthKey{scan{s.K, s.Seed}, datasets.Interval(s.Interval)}
}

// marker is the key of a record which says that this ground truth of d has been computed. It only
// spares a cluster a job: whoever needs the truth and does not find it computes it.
func (k truthKey) marker(d *plan.Data) string { return plan.Key("truth", d.Key, fmt.Sprint(k)) }

func (w *worker) groundTruth(ctx context.Context, d *plan.Data, set *datasets.Set) (map[truthKey]*datasets.Truth, error) {
	wanted := map[scan][]datasets.Interval{}
	for _, i := range d.Indexes {
		for _, s := range i.Sweeps {
			if key := truthOf(s); !slices.Contains(wanted[key.scan], key.interval) {
				wanted[key.scan] = append(wanted[key.scan], key.interval)
			}
		}
	}
	truths := map[truthKey]*datasets.Truth{}
	for s, intervals := range wanted {
		bar := progress.New(w.log, d.Spec.Name+": ground truth")
		found, err := set.Truth(ctx, intervals, datasets.TruthOptions{K: s.k, Seed: s.seed, CacheDir: w.truthDir, Progress: bar.Set})
		bar.Close()
		if err != nil {
			return nil, err
		}
		for at, interval := range intervals {
			truths[truthKey{s, interval}] = found[at]
		}
	}
	return truths, nil
}

// turns is a session of sweeps, with what it takes to store them.
type turns struct {
	*sweep.Session
	name string
	keys []string // of the sweep behind each entry
}

func (t *turns) samples() map[string]store.Samples {
	all := map[string]store.Samples{}
	for entry, key := range t.keys {
		all[key] = t.Samples(entry)
		for i := range all[key] {
			all[key][i].Turns = t.name
		}
	}
	return all
}

// sweep times built indexes in turns. It stores nothing before their claims are settled, so that an interrupted
// run ends with the same evidence as any other.
func (w *worker) sweep(ctx context.Context, data loaded, group []*plan.Index, built map[*plan.Index]method.Index) error {
	t, points := newTurns(data, group, built), 0
	for _, i := range group {
		points += i.Points()
	}
	if points == 0 {
		return nil
	}
	bar := w.whole.Next(fmt.Sprintf("%s: %d points", data.Spec.Name, points), data.SweepEffort(group))
	err := t.Sweep(ctx, bar.Set)
	bar.Close()
	if err == nil {
		err = w.settle(ctx, data.Data, t, w.settleEffort(data.Data, group))
	}
	if err != nil {
		return err
	}
	for key, samples := range t.samples() {
		w.disturbed = w.disturbed || slices.ContainsFunc(samples, func(s store.Sample) bool { return 4*s.DisturbedRounds >= len(s.QPSRounds) })
		if err := w.cache.AddSamples(key, samples); err != nil {
			return err
		}
	}
	return nil
}

func newTurns(data loaded, group []*plan.Index, built map[*plan.Index]method.Index) *turns {
	t := &turns{name: newName()}
	var entries []sweep.Entry
	var intervals []config.Interval
	for _, i := range group {
		for _, s := range i.Sweeps {
			if !slices.Contains(intervals, s.Interval) {
				intervals = append(intervals, s.Interval)
			}
			truth := data.truths[truthOf(s)]
			t.keys, entries = append(t.keys, s.Key), append(entries, sweep.Entry{
				Name: i.Name(), Group: slices.Index(intervals, s.Interval), Runner: built[i].Runner, Process: built[i].Process,
				Queries: queriesOf(data.set, truth, s), Recall: truth.Recall, Efs: s.Efs, Threads: s.Threads, Repeats: s.Repeats,
			})
		}
	}
	t.Session = sweep.New(entries)
	return t
}

func queriesOf(set *datasets.Set, truth *datasets.Truth, s *plan.Sweep) []baselines.Query {
	queries := make([]baselines.Query, min(len(truth.Alphas), cmp.Or(s.Queries, len(truth.Alphas))))
	for q := range queries {
		queries[q] = baselines.Query{E: set.QueryE.Row(q), S: set.QueryS.Row(q), Alpha: truth.Alphas[q], K: min(s.K, set.BaseE.Len())}
	}
	return queries
}
