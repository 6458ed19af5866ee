package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
)

// timingNotes says how and where the timings were taken.
func timingNotes(p spec.Plot, sets []curve.Set, run store.Run) []string {
	var notes []string
	first := sets[0].Series[0].First
	if p.Y == spec.QPS || slices.Contains(p.Metrics, spec.QPS) {
		notes = append(notes, searchNote(p, sets[0], run))
	}
	if slices.Contains(p.Metrics, spec.BuildTime) || slices.Contains(p.Metrics, spec.BuildPerObject) {
		notes = append(notes, "Builds are timed once, on "+plural(first.BuildThreads, "thread")+".")
	}
	switch {
	case len(notes) == 0 || len(run.CPUs) == 0:
		return notes
	case len(run.CPUs) == 1:
		return append(notes, "CPU: "+run.CPUs[0]+".")
	}
	return append(notes, "Timings come from different CPUs and may not be comparable: "+strings.Join(run.CPUs, "; ")+".")
}

func searchNote(p spec.Plot, set curve.Set, run store.Run) string {
	usual := slices.Min(each(set.Series, func(s curve.Series) int { return s.First.Threads }))
	note := "QPS on " + plural(usual, "thread")
	for _, s := range set.Series {
		if s.First.Threads != usual {
			note += fmt.Sprintf(" (%s: %d)", s.Label, s.First.Threads)
		}
	}
	switch {
	case run.Repeats < 2:
		return note + ", timed once."
	case p.Kind == spec.Table:
		return fmt.Sprintf("%s, median of %d repeats.", note, run.Repeats)
	}
	return fmt.Sprintf("%s, median of %d repeats; whiskers span the repeats.", note, run.Repeats)
}

// queryNotes names the methods that ran fewer queries than the others.
func queryNotes(set curve.Set) []string {
	var notes []string
	for _, s := range set.Series {
		if s.First.Swept() && s.First.Queries < set.Queries {
			notes = append(notes, fmt.Sprintf("%s ran %s of the queries.", s.Title(), count(s.First.Queries)))
		}
	}
	return notes
}

// meanNotes explains the single figure that stands for all the α intervals.
func meanNotes(p spec.Plot, sets []curve.Set) []string {
	if n := len(sets[0].Intervals); needsQueries(p) && n > 1 {
		return []string{fmt.Sprintf("Search figures are geometric means of %d α intervals.", n)}
	}
	return nil
}

// describe formats a gauge's reading of a series, and says so if the recall is not reached.
func describe(g curve.Gauge, set curve.Set, s curve.Series) string {
	switch missed := g.Missed(set, s); missed {
	case 0:
		return g.Of(set, s).Short()
	case len(set.Intervals):
		return "not reached"
	default:
		return fmt.Sprintf("%s (not reached in %d of %d)", g.Of(set, s).Short(), missed, len(set.Intervals))
	}
}
