package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestInsertSortedAgreesWithSorting(t *testing.T) {
	sweep(t, multiples(KeyGroup, 200), 9, func(r *rand.Rand, n int) func(*fence) {
		// Small keys are subnormal as float64s.
		draw := func() uint64 {
			return [...]uint64{r.Uint64N(4), r.Uint64N(MaxKey), r.Uint64N(MaxKey), MaxKey}[r.IntN(4)]
		}
		return func(f *fence) {
			keys, key := make([]uint64, n), draw()
			for i := range keys {
				keys[i] = draw()
			}
			slices.Sort(keys)
			wantAt, _ := slices.BinarySearch(keys, key)
			got := place(f, keys)
			same(f, "place", []int32{int32(InsertSorted(got, key))}, []int32{int32(wantAt)})
			same(f, "keys", got, slices.Insert(keys, wantAt, key)[:n])
		}
	})
}
