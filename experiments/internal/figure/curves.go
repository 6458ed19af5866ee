package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
)

// curves draws recall against QPS or scored objects. The panels share their axes, so that what α
// does to a method shows as a shift from panel to panel.
func curves(p spec.Plot, set curve.Set, run store.Run) Picture {
	grids := set.Grids()
	key := legendOf(each(grids, func(grid []curve.Series) curve.Series { return grid[0].AsGrid() }))
	panelOf := func(title string, pick func(curve.Series) curve.Curve) panel {
		result := panel{title: title}
		for i, grid := range grids {
			shown := pick(grid[0])
			if len(grid) > 1 {
				shown = curve.Envelope(p.Y, each(grid, pick))
			}
			result.traces = append(result.traces, traceOf(shown, p.Y, key[i].style))
		}
		return result
	}
	panels := each(set.Intervals, func(in curve.Interval) panel {
		return panelOf(in.String(), func(s curve.Series) curve.Curve { return s.Curves[in] })
	})
	if len(panels) > 1 {
		panels = append(panels, panelOf("overall", func(s curve.Series) curve.Curve { return s.Overall(set.Intervals) }))
	}
	yTitle, better := "queries per second", "Up and to the right is better."
	if p.Y == spec.Dists {
		yTitle, better = "objects scored per query", "Down and to the right is better."
	}
	xs, ys := extent(tracesOf(panels), p.MinRecall)
	x, y := recallAxis(fmt.Sprintf("recall@%d", set.K), xs, p.MinRecall), logAxis(yTitle, ys, 0.08)
	for i := range panels {
		panels[i].x, panels[i].y = x, y
	}
	return Picture{
		Dataset:  set.FileName(),
		Title:    p.Title + ": " + set.Title(),
		Subtitle: fmt.Sprintf("%s, %s queries per panel. %s", shape(set), count(set.Queries), better),
		Notes: slices.Concat(
			hiddenNotes(panels, key), envelopeNotes(grids), []string{"The recall axis is stretched towards 1."},
			weightNotes(set), queryNotes(set), methodNotes(p, []curve.Set{set}, run)),
		legend: key,
		body:   grid(panels),
	}
}

func traceOf(c curve.Curve, y spec.Metric, look style) trace {
	t := trace{style: look, whiskers: true}
	for _, s := range c.Samples {
		if y == spec.Dists {
			t.add(s.Recall, s.Dists)
		} else {
			t.add(s.Recall, s.QPS)
		}
	}
	return t
}

// hiddenNotes names each method that has no point in the view of some panel.
func hiddenNotes(panels []panel, key []legendEntry) []string {
	var notes []string
	for i, entry := range key {
		var outside []string
		points := 0
		for _, p := range panels {
			own := p.traces[i].points
			points += len(own)
			if !slices.ContainsFunc(own, func(at point) bool { return at.x >= p.x.min }) {
				outside = append(outside, p.title)
			}
		}
		if points == 0 {
			notes = append(notes, entry.title+" does not report this figure.")
		} else if len(outside) > 0 {
			notes = append(notes, fmt.Sprintf("%s lies outside the view in: %s.", entry.title, strings.Join(outside, ", ")))
		}
	}
	return notes
}

func envelopeNotes(grids [][]curve.Series) (notes []string) {
	for _, grid := range grids {
		if len(grid) > 1 {
			notes = append(notes, fmt.Sprintf("%s is the envelope of %d settings: the points that no other beats.", grid[0].Grid, len(grid)))
		}
	}
	return notes
}
