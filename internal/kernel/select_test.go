package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSelectAgreesWithAFilter(t *testing.T) {
	sweep(t, multiples(1, 100), 4, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			values, masks, wanted := make([]uint32, n), make([]uint32, n), uint32(1)<<r.IntN(32)|1<<r.IntN(32)
			var want []uint32
			for i := range values {
				if values[i], masks[i] = r.Uint32(), r.Uint32()&r.Uint32(); masks[i]&wanted != 0 {
					want = append(want, values[i])
				}
			}
			dst := place(f, make([]uint32, SelectRoom(n)+r.IntN(2)*SelectGroup))
			same(f, "selected", dst[:Select(dst, place(f, values), place(f, masks), wanted)], want)
		}
	})
}

func TestBelowAgreesWithAFilter(t *testing.T) {
	sweep(t, multiples(1, 100), 4, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			values, limit := normals(r, n), float32(r.NormFloat64())
			var want []uint32
			for i := range values {
				values[i] = [...]float32{values[i], values[i], limit, float32(math.NaN())}[r.IntN(4)]
				if values[i] < limit {
					want = append(want, uint32(i))
				}
			}
			same(f, "places", Below(place(f, make([]uint32, SelectRoom(n))), place(f, values), limit), want)
		}
	})
}

func TestLeastFindsTheLeastOfEachGroup(t *testing.T) {
	sweep(t, multiples(group, 200, maxLeast)[1:], 4, func(r *rand.Rand, n int) func(*fence) {
		values := integers[float32](r, n, 0, 4000) // these are exact in 12 bits
		values[r.IntN(n)] = float32(math.Inf(1))
		want := []uint32{0, 1, 2, 3, 4, 5, 6, 7}
		for i, x := range values {
			if x < values[want[i%group]] {
				want[i%group] = uint32(i)
			}
		}
		return func(f *fence) {
			got := Least(place(f, values))
			same(f, "places", got[:], want)
		}
	})
}
