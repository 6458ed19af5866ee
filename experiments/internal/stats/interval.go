package stats

import (
	"maps"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// risk is the chance that an interval misses the truth.
const risk = 0.05

// The stopping rule. A comparison is looked at after the first rounds, and again each time that their number
// has doubled. Half of the risk goes to the first look and the other half to the later ones, so an interval
// keeps its confidence whichever look ends the measuring.
const (
	FirstRounds = 8 // at least this many come before the first look
	LaterLooks  = 4
)

// leastRounds is how many undisturbed rounds a timing needs.
const leastRounds = 4

// placement is the half-width that no number of rounds removes from a timing. Two copies of one index differ
// in speed for as long as they live, by where their pages lie in memory.
const placement = 0.02

// Interval returns the ends of the 95 % confidence interval, as differences of logarithms from the figure.
// It always holds the figure. It returns false if other programs have left too little to go by.
func (n Noise) Interval() (below, above float64, ok bool) {
	centre, timing, ok := n.timing()
	half := math.Hypot(timing, n.lasting())
	return min(0, centre-half) - n.Below, max(0, centre+half) + n.Above, ok && !n.Disturbed
}

// RoundsHelp reports whether more rounds would still narrow the interval by much.
func (n Noise) RoundsHelp() bool {
	_, timing, ok := n.timing()
	return n.Rounds != nil && (!ok || timing > 0.4*n.lasting())
}

// lasting is the half-width from the sources that more rounds leave as they are.
func (n Noise) lasting() float64 {
	squares := n.unpaired
	for _, deviations := range [][]float64{n.Queries, n.Seeds} {
		if count := len(deviations); count > 1 {
			half := wholeRisk()[min(count-1, maxFreedom)] * stat.StdErr(stat.StdDev(deviations, nil), float64(count))
			squares += half * half
		}
	}
	if n.repeated() {
		squares += placement * placement
	}
	return math.Sqrt(squares)
}

// timing returns the trimmed mean of the rounds with its half-width, by the method of Tukey and McLaughlin.
// Trimming a fifth at each end keeps a few interrupted passes from moving either.
func (n Noise) timing() (centre, half float64, ok bool) {
	if n.Rounds == nil {
		centre, half = sumOfMeans(n.Repeats)
		return centre, half, true
	}
	rounds := slices.DeleteFunc(slices.Clone(n.Rounds), math.IsNaN)
	if len(rounds) < leastRounds {
		return 0, 0, false
	}
	slices.Sort(rounds)
	count, cut := len(rounds), len(rounds)/5
	kept := count - 2*cut
	centre = stat.Mean(rounds[cut:count-cut], nil)
	for i := range cut {
		rounds[i], rounds[count-1-i] = rounds[cut], rounds[count-1-cut]
	}
	squares := stat.Variance(rounds, nil) * float64(count-1)
	return centre, n.quantiles()[min(kept-1, maxFreedom)] * math.Sqrt(squares/float64(kept*(kept-1))), true
}

// sumOfMeans has the degrees of freedom of Welch and Satterthwaite.
func sumOfMeans(samples map[string][]float64) (sum, half float64) {
	var variance, spread float64
	for _, name := range slices.Sorted(maps.Keys(samples)) {
		count := float64(len(samples[name]))
		mean, v := stat.MeanVariance(samples[name], nil)
		sum, variance, spread = sum+mean, variance+v/count, spread+v*v/(count*count*(count-1))
	}
	if spread == 0 {
		return sum, 0
	}
	return sum, wholeRisk()[min(max(1, int(math.Round(variance*variance/spread))), maxFreedom)] * math.Sqrt(variance)
}

func (n Noise) quantiles() []float64 {
	if len(n.Rounds) <= FirstRounds+1 { // three repeats make nine rounds
		return firstLook()
	}
	return laterLook()
}

// maxFreedom is where Student's t has all but stopped falling.
const maxFreedom = 100

var wholeRisk, firstLook, laterLook = studentsT(risk), studentsT(risk / 2), studentsT(risk / 2 / LaterLooks)

// studentsT tabulates the two-sided quantiles by degrees of freedom.
func studentsT(risk float64) func() []float64 {
	return sync.OnceValue(func() []float64 {
		table := make([]float64, maxFreedom+1)
		for freedom := 1; freedom <= maxFreedom; freedom++ {
			table[freedom] = distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(1 - risk/2)
		}
		return table
	})
}

// Median returns the middle value, or the mean of the two middle ones.
func Median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
