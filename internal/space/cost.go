package space

import "math"

// outcome is what a trial finds of a codec, on the distances from objects to their near neighbours.
type outcome struct {
	// spread is the standard deviation that the estimates give the logarithm of a neighbour's rank.
	spread float64
	// escapes is the share of the estimates that had to be replaced by float32.
	escapes float64
}

// usable is false for codes that would mislead the build, and make searches go on in float32.
func (o outcome) usable() bool { return o.spread <= 0.6 && o.escapes <= 0.5 }

// searchCost predicts the time of a search for ten neighbours at high recall, in units of one cache line read at
// random. The rows that it walks on have stride bytes, and come from this many principal axes.
//
// It is the same on every machine, so that one input gives one kind of code.
func searchCost(dim, stride, axes int, o outcome) float64 {
	const (
		scored, near, k = 800, 200, 10 // objects; estimates escape only among the near ones
		overhead        = 2            // of scoring an object, besides reading it
		inSequence      = 0.5          // a line that follows another
		cached          = 0.06         // a line of the axes
	)
	lines, exact := math.Ceil(float64(stride)/cacheLine), inSequence*4*float64(dim)/cacheLine
	// The beam and the rerank must both widen to make up for the spread.
	walk := scored * math.Exp(2*o.spread*o.spread) * (overhead + lines)
	return walk + exact*(k*math.Exp(2*o.spread)+near*o.escapes) + cached*float64(axes*dim)/cacheLine
}
