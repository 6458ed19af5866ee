package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

const floatAlignments = cacheLine / 4

var everyLength = multiples(1, 130, 255, 768, 1023, 65536)

// near allows for the rounding of a float32 sum whose terms have magnitudes
// that add up to scale.
func near(f *fence, what string, got float32, want, scale float64) {
	if !(math.Abs(float64(got)-want) <= scale*2e-7*math.Sqrt(float64(f.length+4))) {
		f.Helper()
		f.Fatalf("%v: %s: got %v, want %v", f, what, got, want)
	}
}

func plainL2(a, b []float32) (sum float64) {
	for i := range a {
		d := float64(a[i]) - float64(b[i])
		sum += d * d
	}
	return sum
}

func TestL2MatchesFloat64AtAnyAddress(t *testing.T) {
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		a, b := normals(r, n), normals(r, n)
		want, elsewhere, twin := plainL2(a, b), L2(a, b), l2Go(a, b)
		return func(f *fence) {
			got := L2(place(f, a), place(f, b))
			near(f, "float64", got, want, want)
			near(f, "twin", got, float64(twin), want)
			same(f, "other address, swapped, itself", []float32{got, L2(b, a), L2(a, a)}, []float32{elsewhere, got, 0})
		}
	})
}

func TestL2BatchEqualsL2BitForBit(t *testing.T) {
	const count = 5
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		q, rows := normals(r, n), normals(r, count*n)
		return func(f *fence) {
			ids := someIDs(r, (f.shift+18)%17*(1+n%3), count)
			want := make([]float32, len(ids))
			for i, id := range ids {
				want[i] = L2(q, rows[int(id)*n:][:n])
			}
			got := output[float32](f, len(ids))
			L2Batch(place(f, q), place(f, rows), place(f, ids), got)
			same(f, "distances", got, want)
		}
	})
}

func TestDotMatchesFloat64AtAnyAddress(t *testing.T) {
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		a, b := normals(r, n), normals(r, n)
		var want, scale float64
		for i := range a {
			product := float64(a[i]) * float64(b[i])
			want, scale = want+product, scale+math.Abs(product)
		}
		return func(f *fence) {
			got := Dot(place(f, a), place(f, b))
			near(f, "float64", got, want, scale)
			near(f, "twin", got, float64(dotGo(a, b)), scale)
			same(f, "other address", []float32{got}, []float32{Dot(a, b)})
		}
	})
}

func TestAxpyAddsAMultiple(t *testing.T) {
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		// Integers make the result exact with and without FMA.
		x, y := integers[float32](r, n, -999, 999), integers[float32](r, n, -999, 999)
		want := make([]float32, n)
		for i := range want {
			want[i] = y[i] - 2.5*x[i]
		}
		return func(f *fence) {
			got := place(f, y)
			Axpy(got, -2.5, place(f, x))
			same(f, "y", got, want)
		}
	})
}

func TestCenterSubtractsAndSumsSquares(t *testing.T) {
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		x, mean, want := normals(r, n), normals(r, n), make([]float32, n)
		for i := range want {
			want[i] = x[i] - mean[i]
		}
		squares := plainL2(x, mean)
		return func(f *fence) {
			got, inPlace := output[float32](f, n), slices.Clone(x)
			sum := Center(got, place(f, x), place(f, mean))
			near(f, "sum", sum, squares, squares)
			same(f, "sum in place", []float32{Center(inPlace, inPlace, mean)}, []float32{sum})
			same(f, "dst", got, want)
			same(f, "dst in place", inPlace, want)
		}
	})
}

func TestMaxAbsFindsTheLargestMagnitude(t *testing.T) {
	sweep(t, everyLength, floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		x, want := normals(r, n), 0.0
		for _, v := range x {
			want = max(want, math.Abs(float64(v)))
		}
		return func(f *fence) {
			same(f, "maximum", []float32{MaxAbs(place(f, x))}, []float32{float32(want)})
		}
	})
}

func TestMaxAbsRevealsANonFiniteValueAnywhere(t *testing.T) {
	eachLevel(t, func(t *testing.T) {
		for _, bad := range []float64{math.NaN(), math.Copysign(math.NaN(), -1), math.Inf(1), math.Inf(-1)} {
			for at := range 79 {
				x := slices.Repeat([]float32{-math.MaxFloat32}, 79)
				x[at] = float32(bad)
				if got := MaxAbs(x); got <= math.MaxFloat32 {
					t.Fatalf("%v at %d: got %v", bad, at, got)
				}
			}
		}
	})
}

func TestMixIsTheHadamardMatrixAndEqualsItsTwin(t *testing.T) {
	sweep(t, multiples(block, 320), floatAlignments, func(r *rand.Rand, n int) func(*fence) {
		x, factors := normals(r, n), normals(r, n)
		want, twin := make([]float64, n), slices.Clone(x)
		mixGo(twin, factors)
		for i := range want {
			for j := range block {
				at, sign := i-i%block+j, 1-2*(bits.OnesCount(uint(i&j))%2)
				want[i] += float64(sign) * float64(x[at]) * float64(factors[at])
			}
		}
		return func(f *fence) {
			got := place(f, x)
			Mix(got, place(f, factors))
			same(f, "twin", got, twin)
			for i := range got {
				near(f, "matrix", got[i], want[i], block)
			}
		}
	})
}

func TestPlaneDistancesFollowPythagoras(t *testing.T) {
	got := make([]float32, 3)
	PlaneDistances([]float32{1, -2}, []float32{4, 2, 1, -2, -4, 10}, []uint32{2, 0, 1}, 0.5, got)
	if want := []float32{6.5, 2.5, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
