package config

import (
	"slices"

	"github.com/hvq/hvq/deg"
)

// Vector is a [[dataset.vector]] table: one vector of a data set in files, or settings for one of a built-in set.
type Vector struct {
	Name     string  `toml:"name"`
	Base     string  `toml:"base"`
	Query    string  `toml:"query"`
	Metric   string  `toml:"metric"` // "euclidean", "cosine", "dot" or "geo"
	Max      float64 `toml:"max"`    // the normaliser, in the metric's unit
	Dim      int     `toml:"dim"`
	Optional bool    `toml:"optional"` // objects may lack it
}

// Metrics are those that a vector can have.
var Metrics = []string{string(deg.MetricEuclidean), string(deg.MetricCosine), string(deg.MetricDot), string(deg.MetricGeo)}

// validateVectors checks what has a line of its own; package datasets checks the rest.
func (o origin) validateVectors(dataset int, all []Vector) error {
	for i, v := range all {
		at := func(key string) Place { return Place{Table: "dataset.vector", Outer: dataset, Index: i, Key: key} }
		switch {
		case i == deg.MaxVectors:
			return o.errorf(at(""), "there are %d vectors; use at most %d", len(all), deg.MaxVectors)
		case v.Name == "":
			return o.errorf(at(""), `name is missing; add one, such as name = "image"`)
		case slices.ContainsFunc(all[:i], func(other Vector) bool { return other.Name == v.Name }):
			return o.errorf(at("name"), "the vector %q is named twice; name each once", v.Name)
		case v.Metric != "" && !slices.Contains(Metrics, v.Metric):
			return o.errorf(at("metric"), "metric = %q is unknown; %s", v.Metric, Suggest(v.Metric, Metrics))
		}
	}
	return nil
}
