package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
)

// Weights is one entry of the key weights: "uniform", a number for each vector, or a table of numbers by name.
type Weights struct {
	weighting datasets.Weighting // unless they are by name
	byName    map[string]float64
	at        Place
}

var errWeightsForm = errors.New(`want a list whose entries are "uniform", a number for each vector, or numbers by name, ` +
	`such as [[0.7, 0.2, 0.1], {image = 1}, "uniform"]`)

// UnmarshalTOML implements toml.Unmarshaler.
func (w *Weights) UnmarshalTOML(value any) error {
	if value == "uniform" {
		*w = Weights{weighting: datasets.UniformWeights()}
		return nil
	}
	byName, isTable := value.(table)
	names := slices.Sorted(maps.Keys(byName))
	elements, isList := value.([]any)
	if !isTable && !isList {
		return errWeightsForm
	}
	for _, name := range names {
		elements = append(elements, byName[name])
	}
	weights, err := numbers(elements)
	if err != nil {
		return err
	}
	if w.weighting, err = datasets.FixedWeights(weights...); isTable {
		w.byName = map[string]float64{}
		for i, name := range names {
			w.byName[name] = weights[i]
		}
	}
	return err
}

// numbers lets nan and inf pass, for an error that names them.
func numbers(elements []any) ([]float64, error) {
	all := make([]float64, len(elements))
	for i, element := range elements {
		switch x := element.(type) {
		case int64:
			all[i] = float64(x)
		case float64:
			all[i] = x
		default:
			return nil, errWeightsForm
		}
	}
	return all, nil
}

// of returns the weighting of these vectors. One that a table leaves out has weight 0.
func (w Weights) of(fields []deg.Field) (datasets.Weighting, error) {
	if w.byName == nil {
		return w.weighting, w.weighting.Check(len(fields))
	}
	var names []string
	var weights []float64
	for _, f := range fields {
		names, weights = append(names, f.Name), append(weights, w.byName[f.Name])
	}
	for _, name := range slices.Sorted(maps.Keys(w.byName)) {
		if !slices.Contains(names, name) {
			return datasets.Weighting{}, fmt.Errorf("no vector is named %q; use %s", name, strings.Join(names, ", "))
		}
	}
	return datasets.FixedWeights(weights...)
}

// placeWeights lets each entry remember its line, which a check against the data needs later.
func (c Config) placeWeights() {
	for i := range c.Weights {
		c.Weights[i].at = Place{Key: "weights"}
	}
	for n, d := range c.Datasets {
		for i := range d.Weights {
			d.Weights[i].at = In("dataset", n, "weights")
		}
	}
}

// Weightings returns what the queries of a data set with these vectors are run under: its own weights, or else the
// config's alpha and weights. Without any, two vectors get the paper's five intervals, and others uniform weights.
func (c Config) Weightings(d Dataset, fields []deg.Field) ([]datasets.Weighting, error) {
	alpha, weights := c.Alpha, c.Weights
	switch {
	case len(d.Weights) > 0:
		alpha, weights = nil, d.Weights
	case len(alpha)+len(weights) > 0:
	case len(fields) == 2:
		alpha = defaultAlpha()
	default:
		return []datasets.Weighting{datasets.UniformWeights()}, nil
	}
	var all []datasets.Weighting
	for _, in := range alpha {
		w := datasets.AlphaWeights(datasets.Interval(in))
		if err := w.Check(len(fields)); err != nil {
			return nil, c.Errorf(Place{Key: "alpha"}, "alpha on data set %q: %w", d.Name, err)
		}
		all = append(all, w)
	}
	for _, entry := range weights {
		w, err := entry.of(fields)
		if err == nil && slices.Contains(all, w) {
			err = fmt.Errorf("two entries come to %v; remove one", w)
		}
		if err != nil {
			return nil, c.Errorf(entry.at, "weights on data set %q: %w", d.Name, err)
		}
		all = append(all, w)
	}
	return all, nil
}
