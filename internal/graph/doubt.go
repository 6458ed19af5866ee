package graph

// An object is known in up to three tiers: by its sketch, by its codes and in float32. One rule says when the estimate
// of a tier is good enough: when it puts the object at least z standard deviations beyond the k-th hit. Otherwise the
// object is in doubt, and its next tier is read.
//
// The errors of a tier are learnt anew for each query, from the objects that were read in the next tier and proved to be
// near. Those are the ones that must not be lost. A sample chosen by its estimates would hide their worst errors.

import "math"

// deviations returns z for a beam of this width. It grows with the width, so that a narrow beam is fast and a wide one
// comes as near to the exact answer as one likes. At a width of 100 it is 3 for k = 10 and 2 for k = 100, which is the
// least with which codes cost at most 0.02 of recall on queries unlike the data.
func deviations(width, k int) float32 {
	return float32(math.Log10(float64(width) * float64(width) / float64(k)))
}

// sampleSize returns how many errors it takes to tell what lies z deviations out.
func sampleSize(z float32) int { return max(8, int(3*z*z)) }

// errorSample sums up by how much some estimates fell short of the next tier's distances.
type errorSample struct{ count, sum, squares float64 }

// with takes and returns a value, so that a loop keeps the sums in registers.
func (s errorSample) with(err float32) errorSample {
	e := float64(err)
	return errorSample{s.count + 1, s.sum + e, s.squares + e*e}
}

// estimateFor returns the estimate that lies z standard deviations beyond a distance.
func (s errorSample) estimateFor(distance, z float32) float32 {
	mean := s.sum / s.count
	deviation := math.Sqrt(max(0, s.squares-s.sum*mean) / max(1, s.count-1))
	return distance + z*float32(deviation) - float32(mean)
}
