package figure

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
)

// growth draws each metric against the number of objects.
func growth(p spec.Plot, family []curve.Set, run store.Run) Picture {
	largest := family[len(family)-1]
	key := legendOf(largest.Series)
	sizes := each(family, func(s curve.Set) float64 { return float64(s.Objects) })
	x := logAxis("objects", sizes, 1)
	x.ticks = nil
	x = x.withTicks(sizes, 0.14, func(v float64) string { return abbreviate(math.Round(v)) })

	var notes []string
	panels := each(gauges(p), func(g curve.Gauge) panel {
		result := panel{title: g.Title(), x: x}
		for i, s := range largest.Series {
			t := trace{style: key[i].style, whiskers: g.Metric == spec.QPS}
			if missed := t.follow(g, family, s.Label); len(missed) > 0 {
				notes = append(notes, fmt.Sprintf("%s has no %s at %s objects: at some weights its sweep does not cover that recall.",
					s.Title(), g.Title(), strings.Join(missed, " and ")))
			}
			result.traces = append(result.traces, t)
		}
		_, ys := extent(result.traces, 0)
		result.y = logAxis("", ys, 0.08)
		return result
	})
	return Picture{
		Dataset: largest.FamilyTitle(),
		Title:   p.Title + ": " + largest.FamilyTitle(),
		Subtitle: fmt.Sprintf("From %s to %s. Both axes are logarithmic.",
			count(family[0].Objects), shape(largest)),
		Notes:  slices.Concat(notes, meanNotes(p, family), methodNotes(p, family, run)),
		legend: key,
		body:   grid(panels),
	}
}

// follow adds a method's reading at each size, and returns the sizes at which it is only a bound.
func (t *trace) follow(g curve.Gauge, family []curve.Set, label string) (missed []string) {
	for _, set := range family {
		series, err := set.Find(label)
		if err != nil {
			continue
		}
		if e := g.Of(set, series); !e.AtLeast && !e.AtMost {
			t.add(float64(set.Objects), e)
		} else if g.Metric.AtRecall() {
			missed = append(missed, count(set.Objects))
		}
	}
	return missed
}
