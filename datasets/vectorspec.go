package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/input"
)

// VectorSpec describes one named vector of a data set. Where its Dim, Metric or Max is zero, the vector keeps
// the dimension and metric of its source, and its normaliser is measured. A file may state its metric.
type VectorSpec struct {
	deg.Field
	// Base and Query are files in any format of package formats. Under [deg.MetricGeo] they hold a longitude, then
	// a latitude, unless the names of their columns say otherwise.
	Base, Query string
}

func (s Spec) shorthand() []VectorSpec {
	return []VectorSpec{
		{deg.Field{Name: "e", Dim: s.DimE, Max: s.EMax}, s.BaseE, s.QueryE},
		{deg.Field{Name: "s", Dim: s.DimS, Max: s.SMax}, s.BaseS, s.QueryS},
	}
}

func (s Spec) usesShorthand() bool { return !slices.Equal(s.shorthand(), Spec{}.shorthand()) }

// vectors returns those that the spec describes, in either form.
func (s Spec) vectors() []VectorSpec {
	if s.usesShorthand() {
		return s.shorthand()
	}
	return slices.DeleteFunc(s.Vectors[:], func(v VectorSpec) bool { return v == VectorSpec{} })
}

// checkVectors checks all that can be known of the vectors without their source.
func (s Spec) checkVectors() error {
	if s.usesShorthand() && (s.Vectors != Spec{}.Vectors || cmp.Or(s.VectorCount, 2) != 2) {
		return errors.New("base_e, dim_e, e_max and the like are short for two vectors named e and s; " +
			"with other vectors, give base, dim and max for each by its name")
	}
	all := s.vectors()
	for i, v := range all {
		if slices.ContainsFunc(all[:i], func(other VectorSpec) bool { return other.Name == v.Name }) {
			return input.Repeated(v.Name)
		}
		v.Metric = cmp.Or(v.Metric, deg.MetricEuclidean)
		if err := input.Settings(schemaOf(v.Field)); err != nil {
			return err
		}
	}
	return nil
}

// adjust returns a source's fields with the settings of the spec. Only generated data can change its dimensions.
func (s Spec) adjust(usual []deg.Field, generated bool) ([]deg.Field, error) {
	fields := slices.Clone(usual)
	for i := range fields {
		fields[i].Dim = cmp.Or(s.Dim, fields[i].Dim)
	}
	for _, v := range s.vectors() {
		at := slices.IndexFunc(fields, func(f deg.Field) bool { return f.Name == v.Name })
		if at < 0 {
			return nil, fmt.Errorf("it has no vector %q; use %s", v.Name, listOf(usual, "or", func(f deg.Field) string { return f.Name }))
		}
		f := &fields[at]
		f.Dim, f.Metric, f.Max, f.Optional = cmp.Or(v.Dim, f.Dim), cmp.Or(v.Metric, f.Metric), v.Max, v.Optional
	}
	if !generated && !slices.EqualFunc(fields, usual, func(a, b deg.Field) bool { return a.Dim == b.Dim }) {
		return nil, fmt.Errorf("its dimensions are %s; leave out dim, dim_e and dim_s, which only synthetic data can change",
			listOf(usual, "and", func(f deg.Field) string { return fmt.Sprint(f.Dim) }))
	}
	return fields, input.Schemas(schemasOf(fields))
}

// listOf words a list such as "a, b and c".
func listOf(fields []deg.Field, conjunction string, word func(deg.Field) string) string {
	words := make([]string, len(fields))
	for i, f := range fields {
		words[i] = word(f)
	}
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}
