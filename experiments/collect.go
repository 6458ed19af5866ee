package experiments

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/hvq/hvq"
	"github.com/hvq/hvq/experiments/internal/method"
	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/store"
)

// collect gathers the points of a figure from the cache.
func (r request) collect(f plan.Figure) (store.Result, error) {
	c := collector{cache: r.cache(), figure: f, Result: store.Result{Run: r.describeRun(f)}}
	for _, s := range f.Series {
		if !c.addSeries(s) {
			return store.Result{}, fmt.Errorf("%s: %s on %s is not in %s; run again to measure it",
				f.Config.Name, s.Method.Label, s.Dataset.Name, c.cache.Dir)
		}
	}
	slices.Sort(c.Run.CPUs)
	c.Run.CPUs = slices.Compact(c.Run.CPUs)
	return c.Result, nil
}

func (r request) describeRun(f plan.Figure) store.Run {
	c := f.Config
	run := store.Run{
		Name: c.Name, Version: r.Version, Commit: r.Commit, Code: hvq.Fingerprint(), GoVersion: runtime.Version(),
		K: c.K, Repeats: c.Repeats, Seed: c.Seed,
	}
	for _, d := range c.Datasets {
		if len(d.Roles) > 0 {
			run.Profile = profileFolder(cmp.Or(r.Profile, defaultProfile))
		}
	}
	for _, m := range c.Methods {
		run.Methods = append(run.Methods, store.Method{Name: m.Name, Label: m.Label, Params: method.Describe(m)})
	}
	return run
}

type collector struct {
	store.Result
	cache  store.Cache
	figure plan.Figure
}

// addSeries reports whether all of s is stored.
func (c *collector) addSeries(s plan.Series) bool {
	dataset, ok := c.cache.Dataset(s.Data.Key)
	if !ok {
		return false
	}
	dataset.Name, dataset.Roles = s.Dataset.Name, s.Dataset.Roles
	if !slices.ContainsFunc(c.Run.Datasets, func(d store.Dataset) bool { return d.Name == dataset.Name }) {
		c.Run.Datasets = append(c.Run.Datasets, dataset)
	}
	base := store.Point{
		Dataset: dataset.Name, Method: s.Method.Name, Label: s.Method.Label,
		Objects: dataset.Objects, BuildThreads: c.figure.Config.BuildThreads,
	}
	if !c.addCost(&base, s.Indexes) {
		return false
	}
	if len(s.Sweeps) == 0 {
		c.Points = append(c.Points, base)
	}
	for _, sweep := range s.Sweeps {
		samples := c.cache.Samples(sweep.Key)
		for _, ef := range s.Method.Ef {
			sample, ok := samples[ef]
			if !ok {
				return false
			}
			c.Points = append(c.Points, withSample(base, sweep, sample))
			c.Run.CPUs = append(c.Run.CPUs, sample.CPU)
		}
	}
	return true
}

// addCost sums over the indexes, because a method that needs one for each α pays for them all.
func (c *collector) addCost(p *store.Point, indexes []*plan.Index) bool {
	for _, i := range indexes {
		cost, ok := c.cache.Cost(i.Key)
		if !ok {
			return false
		}
		p.BuildSeconds = round(p.BuildSeconds+cost.BuildSeconds, 6)
		p.AvgDegree = round(p.AvgDegree+cost.AvgDegree, 3)
		p.IndexBytes += cost.IndexBytes
		p.PeakBytes = max(p.PeakBytes, cost.PeakBytes)
		p.CPU = cost.CPU
		c.Run.CPUs = append(c.Run.CPUs, cost.CPU)
	}
	return true
}

func withSample(p store.Point, sweep *plan.Sweep, s store.Sample) store.Point {
	p.AlphaLo, p.AlphaHi, p.K, p.Threads = sweep.Interval.Lo, sweep.Interval.Hi, sweep.K, sweep.Threads
	p.Ef, p.Queries, p.CPU = s.Ef, s.Queries, s.CPU
	p.Recall, p.Dists, p.P50, p.P99 = round(s.Recall, 6), round(s.Dists, 3), round(s.P50, 3), round(s.P99, 3)
	for _, qps := range s.QPS {
		p.QPSRepeats = append(p.QPSRepeats, round(qps, 3))
	}
	sorted := slices.Sorted(slices.Values(p.QPSRepeats))
	p.QPS = round((sorted[(len(sorted)-1)/2]+sorted[len(sorted)/2])/2, 3)
	return p
}

// round keeps points.csv readable, and a recall of exactly 0.95 from summing to 0.9499999.
func round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(x*scale) / scale
}
