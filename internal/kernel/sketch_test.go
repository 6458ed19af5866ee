package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// drawVector gives each sketch random values in some lanes, and returns the term for them with each sketch's square.
func drawVector(r *rand.Rand, s *Sieve, sketches []byte, first, lanes int) (SketchTerm, []float64) {
	term := SketchTerm{Scale: r.Float32(), Absent: 7, First: uint32(first), End: uint32(first + lanes)}
	squares := make([]float64, len(sketches)/SketchBytes)
	bits := []int{0, 1, 2, 4}[r.IntN(4)]
	if bits == 0 && first > 0 {
		point := normals(r, lanes)
		s.SetPoint(first, point)
		for id := range squares {
			for lane, x := range normals(r, lanes) {
				binary.LittleEndian.PutUint32(sketches[id*SketchBytes+4*(first+lane):], math.Float32bits(x))
				squares[id] += float64(x-point[lane]) * float64(x-point[lane])
			}
		}
		return term, squares
	}
	bits = max(bits, 1)
	weights := integers[int8](r, 32*lanes/bits-4*r.IntN(2), -127, 127)
	if r.IntN(4) == 0 { // the largest sums must not saturate
		weights = slices.Repeat([]int8{-127}, len(weights))
	}
	term.Offset, term.Bias, term.Step = s.SetWeights(first, lanes, bits, weights), 3e4, 0.01
	for id := range squares {
		sketch := sketches[id*SketchBytes+4*first:]
		var product float64
		for i, weight := range weights {
			shift := i / (4 * lanes) * bits
			value := int(sketch[i%(4*lanes)]) >> shift & (1<<bits - 1)
			product += float64(int(weight)>>(shift%4)<<(shift%4)) * float64(2*value-(1<<bits-1))
		}
		bias := []float32{1024, 2048, -1 << 20, float32(math.NaN())}[id%4]
		binary.LittleEndian.PutUint32(sketch[4*lanes:], math.Float32bits(bias)&^0xffff|math.Float32bits(0.5)>>16)
		squares[id] = 3e4 + float64(bias) - 0.01*0.5*product
	}
	return term, squares
}

// One sieve serves all layouts in turn, as that of a searcher does when an index is fitted afresh.
func TestSiftFollowsItsFormula(t *testing.T) {
	var s Sieve
	sweep(t, multiples(1, SketchBatch), 9, func(r *rand.Rand, n int) func(*fence) {
		return func(f *fence) {
			const rows = 7
			sketches := integers[byte](r, rows*SketchBytes, 0, 255)
			var want [rows]float64
			s.Reset()
			for first := 0; first+1 < SketchLanes; {
				lanes := 1 + r.IntN(SketchLanes-first-1)
				term, squares := drawVector(r, &s, sketches, first, lanes)
				s.Add(term)
				for id, square := range squares {
					if math.IsNaN(square) {
						want[id] += float64(term.Absent)
					} else {
						want[id] += float64(term.Scale) * math.Sqrt(max(0, square))
					}
				}
				first += lanes + 1
			}
			limit := want[r.IntN(rows)]*1.0003 + 1e-3
			if slices.ContainsFunc(want[:], func(d float64) bool { return math.Abs(d-limit) < 1e-4*limit }) {
				limit = math.Inf(1)
			}
			ids := someIDs(r, n, rows)
			kept, distances := place(f, make([]uint32, SketchBatch)), place(f, make([]float32, SketchBatch))
			kept = kept[:s.Sift(kept, distances, place(f, sketches), place(f, ids), float32(limit))]
			same(f, "kept", kept, slices.DeleteFunc(ids, func(id uint32) bool { return want[id] > limit }))
			for i, id := range kept {
				near(f, "distance", distances[i], want[id], want[id])
			}
		}
	})
}
