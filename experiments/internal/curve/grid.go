package curve

// A grid is one [[method]] table with lists of parameters. Each of its settings is a series.

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/experiments/internal/figure/spec"
)

// Settings returns the series of the grid with the label, or else the one series with that label.
func (s Set) Settings(label string) ([]Series, error) {
	if grid := slices.DeleteFunc(slices.Clone(s.Series), func(x Series) bool { return x.Grid != label }); label != "" && len(grid) > 0 {
		return grid, nil
	}
	series, err := s.Find(label)
	series.Grid, series.Setting = "", ""
	return []Series{series}, err
}

// Grids returns the series grid by grid. One that belongs to none stands alone.
func (s Set) Grids() (grids [][]Series) {
	for _, series := range s.Series {
		grid := findOrAdd(&grids, func(g []Series) bool { return series.Grid != "" && g[0].Grid == series.Grid },
			func() []Series { return nil })
		*grid = append(*grid, series)
	}
	return grids
}

// AsGrid returns the series under the label of its grid, if it has one.
func (s Series) AsGrid() Series {
	s.Label = cmp.Or(s.Grid, s.Label)
	return s
}

// StandsForGrid reports whether the series is a setting under the label of its grid.
func (s Series) StandsForGrid() bool { return s.Grid != "" && s.Label == s.Grid }

// Best returns the setting that reaches the gauge's recall in the most intervals, and among those the one that scores
// the fewest objects if the gauge counts them, or else the fastest. One index serves all α, so one setting is chosen
// for them all.
func (g Gauge) Best(set Set, settings []Series) Series {
	sign := 1.0
	if g.Metric != spec.Dists {
		g.Metric, sign = spec.QPS, -1
	}
	return slices.MinFunc(settings, func(a, b Series) int {
		return cmp.Or(cmp.Compare(g.Missed(set, a), g.Missed(set, b)), cmp.Compare(sign*g.Of(set, a).Value, sign*g.Of(set, b).Value))
	})
}

// AtBest returns the set with each grid cut down to its best setting, under the grid's label.
func (g Gauge) AtBest(set Set) Set {
	grids := set.Grids()
	set.Series = make([]Series, len(grids))
	for i, grid := range grids {
		set.Series[i] = g.Best(set, grid).AsGrid()
	}
	return set
}

// Envelope returns, by rising recall, those samples of the curves that no other beats in both recall and the metric,
// which is QPS or Dists.
func Envelope(metric spec.Metric, curves []Curve) (envelope Curve) {
	cost := func(s Sample) float64 {
		if metric == spec.Dists {
			return s.Dists.Value
		}
		return -s.QPS.Value
	}
	var all []Sample
	for _, c := range curves {
		all = append(all, c.Samples...)
	}
	slices.SortStableFunc(all, func(a, b Sample) int { return cmp.Or(cmp.Compare(b.Recall, a.Recall), cmp.Compare(cost(a), cost(b))) })
	for _, s := range all {
		if len(envelope.Samples) == 0 || cost(s) < cost(envelope.Samples[0]) {
			envelope.Samples = slices.Insert(envelope.Samples, 0, s)
		}
	}
	return envelope
}
