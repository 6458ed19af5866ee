package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/hvq/hvq/experiments/internal/claim"
	"github.com/hvq/hvq/experiments/internal/figure"
)

// summary has a row for each finding and a column for each source of data.
type summary struct {
	Sources  []string
	Findings []finding
	Tally    map[claim.Verdict]int
}

type finding struct {
	Text    string
	Section int        // the first that has a claim on it
	Cells   []verdicts // by source
}

// verdicts are those of all the claims behind one finding.
type verdicts []claim.Verdict

// Worst returns the verdict of the finding.
func (v verdicts) Worst() claim.Verdict { return slices.Max(v) }

// String is the worst verdict, with the share of the claims that have it if not all do.
func (v verdicts) String() string {
	if len(v) == 0 {
		return "-"
	}
	others := slices.DeleteFunc(slices.Clone(v), func(x claim.Verdict) bool { return x == v.Worst() })
	if len(others) == 0 {
		return v.Worst().String()
	}
	return fmt.Sprintf("%s (%d/%d)", v.Worst(), len(v)-len(others), len(v))
}

func summarize(sections []Section) summary {
	all := summary{Tally: map[claim.Verdict]int{}}
	for _, s := range sections {
		for _, o := range s.outcomes {
			if !slices.Contains(all.Sources, o.Source) {
				all.Sources = append(all.Sources, o.Source)
			}
		}
	}
	for i, s := range sections {
		for _, o := range s.outcomes {
			row := slices.IndexFunc(all.Findings, func(f finding) bool { return f.Text == o.Finding })
			if row < 0 {
				row, all.Findings = len(all.Findings), append(all.Findings, finding{o.Finding, i, make([]verdicts, len(all.Sources))})
			}
			cell := &all.Findings[row].Cells[slices.Index(all.Sources, o.Source)]
			*cell = append(*cell, o.Verdict)
			all.Tally[o.Verdict]++
		}
	}
	return all
}

// Summary prints each finding with its verdict on each source of data.
func Summary(w io.Writer, sections []Section) error {
	s := summarize(sections)
	if len(s.Findings) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nFinding")
	for _, source := range s.Sources {
		fmt.Fprint(table, "\t", figure.OneLine(source))
	}
	for _, f := range s.Findings {
		fmt.Fprint(table, "\n", figure.OneLine(f.Text))
		for _, cell := range f.Cells {
			fmt.Fprint(table, "\t", cell)
		}
	}
	var counts []string
	for _, verdict := range slices.Sorted(maps.Keys(s.Tally)) {
		counts = append(counts, fmt.Sprintf("%s %d", verdict, s.Tally[verdict]))
	}
	fmt.Fprintf(table, "\n\nA finding has the worst verdict of its claims; (1/3) says that one of three has it.\nAll claims: %s.\n",
		strings.Join(counts, ", "))
	return table.Flush()
}
