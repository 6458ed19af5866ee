package kernel

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Of five rows, one is under its floor and one has no bias.
func TestEstimateFollowsItsFormula(t *testing.T) {
	eachFormat(t, func(t *testing.T, c codeFormat) {
		sweep(t, multiples(block, 640), 13, func(r *rand.Rand, n int) func(*fence) {
			stride := n/c.perByte + TrailerBytes
			e := Estimator{Offset: r.Int32N(1000), Bias: 3e4, Step: 0.01, Floor: 5, Scale: 0.3, Code: integers[int8](r, n, -127, 127), Nibbles: c.perByte == 2}
			rows := integers[byte](r, 5*stride, 0, c.largestByte)
			if n%3 == 0 { // the largest sums must not saturate
				e.Code, rows, e.Step = slices.Repeat([]int8{-127}, n), slices.Repeat([]byte{byte(c.largestByte)}, 5*stride), 1e-3
			}
			var distances [5]float64
			for id, trailer := range [5][3]float32{{2e4, 0.25, 1}, {7e4, 0.5, 64}, {1e4, 0.125, 0}, {2e4, 0.25, 1 << 20}, {float32(math.NaN()), 0, 0}} {
				end := rows[(id+1)*stride-TrailerBytes:]
				binary.LittleEndian.PutUint32(end, math.Float32bits(trailer[0]))
				binary.LittleEndian.PutUint32(end[4:], math.Float32bits(trailer[1])>>16|math.Float32bits(trailer[2]))
				product := 0
				for j, weight := range e.Code {
					product += int(weight) * c.value(rows[id*stride:], j)
				}
				distances[id] = 0.3 * math.Sqrt(3e4+float64(trailer[0])-2*float64(e.Step*trailer[1])*float64(2*product-int(e.Offset)))
			}
			return func(f *fence) {
				ids := someIDs(r, (f.shift+3)*3%13, 3+(f.shift+1)%3)
				e, prior, got := e, normals(r, len(ids)), output[float32](f, len(ids))
				e.Code = place(f, e.Code)
				unsure := Estimate(&e, place(f, rows), stride, place(f, ids), place(f, prior), got)
				doubted := []int32{0, int32(Bit(unsure))}
				for i, id := range ids {
					if doubted[0] |= int32(Bit(id > 2)); id > 2 {
						same(f, "NaN", []int32{int32(Bit(math.IsNaN(float64(got[i]))))}, []int32{1})
					} else {
						near(f, "distance", got[i], float64(prior[i])+distances[id], 100)
					}
				}
				same(f, "unsure", doubted[1:], doubted[:1])
			}
		})
	})
}
