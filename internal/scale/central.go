package scale

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// central returns, in rising order, the batch's rows near the centre that most of a few outer rows would have among
// their nearest.
func (r ranking) central() (rows []int) {
	const probes, nearest = 7, 10
	outer := r.countBeyond(r.radius(len(r.rows)/10) / 2)
	if outer < 10*nearest || outer == len(r.rows) {
		return nil
	}
	votes, squares, byRow := make([]int, len(r.rows)), make([]float32, len(r.rows)), make([]float32, len(r.rows))
	for _, probe := range space.Spread(outer, probes) {
		from := r.vector(int(probe))
		r.data.each(func(i int, row []float32) { byRow[i] = kernel.L2(from, row) })
		for place, ranked := range r.rows {
			squares[place] = byRow[ranked.row]
		}
		limit := nthPositive(squares[:outer], nearest)
		for place := outer; place < len(r.rows); place++ {
			votes[place] += kernel.Bit(squares[place] < limit)
		}
	}
	for place, ranked := range r.rows {
		if 2*votes[place] > probes && int(ranked.row) < r.data.batchLen() {
			rows = append(rows, int(ranked.row))
		}
	}
	slices.Sort(rows)
	return rows
}

// nthPositive sorts the values, and returns the n-th of those above 0, or 0 if there are fewer.
func nthPositive(values []float32, n int) float32 {
	slices.Sort(values)
	zeros, _ := slices.BinarySearch(values, math.SmallestNonzeroFloat32)
	if zeros+n > len(values) {
		return 0
	}
	return values[zeros+n-1]
}
