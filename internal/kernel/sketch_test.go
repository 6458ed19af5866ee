package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// drawVector gives each sketch random values in some lanes, sets the term for them, and returns each sketch's square.
func drawVector(r *rand.Rand, term *SketchTerm, sketches []byte, first, lanes int) []float64 {
	term.Bias, term.Step, term.Scale, term.Absent = 3e4, 0.01, r.Float32(), 7
	squares := make([]float64, len(sketches)/SketchBytes)
	bits := []int{0, 1, 2, 4}[r.IntN(4)]
	if bits == 0 && first > 0 {
		point := normals(r, lanes)
		term.SetPoint(first, point)
		for id := range squares {
			for lane, x := range normals(r, lanes) {
				binary.LittleEndian.PutUint32(sketches[id*SketchBytes+4*(first+lane):], math.Float32bits(x))
				squares[id] += float64(x-point[lane]) * float64(x-point[lane])
			}
		}
		return squares
	}
	bits = max(bits, 1)
	weights := integers[int8](r, 32*lanes/bits-4*r.IntN(2), -MaxSketchWeight, MaxSketchWeight)
	if r.IntN(4) == 0 { // the largest sums must not saturate
		weights = slices.Repeat([]int8{-MaxSketchWeight}, len(weights))
		copy(sketches[4*first:], slices.Repeat([]byte{0xff}, 4*lanes))
	}
	var sum int32
	for _, weight := range weights {
		sum += int32(weight)
	}
	term.SetWeights(first, lanes, bits, weights, sum)
	for id := range squares {
		sketch := sketches[id*SketchBytes+4*first:]
		var product float64
		for i, weight := range weights {
			shift := i / (4 * lanes) * bits
			value := int(sketch[i%(4*lanes)]) >> shift & (1<<bits - 1)
			product += float64(weight) * float64(2*value-(1<<bits-1))
		}
		bias := []float32{1024, 2048, -1 << 20, float32(math.NaN())}[id%4]
		binary.LittleEndian.PutUint32(sketch[4*lanes:], math.Float32bits(bias)&^0xffff|math.Float32bits(0.5)>>16)
		squares[id] = 3e4 + float64(bias) - 0.01*0.5*product
	}
	return squares
}

// One term serves all layouts in turn, as that of a searcher does when an index is fitted afresh.
func TestSketchTermsFollowTheirFormula(t *testing.T) {
	var term SketchTerm
	sweep(t, multiples(1, 4*SketchGroup+1), 9, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			const rows = 7
			sketches, ids := place(f, integers[byte](r, rows*SketchBytes, 0, 255)), place(f, someIDs(r, n, rows))
			blocks, distances := output[uint32](f, SketchRoom(n)*SketchLanes), place(f, make([]float32, SketchRoom(n)))
			var want [rows]float64
			for first := 0; first+1 < SketchLanes; {
				lanes := 1 + r.IntN(SketchLanes-first-1)
				for id, square := range drawVector(r, &term, sketches, first, lanes) {
					if math.IsNaN(square) {
						want[id] += float64(term.Absent)
					} else {
						want[id] += float64(term.Scale) * math.Sqrt(max(0, square))
					}
				}
				term.AddTo(distances, GatherSketches(blocks, sketches, ids))
				first += lanes + 1
			}
			for i, d := range distances {
				id := ids[min(i, n-1)]
				near(f, "distance", d, want[id], want[id])
			}
		}
	})
}
