package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMarkAgreesWithASet(t *testing.T) {
	sweep(t, multiples(1, 100), 3, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			bits, ids := []uint64{r.Uint64(), 0, r.Uint64()}, someIDs(r, n, 3*64)
			wantBits := slices.Clone(bits)
			var want []uint32
			for _, id := range ids {
				if wantBits[id/64]&(1<<(id%64)) == 0 {
					want = append(want, id)
				}
				wantBits[id/64] |= 1 << (id % 64)
			}
			bits, dst := place(f, bits), place(f, make([]uint32, n))
			same(f, "new ids", dst[:Mark(dst, bits, place(f, ids), make([]byte, n%2))], want)
			same(f, "bits", bits, wantBits)
		}
	})
}
