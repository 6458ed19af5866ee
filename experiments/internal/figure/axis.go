package figure

import (
	"math"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// axis is a range with its scale and ticks. Its ends are always finite and apart, and positive on
// a log scale, whatever the data: gonum/plot panics otherwise.
type axis struct {
	title    string
	min, max float64
	warp     func(float64) float64 // to a scale on which distances are even
	ticks    []plot.Tick           // the most useful first
}

// Normalize implements plot.Normalizer.
func (a axis) Normalize(lo, hi, x float64) float64 {
	return (a.warp(x) - a.warp(lo)) / (a.warp(hi) - a.warp(lo))
}

// withTicks takes the candidates in order, each if it is in range and not crowded by earlier ones.
// The room that a tick needs is a share of the axis.
func (a axis) withTicks(candidates []float64, room float64, label func(float64) string) axis {
	for _, v := range candidates {
		crowds := func(t plot.Tick) bool {
			return math.Abs(a.Normalize(a.min, a.max, t.Value)-a.Normalize(a.min, a.max, v)) < room
		}
		if v >= a.min && v <= a.max && !slices.ContainsFunc(a.ticks, crowds) {
			a.ticks = append(a.ticks, plot.Tick{Value: v, Label: label(v)})
		}
	}
	return a
}

// thinned drops the ticks whose labels would touch a more useful one's on an axis of that length.
func (a axis) thinned(length vg.Length, size func(label string) vg.Length) axis {
	at := func(t plot.Tick) float64 { return float64(length) * a.Normalize(a.min, a.max, t.Value) }
	var kept []plot.Tick
	for _, t := range a.ticks {
		touches := func(other plot.Tick) bool {
			return math.Abs(at(t)-at(other)) < float64(size(t.Label)+size(other.Label)+gap/2)/2
		}
		if !slices.ContainsFunc(kept, touches) {
			kept = append(kept, t)
		}
	}
	a.ticks = kept
	return a
}

// logAxis spans the positive values with a little air.
func logAxis(title string, values []float64, room float64) axis {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !drawable(v) })
	if len(values) == 0 {
		values = []float64{1}
	}
	lo, hi := slices.Min(values), slices.Max(values)
	air := max(math.Pow(hi/lo, 0.05), math.Sqrt(2*lo/hi)) // and at least a factor of 2 in all
	a := axis{title: title, min: lo / air, max: hi * air, warp: math.Log}
	var best axis
	for _, steps := range [][]float64{{1}, {1, 3}, {1, 2, 5}, {1, 2, 5, 3, 7, 1.5}, {1, 2, 5, 3, 7, 1.5, 4, 6, 8, 9, 1.2, 2.5}} {
		var candidates []float64
		for _, step := range steps {
			for power := int(math.Floor(math.Log10(a.min))); math.Pow10(power) <= a.max; power++ {
				candidates = append(candidates, step*math.Pow10(power))
			}
		}
		if next := a.withTicks(candidates, room, abbreviate); len(best.ticks) < 4 && len(next.ticks) >= len(best.ticks) {
			best = next
		}
	}
	return best
}

func drawable(v float64) bool { return v > 1e-12 && v < 1e18 }

// abbreviate writes 20000 as "20k".
func abbreviate(v float64) string {
	if v < 1000 {
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	short, prefix := humanize.ComputeSI(v)
	return strconv.FormatFloat(short, 'g', 3, 64) + prefix
}

// stretch spreads out the high recalls, where curves would otherwise pile up against 1: it is the
// logarithm of the share missed, offset so that a recall of 1 has a place.
func stretch(recall float64) float64 { return -math.Log(1.005 - min(recall, 1.004)) }

// The recalls that a reader looks for get their ticks first, and may stand closer.
var (
	mainRecalls  = []float64{1, 0.9, 0.99, 0.95, 0.8, 0.5}
	otherRecalls = []float64{0.98, 0, 0.995, 0.7, 0.6, 0.85, 0.97, 0.998, 0.4, 0.2, 0.3, 0.1}
)

// recallAxis spans the recalls from the given least on.
func recallAxis(title string, recalls []float64, least float64) axis {
	recalls = append(slices.Clone(recalls), slices.Max(append(slices.Clone(recalls), least)))
	lo, hi := stretch(max(slices.Min(recalls), least)), stretch(min(slices.Max(recalls), 1))
	lo = max(min(lo, hi-1), stretch(0))
	hi = max(hi, lo+1)
	air := (hi - lo) * 0.04
	back := func(x float64) float64 { return 1.005 - math.Exp(-x) }
	a := axis{title: title, min: back(lo - air), max: back(hi + air), warp: stretch}
	label := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	return a.withTicks(mainRecalls, 0.11, label).withTicks(otherRecalls, 0.15, label)
}
