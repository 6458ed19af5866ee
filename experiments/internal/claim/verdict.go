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
	Holds       Verdict = iota // in every pairing of the repeats
	WithinNoise                // in some pairings, and not in others
	Undecided                  // the sweep does not cover the recall, and the bound that it gives settles nothing
	DoesNotHold                // in no pairing
)

func (v Verdict) String() string {
	return [...]string{"holds", "within noise", "undecided", "does not hold"}[v]
}

func judge(e curve.Estimate, c spec.Claim) Verdict {
	least, most := c.AtLeast, cmp.Or(c.AtMost, math.Inf(1))
	inside := func(lo, hi float64) bool { return least <= lo && hi <= most }
	outside := func(lo, hi float64) bool { return hi < least || lo > most }
	lo, hi := e.Range()
	switch {
	case !e.Known():
		return Undecided
	case inside(lo, hi):
		return Holds
	case outside(lo, hi):
		return DoesNotHold
	case inside(e.Lo, e.Hi) || outside(e.Lo, e.Hi):
		return Undecided // the repeats agree, so it is the open end of a bound that leaves the doubt
	}
	return WithinNoise
}
