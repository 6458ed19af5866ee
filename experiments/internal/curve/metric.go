package curve

import (
	"fmt"

	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
)

const (
	megabyte     = 1e6
	microseconds = 1e6
	float32Bytes = 4
)

// Gauge reads one metric, in the unit that its Title names.
type Gauge struct {
	Metric spec.Metric
	Recall float64 // for the metrics that are read at a recall
}

var titles = map[spec.Metric]string{
	spec.QPS:            "QPS",
	spec.Dists:          "scored objects",
	spec.BestRecall:     "best recall",
	spec.BuildTime:      "build time (s)",
	spec.BuildPerObject: "build time per object (µs)",
	spec.IndexBytes:     "index size (MB)",
	spec.BytesPerObject: "index bytes per object",
	spec.MemoryBytes:    "index and vectors (MB)",
	spec.PeakRatio:      "peak build memory over vectors",
	spec.AvgDegree:      "edges per object",
}

// Title names the metric and its unit.
func (g Gauge) Title() string {
	if g.Metric.AtRecall() {
		return fmt.Sprintf("%s at recall %v", titles[g.Metric], g.Recall)
	}
	return titles[g.Metric]
}

// On reads a metric that depends on α off one curve.
func (g Gauge) On(c Curve) Estimate {
	switch {
	case len(c.Samples) == 0:
		return Unknown()
	case g.Metric == spec.BestRecall:
		return c.BestRecall()
	}
	return g.pick(c.At(g.Recall))
}

func (g Gauge) pick(r Reading) Estimate {
	if g.Metric == spec.Dists {
		return measured(r.Dists)
	}
	return r.QPS
}

// Text formats what On reads, and says so if the curve does not reach the recall.
func (g Gauge) Text(c Curve) string {
	if g.Metric.AtRecall() && len(c.Samples) > 0 {
		switch c.At(g.Recall).Reach {
		case NotReached:
			return "not reached"
		case Bound:
			return g.On(c).Short() + BoundMark
		case Interpolated:
		}
	}
	return g.On(c).Short()
}

// BoundMark follows a figure that is the sweep's first point, whose recall is higher than asked.
const BoundMark = "*"

// Across reads a metric that depends on α in each of the intervals.
func (g Gauge) Across(s Series, intervals []Interval) []Estimate {
	all := make([]Estimate, len(intervals))
	for i, in := range intervals {
		all[i] = g.On(s.Curves[in])
	}
	return all
}

// Missed counts the intervals of the set in which the series does not reach the gauge's recall.
func (g Gauge) Missed(set Set, s Series) int {
	missed := 0
	for _, in := range set.Intervals {
		if g.Metric.AtRecall() && s.Curves[in].At(g.Recall).Reach == NotReached {
			missed++
		}
	}
	return missed
}

// Of reads any metric of a series: one that depends on α as the geometric mean of the intervals.
func (g Gauge) Of(set Set, s Series) Estimate {
	p, objects := s.First, float64(max(set.Objects, 1))
	vectors := objects * float64(set.DimE+set.DimS) * float32Bytes
	index := float64(p.IndexBytes)
	if s.Name == "external" && g.unreported(p) {
		return Unknown()
	}
	switch g.Metric {
	case spec.BuildTime:
		return buildTime(p)
	case spec.BuildPerObject:
		return buildTime(p).Times(microseconds / objects)
	case spec.IndexBytes:
		return Exactly(index / megabyte)
	case spec.BytesPerObject:
		return Exactly(index / objects)
	case spec.MemoryBytes:
		return Exactly((index + vectors) / megabyte)
	case spec.PeakRatio:
		return measured(Exactly(float64(p.PeakBytes))).Over(Exactly(vectors))
	case spec.AvgDegree:
		return Exactly(p.AvgDegree)
	case spec.QPS, spec.Dists, spec.BestRecall:
	}
	return GeoMean(g.Across(s, set.Intervals))
}

// unreported tells whether an external method left out the size that the gauge reads.
func (g Gauge) unreported(p store.Point) bool {
	sized := g.Metric == spec.IndexBytes || g.Metric == spec.BytesPerObject || g.Metric == spec.MemoryBytes
	return sized && p.IndexBytes == 0 || g.Metric == spec.AvgDegree && p.AvgDegree == 0
}

// measured turns the 0 that a point holds for "not counted" into Unknown.
func measured(e Estimate) Estimate {
	if e.Value == 0 {
		return Unknown()
	}
	return e
}
