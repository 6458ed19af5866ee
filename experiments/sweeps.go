package experiments

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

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

func truthOf(i *plan.Index, s *plan.Sweep) truthKey {
	return truthKey{scan{s.K, i.Seed}, datasets.Interval(s.Interval)}
}

// marker is the key of a record which says that this ground truth of d has been computed. It only
// spares a cluster a job: whoever needs the truth and does not find it computes it.
func (k truthKey) marker(d *plan.Data) string { return plan.Key("truth", d.Key, fmt.Sprint(k)) }

func (w *worker) groundTruth(ctx context.Context, d *plan.Data, set *datasets.Set) (map[truthKey]*datasets.Truth, error) {
	wanted := map[scan][]datasets.Interval{}
	for _, i := range d.Indexes {
		for _, s := range i.Sweeps {
			if key := truthOf(i, s); !slices.Contains(wanted[key.scan], key.interval) {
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

// sweep runs the sweeps of built indexes, interval by interval.
func (w *worker) sweep(ctx context.Context, data loaded, group []*plan.Index, built map[*plan.Index]method.Index) error {
	var intervals []config.Interval
	entries := map[config.Interval][]sweep.Entry{}
	done, total, points := 0, 0, 0
	for _, i := range group {
		points += i.Points()
		for _, s := range i.Sweeps {
			if entries[s.Interval] == nil {
				intervals = append(intervals, s.Interval)
			}
			e := w.entry(data, i, s, built[i])
			entries[s.Interval] = append(entries[s.Interval], e)
			for _, ef := range s.Efs {
				total += sweep.Work(ef, len(e.Queries), e.Repeats)
			}
		}
	}
	bar := progress.New(w.log, fmt.Sprintf("%s: %d points", data.Spec.Name, points))
	defer bar.Close()
	for _, interval := range intervals {
		err := sweep.Run(ctx, entries[interval], func(work int) {
			done += work
			bar.Set(done, total)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) entry(data loaded, i *plan.Index, s *plan.Sweep, index method.Index) sweep.Entry {
	truth, set := data.truths[truthOf(i, s)], data.set
	queries := make([]baselines.Query, min(len(truth.Alphas), cmp.Or(s.Queries, len(truth.Alphas))))
	for q := range queries {
		queries[q] = baselines.Query{E: set.QueryE.Row(q), S: set.QueryS.Row(q), Alpha: truth.Alphas[q], K: min(s.K, set.BaseE.Len())}
	}
	return sweep.Entry{
		Name: i.Name(), Runner: index.Runner, Queries: queries, Recall: truth.Recall,
		Efs: s.Efs, Threads: s.Threads, Repeats: s.Repeats,
		Done: func(samples []sweep.Sample) error { return w.cache.AddSamples(s.Key, stored(samples, len(queries))) },
	}
}

func stored(samples []sweep.Sample, queries int) []store.Sample {
	micros := func(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
	records := make([]store.Sample, len(samples))
	for i, s := range samples {
		records[i] = store.Sample{
			Ef: s.Ef, Queries: queries, Recall: s.Recall, Dists: s.Dists, QPS: s.QPS, P50: micros(s.P50), P99: micros(s.P99),
		}
	}
	return records
}
