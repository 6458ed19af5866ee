// Package spec types the [[plot]] and [[claim]] tables of a config. It imports no drawing code.
package spec

import (
	"fmt"
	"slices"
	"strings"
)

// Metric names a figure that is read off the points of one method on one data set.
type Metric string

// The metrics. QPS and Dists are read at a fixed recall; they and BestRecall depend on α.
const (
	QPS            Metric = "qps"
	Dists          Metric = "dists"  // objects scored per query
	BestRecall     Metric = "recall" // the highest of the sweep
	BuildTime      Metric = "build_s"
	BuildPerObject Metric = "build_us_per_object"
	IndexBytes     Metric = "index_bytes"
	BytesPerObject Metric = "index_bytes_per_object"
	MemoryBytes    Metric = "memory_bytes"      // the index and the float32 vectors
	PeakRatio      Metric = "peak_over_vectors" // peak memory of the build over the float32 vectors
	AvgDegree      Metric = "avg_degree"
)

var metrics = []Metric{
	QPS, Dists, BestRecall, BuildTime, BuildPerObject, IndexBytes, BytesPerObject, MemoryBytes, PeakRatio, AvgDegree,
}

// DefaultRecall is where QPS and Dists are read when a plot or claim names no recall.
const DefaultRecall = 0.95

// AtRecall reports whether the metric is read off a curve at a fixed recall.
func (m Metric) AtRecall() bool { return m == QPS || m == Dists }

// OfBuildTime reports whether the metric is made from the time of the build.
func (m Metric) OfBuildTime() bool { return m == BuildTime || m == BuildPerObject }

// PerInterval reports whether the metric depends on the α interval.
func (m Metric) PerInterval() bool { return m.AtRecall() || m == BestRecall }

// oneOf accepts the allowed values and the empty one, which stands for a default.
func oneOf[T ~string](key string, value T, allowed ...T) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return fmt.Errorf("%s = %q is unknown: use one of %s", key, value, strings.Join(names, ", "))
}

func checkFraction(key string, value float64) error {
	if value >= 0 && value <= 1 {
		return nil
	}
	return fmt.Errorf("%s = %v is out of range: use a number from 0 to 1", key, value)
}
