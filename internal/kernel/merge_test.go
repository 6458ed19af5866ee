package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMergeAgreesWithSorting(t *testing.T) {
	sweep(t, multiples(1, 70, 200), 9, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			all := make([]uint64, n+1+r.IntN(1+r.IntN(40)))
			for i := range all {
				all[i] = r.Uint64N(MaxKey)
			}
			switch i, j := r.IntN(len(all)), r.IntN(len(all)); r.IntN(3) {
			case 0:
				all[i] = all[j] ^ 1
			case 1:
				all[i] = r.Uint64N(4) // subnormal as a float64
			}
			slices.Sort(all[:n])
			more := place(f, all[n:])
			got := place(f, slices.Concat(all[:n], slices.Repeat([]uint64{MaxKey}, MergeRoom(n, len(more))-n)))
			wantFirst, _ := slices.BinarySearch(all[:n], slices.Min(more))
			first, tied := Merge(got, n, more)
			slices.Sort(all)
			same(f, "keys", got[:len(all)], all)
			distinct := slices.CompactFunc(slices.Clone(all), func(a, b uint64) bool { return a>>TieShift == b>>TieShift })
			same(f, "first place and tie", []int32{int32(first), int32(Bit(tied))}, []int32{int32(wantFirst), int32(Bit(len(distinct) < len(all)))})
		}
	})
}
