package datasets

import (
	"fmt"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/space"
)

// Shape is the size of a data set. DimE is the dimension of its first vector, and DimS that of the second, or of
// all the others together. [Layout] tells them apart.
type Shape struct{ Objects, Queries, DimE, DimS int }

// Bytes returns the memory that the vectors of objects and queries take.
func (s Shape) Bytes() int64 {
	return 4 * (int64(s.Objects) + int64(s.Queries)) * int64(s.DimE+s.DimS)
}

// layout returns that of two vectors e and s.
func (s Shape) layout() Layout {
	return Layout{s.Objects, s.Queries, []deg.Field{euclideanField("e", s.DimE), euclideanField("s", s.DimS)}}
}

// Layout is the size of a data set, with a description of each of its vectors.
type Layout struct {
	Objects, Queries int
	Fields           []deg.Field
}

// Shape returns the size alone.
func (l Layout) Shape() Shape {
	shape := Shape{Objects: l.Objects, Queries: l.Queries}
	for i, f := range l.Fields {
		if i == 0 {
			shape.DimE = f.Dim
		} else {
			shape.DimS += f.Dim
		}
	}
	return shape
}

// EuclideanPair reports whether there are two Euclidean vectors that every object has, as in the paper.
func (l Layout) EuclideanPair() bool {
	special := func(f deg.Field) bool { return f.Metric != deg.MetricEuclidean || f.Optional }
	return len(l.Fields) == 2 && !slices.ContainsFunc(l.Fields, special)
}

// short reports whether the fields of Set and Spec that are short for e and s can hold these vectors.
func (l Layout) short() bool {
	return l.EuclideanPair() && l.Fields[0].Name == "e" && l.Fields[1].Name == "s"
}

// key differs between any two layouts. Stored results hold fingerprints that are made from it.
func (l Layout) key() string {
	if l.short() {
		return fmt.Sprint(l.Shape(), l.Fields[0].Max, l.Fields[1].Max)
	}
	key := fmt.Sprint(l.Objects, l.Queries)
	for _, f := range l.Fields {
		key += fmt.Sprintf(" %q %d %s %v %t", f.Name, f.Dim, f.Metric, f.Max, f.Optional)
	}
	return key
}

func euclideanField(name string, dim int) deg.Field {
	return deg.Field{Name: name, Dim: dim, Metric: deg.MetricEuclidean}
}

func schemaOf(f deg.Field) space.Schema {
	return space.Schema{Name: f.Name, InputDim: f.Dim, Metric: space.Metric(f.Metric), Max: f.Max, Optional: f.Optional}
}

func schemasOf(fields []deg.Field) []space.Schema {
	schemas := make([]space.Schema, len(fields))
	for i, f := range fields {
		schemas[i] = schemaOf(f)
	}
	return schemas
}
