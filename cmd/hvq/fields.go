package main

import (
	"fmt"

	"github.com/hvq/hvq/deg"
)

// fieldFlags describe the vectors of a new index.
type fieldFlags struct {
	Metric   []string `sep:"none" placeholder:"NAME=METRIC" help:"euclidean (the default), cosine, dot for the inner product, or geo for a longitude and a latitude in degrees."`
	Max      []string `sep:"none" placeholder:"NAME=X" help:"Divide the vector's distances by this; kilometres for geo (default: the diameter of the data; for dot, the greatest length)."`
	Optional []string `sep:"none" placeholder:"NAME" help:"Let objects lack this vector: a null or empty row, or under cosine a row of zeros. They are at the normalised distance 1 in it."`
	EMax     float64  `name:"e-max" placeholder:"X" help:"Short for --max e=X."`
	SMax     float64  `name:"s-max" placeholder:"X" help:"Short for --max s=X."`
	CosineE  bool     `name:"cosine-e" help:"Short for --metric e=cosine."`
	CosineS  bool     `name:"cosine-s" help:"Short for --metric s=cosine."`
}

// apply gives the files' vectors their metric, their normaliser and the right to be absent.
func (f fieldFlags) apply(files vectorFiles) error {
	metrics, normalisers := f.shorthands()
	metrics, err := parseSettings("--metric", "METRIC", splitCommas(f.Metric), metrics...)
	if err != nil {
		return err
	}
	normalisers, err = parseSettings("--max", "X", splitCommas(f.Max), normalisers...)
	if err != nil {
		return err
	}
	for _, s := range metrics {
		field, err := files.fieldFor(s.flag, s.name)
		if err != nil {
			return err
		}
		field.Metric = deg.Metric(s.value)
	}
	for _, s := range normalisers {
		field, err := files.fieldFor(s.flag, s.name)
		if err != nil {
			return err
		}
		if field.Max, err = s.number(); err != nil {
			return err
		}
	}
	for _, name := range splitCommas(f.Optional) {
		field, err := files.fieldFor("--optional", name)
		if err != nil {
			return err
		}
		field.Optional = true
	}
	return nil
}

func (f fieldFlags) shorthands() (metrics, normalisers []setting) {
	add := func(name string, cosine bool, normaliser float64) {
		if cosine {
			metrics = append(metrics, setting{"--cosine-" + name, name, string(deg.MetricCosine)})
		}
		if normaliser != 0 {
			normalisers = append(normalisers, setting{"--" + name + "-max", name, fmt.Sprint(normaliser)})
		}
	}
	add("e", f.CosineE, f.EMax)
	add("s", f.CosineS, f.SMax)
	return metrics, normalisers
}

// fieldFor returns the description of the vector that a flag names.
func (files vectorFiles) fieldFor(flag, name string) (*deg.Field, error) {
	at := files.find(name)
	if at < 0 {
		return nil, usagef("%s names %q, but no such vector is given; correct the name, or add %s", flag, name, vectorFlag(name))
	}
	return &files[at].Field, nil
}
