package kernel

import "math"

// maxVectors is the most values of a weight vector.
const maxVectors = 8

// Weights holds Count weight vectors of Dim values, each at least 0. Of[v][b] is
// value v of vector b, and 0 from Dim or Count on. If Dim is 2, the first value rises
// from 0 to 1 along the vectors and the second falls from 1 to 0.
type Weights struct {
	Of         [maxVectors][64]float32
	Dim, Count int
}

func (w *Weights) negative(bit int, x []float32) bool {
	var sum float32
	for v, value := range x {
		sum += float32(w.Of[v][bit] * value)
	}
	return sum < 0
}

// negativeMask has bit b set if the sum of w.Of[v][b]*x[v] is negative. Each product is rounded before it is added, so all
// machines agree bit for bit.
func (w *Weights) negativeMask(x []float32) (mask uint64) {
	// Above tiny, no weight of a real grid makes a product vanish.
	const tiny = 1e-30
	least, smallest := x[0], math.Inf(1)
	for _, value := range x {
		least, smallest = min(least, value), min(smallest, math.Abs(float64(value)))
	}
	switch {
	case least >= 0:
		return 0
	case len(x) == 2 && smallest > tiny:
		return w.negativeRange(x)
	}
	for bit := range w.Count {
		if w.negative(bit, x) {
			mask |= 1 << bit
		}
	}
	return mask
}

// negativeRange is negativeMask for two values that are not 0, and not both positive.
func (w *Weights) negativeRange(x []float32) uint64 {
	all := ^uint64(0) >> (64 - w.Count)
	if x[0] < 0 && x[1] < 0 {
		return all
	}
	// With opposite signs both rounded products move the same way along the
	// weights, so the sign changes exactly once.
	last := 0
	for n := w.Count - 1; n > 1; n -= n / 2 {
		if w.negative(last+n/2, x) == (x[1] < 0) {
			last += n / 2
		}
	}
	head := uint64(2)<<last - 1
	if x[1] < 0 {
		return head
	}
	return all &^ head
}
