package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hvq/hvq/experiments/internal/claim"
	"github.com/hvq/hvq/experiments/internal/figure"
)

// summary has a row for each finding and a column for each source of data.
type summary struct {
	Title    string
	Sources  []string
	Findings []finding
	Tally    map[claim.Verdict]int
}

type finding struct {
	Text, Bounds, Paper string
	Section             int    // the first that has a claim on it
	Cells               []cell // by source
}

// cell holds the outcomes of all the claims behind one finding.
type cell []claim.Outcome

// Worst returns the outcome that decides the finding.
func (c cell) Worst() claim.Outcome {
	return slices.MaxFunc(c, func(a, b claim.Outcome) int { return cmp.Compare(a.Verdict, b.Verdict) })
}

// Verdict is the worst one, with the share of the claims that have it if not all do.
func (c cell) Verdict() string {
	worst := c.Worst().Verdict
	if others := slices.DeleteFunc(slices.Clone(c), func(o claim.Outcome) bool { return o.Verdict == worst }); len(others) > 0 {
		return fmt.Sprintf("%s (%d/%d)", worst, len(c)-len(others), len(c))
	}
	return worst.String()
}

// Figure is that of the deciding comparison, with its interval.
func (c cell) Figure() string { return c.Worst().Decisive.Estimate.Compact() }

// summarize keeps a paper's claims apart from the others, so that ours cannot flatter its tally.
func summarize(sections []Section) []summary {
	var sources []string
	for _, s := range sections {
		for _, o := range s.outcomes {
			if !slices.Contains(sources, o.Source) {
				sources = append(sources, o.Source)
			}
		}
	}
	published := summary{Title: "The paper's claims", Sources: sources, Tally: map[claim.Verdict]int{}}
	own := summary{Title: "Our own claims", Sources: sources, Tally: map[claim.Verdict]int{}}
	for i, s := range sections {
		for _, o := range s.outcomes {
			if o.Paper != "" {
				published.add(o, i)
			} else {
				own.add(o, i)
			}
		}
	}
	return slices.DeleteFunc([]summary{published, own}, func(s summary) bool { return len(s.Findings) == 0 })
}

func (s *summary) add(o claim.Outcome, section int) {
	row := slices.IndexFunc(s.Findings, func(f finding) bool { return f.Text == o.Finding && f.Bounds == o.Bounds })
	if row < 0 {
		row = len(s.Findings)
		s.Findings = append(s.Findings, finding{o.Finding, o.Bounds, o.Paper, section, make([]cell, len(s.Sources))})
	}
	at := &s.Findings[row].Cells[slices.Index(s.Sources, o.Source)]
	*at = append(*at, o)
	s.Tally[o.Verdict]++
}

// Summary prints each finding, and below it the verdict and the deciding figure on each source of data.
func Summary(w io.Writer, sections []Section) error {
	out, summaries := bufio.NewWriter(w), summarize(sections)
	for _, s := range summaries {
		s.print(out)
	}
	if len(summaries) > 0 {
		fmt.Fprint(out, "\nEach figure is the ratio that decides its claim, with its 95 % confidence interval. The report has all the others.\n")
	}
	for _, s := range summaries {
		fmt.Fprintf(out, "%s: %s.\n", s.Title, s.counts())
	}
	return out.Flush()
}

func (s summary) print(w io.Writer) {
	rows := [][]string{slices.Clone(s.Sources)}
	for _, f := range s.Findings {
		row := slices.Repeat([]string{"-"}, len(f.Cells))
		for i, c := range f.Cells {
			if len(c) > 0 {
				row[i] = c.Verdict() + " " + c.Figure()
			}
		}
		rows = append(rows, row)
	}
	lines := aligned(rows)
	fmt.Fprintf(w, "\n%s\n    %s\n", s.Title, lines[0])
	for i, f := range s.Findings {
		heading := strings.TrimSuffix(fmt.Sprintf("%s: %s [%s]", f.Text, f.Bounds, f.Paper), " []")
		fmt.Fprintf(w, "  %s\n    %s\n", figure.OneLine(heading), lines[i+1])
	}
}

// aligned joins the cells of each row, so that the columns line up even with other lines between the rows.
func aligned(rows [][]string) []string {
	lines := make([]string, len(rows))
	for column := range rows[0] {
		width := 0
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(row[column]))
		}
		for i, row := range rows {
			lines[i] += fmt.Sprintf("%-*s", width+3, figure.OneLine(row[column]))
		}
	}
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return lines
}

func (s summary) counts() string {
	var counts []string
	for _, verdict := range slices.Sorted(maps.Keys(s.Tally)) {
		counts = append(counts, fmt.Sprintf("%s %d", verdict, s.Tally[verdict]))
	}
	return strings.Join(counts, ", ")
}
