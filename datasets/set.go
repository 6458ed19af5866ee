package datasets

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/space"
)

// Set is a loaded data set. An object's id is its row in each vector's base.
//
// Two Euclidean vectors e and s are held in the fields that are short for them, and any other vectors in Named.
// [Set.Vectors] reads both forms.
type Set struct {
	Name                         string
	BaseE, BaseS, QueryE, QueryS deg.Vectors
	EMax, SMax                   float64 // the normalisers; a modality whose normaliser is 0 counts as 0
	Synthetic                    bool    // whatever is drawn from the set must say so
	Credit                       string  // who made the data; empty for users' files
	Named                        []Vector

	storage storage
}

// OnDisk reports whether the objects' vectors lie in a mapped file.
func (s *Set) OnDisk() bool { return len(s.storage.files) > 0 }

// Close frees that file. The vectors of such a set, and the indexes that share them, must not be used afterwards.
func (s *Set) Close() { s.storage.close() }

// Vector is one named vector of all objects and queries. If its Max is 0, it counts as 0 wherever it is present.
// If it is Optional, a row of NaN in Base is an object that lacks it. Every query has it.
type Vector struct {
	deg.Field
	Base, Query deg.Vectors
}

func setOf(vectors []Vector) *Set {
	if set := (&Set{Named: vectors}); !set.Layout().short() {
		return set
	}
	e, s := vectors[0], vectors[1]
	return &Set{BaseE: e.Base, BaseS: s.Base, QueryE: e.Query, QueryS: s.Query, EMax: e.Max, SMax: s.Max}
}

// Vectors returns the vectors in the order that weights follow, each with its Dim and Metric filled in.
func (s *Set) Vectors() []Vector {
	vectors := slices.Clone(s.Named)
	if len(vectors) == 0 {
		vectors = []Vector{
			{deg.Field{Name: "e", Max: s.EMax}, s.BaseE, s.QueryE},
			{deg.Field{Name: "s", Max: s.SMax}, s.BaseS, s.QueryS},
		}
	}
	for i := range vectors {
		v := &vectors[i]
		v.Dim, v.Metric = v.Base.Dim, cmp.Or(v.Metric, deg.MetricEuclidean)
	}
	return vectors
}

// Layout returns the size of the set and the fields of its vectors, which suit [deg.Options].
func (s *Set) Layout() Layout {
	vectors := s.Vectors()
	layout := Layout{Objects: vectors[0].Base.Len(), Queries: vectors[0].Query.Len()}
	for _, v := range vectors {
		layout.Fields = append(layout.Fields, v.Field)
	}
	return layout
}

// Shape returns the size of the set.
func (s *Set) Shape() Shape { return s.Layout().Shape() }

// Batch returns the objects for [deg.Build], without copying them.
func (s *Set) Batch() deg.Batch {
	var batch deg.Batch
	for _, v := range s.Vectors() {
		batch.Columns = append(batch.Columns, deg.Column{Name: v.Name, Vectors: v.Base})
	}
	return batch
}

// checkValues refuses rows that have no distance under the vector's metric.
func (v Vector) checkValues() error {
	if err := checkRows(v.Field, v.Base); err != nil {
		return err
	}
	v.Optional = false
	if err := checkRows(v.Field, v.Query); err != nil {
		return fmt.Errorf("the queries' %w", err)
	}
	for i := range v.Query.Len() {
		if err := input.Query(new(schemaOf(v.Field)), v.Query.Row(i)); err != nil {
			return fmt.Errorf("query %d: %w", i, err)
		}
	}
	return nil
}

func checkRows(f deg.Field, rows deg.Vectors) error {
	return input.Rows(new(schemaOf(f)), rows.Dim, rows.Data)
}

// diameter is the normaliser that an index would measure.
func (v Vector) diameter() float64 {
	m := space.NewModality(schemaOf(v.Field))
	m.SetRows(v.Base.Data, false)
	return m.Diameter(context.Background(), 0)
}
