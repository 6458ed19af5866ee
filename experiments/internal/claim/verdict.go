// Package claim judges the findings that a config declares against its measured points.
package claim

import (
	"cmp"
	"math"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
)

// Verdict is what the points say about a claim.
type Verdict int

// The verdicts, from best to worst. A claim gets the worst verdict of its comparisons.
const (
	Holds       Verdict = iota // the whole confidence interval meets the bounds
	Draw                       // the whole interval lies within 5 % of a bound
	WithinNoise                // the interval has a bound inside it, and is too wide for a draw
	Undecided                  // the sweep does not cover the recall, or other programs disturbed the timing
	DoesNotHold                // the whole interval misses the bounds
)

func (v Verdict) String() string {
	return [...]string{"holds", "draw", "within noise", "undecided", "does not hold"}[v]
}

// Open reports whether the verdict leaves its claim unsettled.
func (v Verdict) Open() bool { return v == WithinNoise || v == Undecided }

const drawMargin = 0.05

func judge(e curve.Estimate, c spec.Claim) Verdict {
	least, most := c.AtLeast, cmp.Or(c.AtMost, math.Inf(1))
	inside := func(lo, hi float64) bool { return least <= lo && hi <= most }
	outside := func(lo, hi float64) bool { return hi < least || lo > most }
	lo, hi := e.Range()
	near := func(bound float64) bool { return lo >= bound*(1-drawMargin) && hi <= bound*(1+drawMargin) }
	// A size is exact, and 5 % of recall is no small difference.
	canDraw := lo < hi && c.Check != spec.CheckValue && c.Metric != spec.BestRecall
	switch {
	case !e.Known() || e.Disturbed:
		return Undecided
	case canDraw && (near(c.AtLeast) || near(c.AtMost)):
		return Draw
	case inside(lo, hi):
		return Holds
	case outside(lo, hi):
		return DoesNotHold
	case (e.AtLeast || e.AtMost) && (inside(e.Lo, e.Hi) || outside(e.Lo, e.Hi)):
		return Undecided // the noise is small enough, so it is the open end of a bound that leaves the doubt
	}
	return WithinNoise
}
