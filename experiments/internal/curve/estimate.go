// Package curve groups measured points into curves and reads figures off them, each with the range
// that noise and the limits of the sweep leave for it.
package curve

import (
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
)

// Estimate is a non-negative figure with its noise.
type Estimate struct {
	Value  float64
	Lo, Hi float64 // the range over the repeats
	// AtLeast and AtMost mark a bound: the truth may lie anywhere above Lo, or anywhere below Hi.
	// With both set nothing is known.
	AtLeast, AtMost bool
}

// Unknown is the estimate of something that was not measured.
func Unknown() Estimate { return Estimate{AtLeast: true, AtMost: true} }

// Exactly is the estimate of a count, which has no noise.
func Exactly(v float64) Estimate { return Estimate{Value: v, Lo: v, Hi: v} }

// singleTimingNoise is the factor by which a timing that was taken once is assumed to be off.
const singleTimingNoise = 1.1

// Timed is the estimate of a timing: its median and the range of its repeats.
func Timed(median float64, repeats []float64) Estimate {
	if len(repeats) < 2 {
		return Estimate{Value: median, Lo: median / singleTimingNoise, Hi: median * singleTimingNoise}
	}
	return Estimate{Value: median, Lo: min(median, slices.Min(repeats)), Hi: max(median, slices.Max(repeats))}
}

// Known reports whether the estimate says anything.
func (e Estimate) Known() bool { return !e.AtLeast || !e.AtMost }

// Range returns the least and the most that the truth can be.
func (e Estimate) Range() (lo, hi float64) {
	lo, hi = e.Lo, e.Hi
	if e.AtMost {
		lo = 0
	}
	if e.AtLeast {
		hi = math.Inf(1)
	}
	return lo, hi
}

// Times scales the estimate by a positive factor.
func (e Estimate) Times(factor float64) Estimate {
	e.Value, e.Lo, e.Hi = e.Value*factor, e.Lo*factor, e.Hi*factor
	return e
}

// Over divides two estimates; the range covers every pairing of their repeats.
func (e Estimate) Over(d Estimate) Estimate {
	if d.Lo <= 0 {
		return Unknown()
	}
	return Estimate{
		Value: e.Value / d.Value, Lo: e.Lo / d.Hi, Hi: e.Hi / d.Lo,
		AtLeast: e.AtLeast || d.AtMost, AtMost: e.AtMost || d.AtLeast,
	}
}

// GeoMean returns the geometric mean.
func GeoMean(all []Estimate) Estimate {
	if len(all) == 0 {
		return Unknown()
	}
	mean, share := Exactly(1), 1/float64(len(all))
	for _, e := range all {
		mean.Value *= math.Pow(e.Value, share)
		mean.Lo *= math.Pow(e.Lo, share)
		mean.Hi *= math.Pow(e.Hi, share)
		mean.AtLeast, mean.AtMost = mean.AtLeast || e.AtLeast, mean.AtMost || e.AtMost
	}
	return mean
}

// Evenness returns the lowest of the estimates over the highest: 1 when all are equal.
func Evenness(all []Estimate) Estimate {
	if len(all) == 0 {
		return Unknown()
	}
	lowest, highest := all[0], all[0]
	for _, e := range all[1:] {
		if !e.Known() {
			return Unknown()
		}
		lowest = extreme(lowest, e, math.Min)
		highest = extreme(highest, e, math.Max)
	}
	even := lowest.Over(highest)
	even.Hi = min(even.Hi, 1)
	return even
}

// extreme picks the lower or the higher of two estimates, for the value and each end of the range.
func extreme(a, b Estimate, pick func(x, y float64) float64) Estimate {
	aLo, aHi := a.Range()
	bLo, bHi := b.Range()
	lo, hi := pick(aLo, bLo), pick(aHi, bHi)
	e := Estimate{Value: pick(a.Value, b.Value), Lo: lo, Hi: hi, AtLeast: math.IsInf(hi, 1), AtMost: lo == 0}
	if e.AtLeast {
		e.Hi = pick(a.Hi, b.Hi)
	}
	if e.AtMost {
		e.Lo = pick(a.Lo, b.Lo)
	}
	return e
}

// Short formats the value, with "≥" or "≤" before a bound.
func (e Estimate) Short() string {
	switch {
	case !e.Known():
		return "unknown"
	case e.AtLeast:
		return "≥ " + Number(e.Value)
	case e.AtMost:
		return "≤ " + Number(e.Value)
	}
	return Number(e.Value)
}

// String is Short followed by the range of the noise, if there is any.
func (e Estimate) String() string {
	if lo, hi := Number(e.Lo), Number(e.Hi); e.Known() && lo != hi {
		return e.Short() + " (" + lo + " to " + hi + ")"
	}
	return e.Short()
}

// Number formats v with three significant digits, or as a whole number from 100 on.
func Number(v float64) string {
	if v >= 99.95 || v <= 0 {
		return humanize.Comma(int64(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'f', 2-int(math.Floor(math.Log10(v*1.0005))), 64)
}
