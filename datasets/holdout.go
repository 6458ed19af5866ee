package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
)

// holdOutQueries moves some rows of the bases to the queries. It takes only objects that have every vector.
func holdOutQueries(vectors []Vector, count int, seed uint64) error {
	rows := slices.DeleteFunc(permutation(vectors[0].Base.Len(), seed), func(row int) bool {
		return slices.ContainsFunc(vectors, func(v Vector) bool { return v.absent(row) })
	})
	if len(rows) < count {
		return fmt.Errorf("only %d rows have every vector, too few to hold out %d queries; lower queries, or give query files",
			len(rows), count)
	}
	for i := range vectors {
		vectors[i].Query = holdOut(&vectors[i].Base, rows[:count])
	}
	return nil
}

func (v *Vector) absent(row int) bool { return v.Optional && math.IsNaN(float64(v.Base.Row(row)[0])) }

// holdOut returns the listed rows and closes the gaps that they leave in base, in place.
func holdOut(base *deg.Vectors, rows []int) deg.Vectors {
	held := newVectors(len(rows), base.Dim)
	for i, row := range rows {
		copy(held.Row(i), base.Row(row))
	}
	gaps := append(slices.Sorted(slices.Values(rows)), base.Len())
	for i := range rows {
		copy(base.Data[(gaps[i]-i)*base.Dim:], base.Data[(gaps[i]+1)*base.Dim:gaps[i+1]*base.Dim])
	}
	base.Data = base.Data[:len(base.Data)-len(held.Data)]
	return held
}
