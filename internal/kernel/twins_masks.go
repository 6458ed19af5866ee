package kernel

import "math"

func negativeMasksGo(w *Weights, columns []float32, out []uint64) {
	for i := range out {
		var x [len(w.Of)]float32
		for v := range w.Dim {
			x[v] = columns[v*len(out)+i]
		}
		out[i] = w.negativeMask(x[:w.Dim])
	}
}

func (w *Weights) negative(bit int, x []float32) bool {
	var sum float32
	for v, value := range x {
		sum += float32(w.Of[v][bit] * value)
	}
	return sum < 0
}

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
