package datasets

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/memory"
)

func newVectors(rows, dim int) deg.Vectors {
	return deg.Vectors{Dim: dim, Data: kernel.Alloc[float32](rows * dim)}
}

// allocate returns vectors of zeros.
func (l Layout) allocate() []Vector {
	vectors := make([]Vector, len(l.Fields))
	for i, f := range l.Fields {
		vectors[i] = Vector{f, newVectors(l.Objects, f.Dim), newVectors(l.Queries, f.Dim)}
	}
	return vectors
}

// row returns that of object i. Numbers past the last object count on into the queries.
func (v *Vector) row(i int) []float32 {
	if q := i - v.Base.Len(); q >= 0 {
		return v.Query.Row(q)
	}
	return v.Base.Row(i)
}

// checkMemory refuses an allocation that would end the process.
func checkMemory(s Shape) error { return checkBytes(s.Bytes(), memory.Limit()) }

func checkBytes(need, have int64) error {
	if have > 0 && need > have {
		return fmt.Errorf("its vectors take %s and this process may use %s of memory; use fewer objects",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(have)))
	}
	return nil
}
