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

// newSet returns a set of zeros.
func newSet(s Shape) *Set {
	return &Set{
		BaseE: newVectors(s.Objects, s.DimE), BaseS: newVectors(s.Objects, s.DimS),
		QueryE: newVectors(s.Queries, s.DimE), QueryS: newVectors(s.Queries, s.DimS),
	}
}

// row returns both vectors of object i. Numbers past the last object count on into the queries.
func (s *Set) row(i int) (vecE, vecS []float32) {
	if q := i - s.BaseE.Len(); q >= 0 {
		return s.QueryE.Row(q), s.QueryS.Row(q)
	}
	return s.BaseE.Row(i), s.BaseS.Row(i)
}

// prefix returns the first rows of v. A short prefix is copied, so that the rest can be freed.
func prefix(v deg.Vectors, rows int) deg.Vectors {
	if rows > v.Len()/2 {
		return deg.Vectors{Dim: v.Dim, Data: v.Data[:rows*v.Dim]}
	}
	short := newVectors(rows, v.Dim)
	copy(short.Data, v.Data)
	return short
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
