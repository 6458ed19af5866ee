package kernel

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrderAgreesWithAStableSort(t *testing.T) {
	var s Sorter
	sweep(t, multiples(1, 100, 1024, 1025), 2, func(r *rand.Rand, n int) func(*fence) {
		values, want := integers[uint32](r, n, 0, [...]int{5, 1<<31 - 2}[n%2]), make([]uint32, n)
		for i := range want {
			want[i] = uint32(i)
		}
		slices.SortStableFunc(want, func(a, b uint32) int { return cmp.Compare(values[a], values[b]) })
		return func(f *fence) { same(f, "order", s.Order(place(f, values)), want) }
	})
}
