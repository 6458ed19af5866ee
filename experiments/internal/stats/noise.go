// Package stats gives confidence intervals to figures that are computed from measurements.
//
// A figure carries, for each source of noise, how far each independent unit of that source lay from it: each
// timed round, each group of queries and each build seed. Figures are combined unit by unit, so whatever two
// of them share, such as a slow moment of the machine or a hard query, cancels in their ratio.
package stats

import (
	"maps"
	"math"
	"slices"
)

// Noise holds the deviations of one figure, as differences of logarithms. Its zero value is an exact figure.
type Noise struct {
	// Turns names the timings that can be paired with this one. It is empty for a count.
	Turns string
	// Rounds has a deviation for each round of Turns, or NaN where the figure has no usable timing.
	Rounds []float64
	// Repeats takes the place of Rounds where a fixed number of timings was taken in each of several sittings,
	// by the name of the sitting. Only timings of one sitting are paired.
	Repeats map[string][]float64

	Queries, Seeds []float64

	// Below and Above widen the interval, for errors that no repetition shows.
	Below, Above float64

	Apart     bool // it combines timings that did not run in turns
	Disturbed bool // other programs spoilt so much of its timing that nothing follows from it

	unpaired float64 // the squared half-width of the rounds that Apart has left without partners
	others   int     // how many other figures it is the worst among
}

// Allowance is the logarithm of the factor by which a timing is taken to be off when nothing shows how the
// machine's speed drifted: one that is taken once, or apart from its rival.
var Allowance = math.Log(1.1)

// Term is a figure's noise with the figure's weight in a sum of logarithms.
type Term struct {
	Noise
	Weight float64
}

// Sum returns the noise of a weighted sum of logarithms. A ratio has the weights 1 and -1.
func Sum(terms ...Term) Noise {
	var turns []string
	for _, t := range terms {
		if t.Turns != "" && !slices.Contains(turns, t.Turns) {
			turns = append(turns, t.Turns)
		}
	}
	var sum Noise
	for _, t := range terms {
		if len(turns) > 1 {
			t.Noise = t.Alone()
		}
		sum.add(t)
	}
	return sum
}

func (n *Noise) add(t Term) {
	switch {
	case t.Rounds == nil:
	case n.Rounds == nil:
		n.Rounds = addScaled(nil, t.Rounds, t.Weight)
	default:
		common := min(len(n.Rounds), len(t.Rounds))
		n.Rounds = addScaled(n.Rounds[:common], t.Rounds[:common], t.Weight)
	}
	for sitting, repeats := range t.Repeats {
		if n.Repeats == nil {
			n.Repeats = map[string][]float64{}
		}
		n.Repeats[sitting] = addScaled(n.Repeats[sitting], repeats, t.Weight)
	}
	if t.Turns != "" {
		n.Turns = t.Turns
	}
	n.Queries, n.Seeds = addScaled(n.Queries, t.Queries, t.Weight), addScaled(n.Seeds, t.Seeds, t.Weight)
	if t.Weight < 0 {
		t.Below, t.Above = t.Above, t.Below
	}
	n.Below += math.Abs(t.Weight) * t.Below
	n.Above += math.Abs(t.Weight) * t.Above
	n.unpaired += t.Weight * t.Weight * t.unpaired
	n.Apart, n.Disturbed = n.Apart || t.Apart, n.Disturbed || t.Disturbed
}

// addScaled adds weight times x to sum. Lists of two lengths come from different units, so they are not paired,
// and the shorter is scaled to keep its standard error.
func addScaled(sum, x []float64, weight float64) []float64 {
	total := make([]float64, max(len(sum), len(x)))
	for i, v := range sum {
		total[i] = v * float64(len(total)) / float64(len(sum))
	}
	for i, v := range x {
		total[i] += weight * v * float64(len(total)) / float64(len(x))
	}
	return total
}

// Alone returns the noise of the figure when it is set beside timings from other turns.
func (n Noise) Alone() Noise {
	if n.Turns == "" {
		return n
	}
	if n.repeated() {
		_, half, ok := n.timing()
		n.unpaired += half * half
		n.Disturbed = n.Disturbed || !ok
		n.Below, n.Above = n.Below+Allowance, n.Above+Allowance
	}
	n.Turns, n.Rounds, n.Repeats, n.Apart = "", nil, nil, true
	return n
}

// Centred returns how far the rounds lie from the figure on average, and the noise around that better figure.
func (n Noise) Centred() (shift float64, around Noise) {
	shift, _, _ = n.timing()
	n.Rounds = slices.Clone(n.Rounds)
	for i := range n.Rounds {
		n.Rounds[i] -= shift
	}
	n.Repeats = maps.Clone(n.Repeats)
	for sitting, repeats := range n.Repeats {
		n.Repeats[sitting] = Deviations(repeats)
	}
	return shift, n
}

func (n Noise) repeated() bool { return n.Rounds != nil || n.Repeats != nil }

// Deviations returns the differences of the values from their mean.
func Deviations(values []float64) []float64 {
	var mean float64
	for _, v := range values {
		mean += v / float64(len(values))
	}
	deviations := make([]float64, len(values))
	for i, v := range values {
		deviations[i] = v - mean
	}
	return deviations
}
