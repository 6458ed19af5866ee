package datasets

import "math"

// Interval is a range of the weight α. Lo equals Hi for a fixed weight.
type Interval struct{ Lo, Hi float64 }

// Alphas draws a weight for each query, uniformly from the interval.
// A weight depends only on the interval, the seed and the number of its query.
func (s *Set) Alphas(in Interval, seed uint64) []float64 {
	alphas := make([]float64, s.QueryE.Len())
	lo, hi := math.Float64bits(math.Abs(in.Lo)), math.Float64bits(math.Abs(in.Hi))
	for q := range alphas {
		uniform := float64(hash(seed, lo, hi, uint64(q))>>11) / (1 << 53)
		// An explicit FMA rounds alike on every machine.
		alphas[q] = min(in.Hi, math.FMA(uniform, in.Hi-in.Lo, in.Lo))
	}
	return alphas
}
