package claim

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
)

// reading is one side of a comparison.
type reading struct {
	where    string // the interval, or how the intervals were combined
	estimate curve.Estimate
	text     string
	interval curve.Interval // where rounds weights, so two may read alike
}

// gather computes the claim's quantity for each rival and interval, on one set or one family.
func gather(c spec.Claim, group []curve.Set) ([]Evidence, error) {
	set := group[len(group)-1]
	subject, err := read(c, set, c.Subject)
	if err != nil {
		return nil, err
	}
	switch c.Check {
	case spec.CheckGrowth:
		return growth(c, group[0], set, subject)
	case spec.CheckShift:
		return shift(c, set, subject)
	case spec.CheckValue:
		return values(subject), nil
	default:
		return againstRivals(c, set, subject)
	}
}

func values(subject []reading) []Evidence {
	evidence := make([]Evidence, len(subject))
	for i, r := range subject {
		evidence[i] = Evidence{Case: r.where, Figures: r.text, Estimate: r.estimate}
	}
	return evidence
}

func shift(c spec.Claim, set curve.Set, subject []reading) ([]Evidence, error) {
	c.Alpha, c.HeaviestAbove = [][]float64{c.BaseAlpha}, 0
	base, err := read(c, set, c.Subject)
	if err != nil {
		return nil, err
	}
	var evidence []Evidence
	for _, r := range subject {
		if r.where != base[0].where {
			evidence = append(evidence, ratio(r.where+" against "+base[0].where, r, base[0]))
		}
	}
	if len(evidence) == 0 {
		return nil, errors.New("only base_alpha is judged: add another interval to alpha")
	}
	return evidence, nil
}

func againstRivals(c spec.Claim, set curve.Set, subject []reading) ([]Evidence, error) {
	var evidence []Evidence
	for _, label := range c.Rivals {
		rival, err := read(c, set, label)
		if err != nil {
			return nil, err
		}
		evidence = append(evidence, ratios(label, subject, rival)...)
	}
	return evidence, nil
}

func growth(c spec.Claim, smallest, largest curve.Set, atLargest []reading) ([]Evidence, error) {
	if smallest.Objects == largest.Objects {
		return []Evidence{{Figures: "measured at one size only", Estimate: curve.Unknown()}}, nil
	}
	atSmallest, err := read(c, smallest, c.Subject)
	if err != nil {
		return nil, err
	}
	sizes := curve.Number(float64(largest.Objects)) + " against " + curve.Number(float64(smallest.Objects)) + " objects"
	return ratios(sizes, atLargest, atSmallest), nil
}

// ratios pairs the readings by their interval.
func ratios(name string, above, below []reading) []Evidence {
	evidence := make([]Evidence, len(above))
	for i, a := range above {
		b := reading{estimate: curve.Unknown(), text: "unknown"}
		if j := slices.IndexFunc(below, func(r reading) bool { return r.interval == a.interval }); j >= 0 {
			b = below[j]
		}
		evidence[i] = ratio(strings.TrimSuffix(name+", "+a.where, ", "), a, b)
	}
	return evidence
}

func ratio(name string, a, b reading) Evidence {
	return Evidence{Case: name, Figures: a.text + " over " + b.text, Estimate: a.estimate.Over(b.estimate)}
}

// read returns at least one reading of the method with the label.
func read(c spec.Claim, set curve.Set, label string) ([]reading, error) {
	series, err := set.Find(label)
	if err != nil {
		return nil, err
	}
	gauge := curve.Gauge{Metric: c.Metric, Recall: c.Recall}
	if !c.Metric.PerInterval() {
		return []reading{summary("", gauge.Of(set, series), 0)}, nil
	}
	if set.Intervals, err = intervals(c, set); err != nil {
		return nil, err
	}
	switch missed := gauge.Missed(set, series); {
	case c.Check == spec.CheckStable:
		return []reading{summary("", curve.Evenness(gauge.Across(series, set.Intervals)), missed)}, nil
	case c.Over == spec.OverMean:
		return []reading{summary("geometric mean", gauge.Of(set, series), missed)}, nil
	case c.Over == spec.OverOverall:
		return []reading{onCurve("overall", gauge, series.Overall(set.Intervals))}, nil
	}
	var each []reading
	for _, in := range set.Intervals {
		r := onCurve(in.String(), gauge, series.Curves[in])
		r.interval = in
		each = append(each, r)
	}
	return each, nil
}

func intervals(c spec.Claim, set curve.Set) ([]curve.Interval, error) {
	if len(set.Intervals) == 0 {
		return nil, fmt.Errorf("metric = %q needs queries, and none were run: remove build_only", c.Metric)
	}
	if len(c.Alpha) == 0 {
		return lopsided(c, set.Intervals)
	}
	named := make([]curve.Interval, len(c.Alpha))
	for i, pair := range c.Alpha {
		named[i] = curve.Interval{Lo: pair[0], Hi: pair[1]}
		if !slices.Contains(set.Intervals, named[i]) {
			return nil, fmt.Errorf("%v was not measured: use one of %v", named[i], set.Intervals)
		}
	}
	return lopsided(c, named)
}

// lopsided keeps the intervals that the claim's HeaviestAbove asks for.
func lopsided(c spec.Claim, all []curve.Interval) ([]curve.Interval, error) {
	kept := slices.DeleteFunc(slices.Clone(all), func(in curve.Interval) bool {
		return c.HeaviestAbove > 0 && !slices.ContainsFunc(in.Fixed(), func(w float64) bool { return w > c.HeaviestAbove })
	})
	if len(kept) == 0 {
		return nil, fmt.Errorf("no fixed weight above %v was measured: lower heaviest_above, or add such weights", c.HeaviestAbove)
	}
	return kept, nil
}

func summary(where string, e curve.Estimate, missed int) reading {
	if missed > 0 {
		return reading{where: where, estimate: e, text: fmt.Sprintf("%s [recall not reached in %d of the intervals]", e.Short(), missed)}
	}
	return reading{where: where, estimate: e, text: e.Short()}
}

func onCurve(where string, g curve.Gauge, c curve.Curve) reading {
	e := g.On(c)
	if g.Metric.AtRecall() && c.At(g.Recall).Reach == curve.NotReached {
		return reading{where: where, estimate: e, text: fmt.Sprintf("%s [not reached: best recall %.3f]", e.Short(), c.BestRecall().Value)}
	}
	return reading{where: where, estimate: e, text: g.Text(c)}
}
