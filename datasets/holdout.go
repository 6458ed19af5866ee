package datasets

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// heldOut draws the rows of the bases that become queries. It takes only objects that have every vector.
func heldOut(ctx context.Context, bases []vectorFile, rows, count int, seed uint64) ([]int, error) {
	lacking := make([]bool, rows)
	for _, base := range bases {
		if !base.field.Optional {
			continue
		}
		err := base.scan(ctx, rows, func(row int, values []float32) {
			lacking[row] = lacking[row] || math.IsNaN(float64(values[0]))
		})
		if err != nil {
			return nil, err
		}
	}
	whole := slices.DeleteFunc(permutation(rows, seed), func(row int) bool { return lacking[row] })
	if len(whole) < count {
		return nil, fmt.Errorf("only %d rows have every vector, too few to hold out %d queries; lower queries, or give query files",
			len(whole), count)
	}
	return slices.Clone(whole[:count]), nil
}

// divide puts the held rows of a file into the queries of v, and the first of the others into its base.
func (f vectorFile) divide(ctx context.Context, v *Vector, held []int) error {
	queryOf, objects := map[int]int{}, 0
	for query, row := range held {
		queryOf[row] = query
	}
	return f.scan(ctx, max(slices.Max(held)+1, v.Base.Len()+len(held)), func(row int, values []float32) {
		if query, isHeld := queryOf[row]; isHeld {
			copy(v.Query.Row(query), values)
		} else if objects < v.Base.Len() {
			copy(v.Base.Row(objects), values)
			objects++
		}
	})
}
