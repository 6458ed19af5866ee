package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// plainHalf follows the definition of a finite half.
func plainHalf(h uint16) float32 {
	exponent, fraction := int(h>>10&31), float64(h&1023)
	if exponent > 0 {
		fraction += 1024
	}
	return float32(math.Copysign(math.Ldexp(fraction, max(exponent, 1)-25), float64(int16(h))))
}

func TestEveryFiniteHalfSurvivesTheRoundTrip(t *testing.T) {
	eachLevel(t, func(t *testing.T) {
		for h := range 1 << 16 {
			half, value, back := []uint16{uint16(h)}, []float32{0}, []uint16{0}
			FromHalves(value, half)
			ToHalves(back, value)
			if finite := h>>10&31 != 31; finite && (value[0] != plainHalf(half[0]) || back[0] != half[0]) {
				t.Fatalf("%#x gives %g and then %#x", h, value[0], back[0])
			}
		}
	})
}

func TestKernelsOnHalvesMatchFloat64AtAnyAddress(t *testing.T) {
	sweep(t, everyLength, 2*floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		a, halves, b := normals(r, n), make([]uint16, n), make([]float32, n)
		ToHalves(halves, normals(r, n))
		var dot, scale float64
		for j, h := range halves {
			b[j] = plainHalf(h)
			product := float64(a[j]) * float64(b[j])
			dot, scale = dot+product, scale+math.Abs(product)
		}
		square := plainL2(a, b)
		return func(f *fence) {
			a, halves, widened := place(f, a), place(f, halves), output[float32](f, n)
			near(f, "L2", L2Halves(a, halves), square, square)
			near(f, "Dot", DotHalves(a, halves), dot, scale)
			FromHalves(widened, halves)
			same(f, "values", widened, b)
		}
	})
}
