package deg

import (
	"context"

	"github.com/hvq/hvq/internal/space"
)

// Vectors is a row-major matrix: Data holds one vector of Dim values after another.
type Vectors struct {
	Dim  int
	Data []float32
}

// Len returns the number of rows.
func (v Vectors) Len() int {
	if v.Dim <= 0 {
		return 0
	}
	return len(v.Data) / v.Dim
}

// Row returns row i without copying it.
func (v Vectors) Row(i int) []float32 {
	return v.Data[i*v.Dim : (i+1)*v.Dim : (i+1)*v.Dim]
}

// Diameter estimates the largest Euclidean distance between two rows: the normaliser that Build measures by
// default. The estimate is the distance of a real pair, so it is never too large.
func Diameter(v Vectors) float64 {
	if v.Len() < 2 {
		return 0
	}
	return space.Over(v.Dim, v.Data, 0).Diameter(context.Background(), 0)
}
