package curve

import (
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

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

// String is Short followed by the confidence interval, if there is any.
func (e Estimate) String() string {
	switch lo, hi := Number(e.Lo), Number(e.Hi); {
	case e.Known() && e.Disturbed:
		return e.Short() + " (disturbed by other programs)"
	case e.Known() && lo != hi:
		return e.Short() + " (" + lo + " to " + hi + ")"
	}
	return e.Short()
}

// Compact is String for a narrow column.
func (e Estimate) Compact() string {
	return strings.NewReplacer(" to ", "–", " by other programs", "").Replace(e.String())
}

// Number formats v with three significant digits, or as a whole number from 100 on.
func Number(v float64) string {
	if v >= 99.95 || v <= 0 {
		return humanize.Comma(int64(math.Round(v)))
	}
	return strconv.FormatFloat(v, 'f', 2-int(math.Floor(math.Log10(v*1.0005))), 64)
}
