package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/hvq/hvq/experiments/internal/figure"
	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/textfile"
)

var figureText = regexp.MustCompile(`^([≥≤] )?[0-9,.]+\*?$`)

// writeCSV writes figures without thousands separators, and text so that no spreadsheet runs it.
func writeCSV(path string, t figure.Table) error {
	records := [][]string{t.Header}
	for _, row := range t.Rows {
		record := slices.Clone(row)
		for i, cell := range record {
			if i >= t.TextColumns && figureText.MatchString(cell) {
				cell = strings.ReplaceAll(cell, ",", "")
			}
			record[i] = textfile.Inert(cell)
		}
		records = append(records, record)
	}
	return atomicfile.Write(path, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(records) })
}

func markdown(title string, t figure.Table, notes []string) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "# %s\n\n", escapeMarkdown(title))
	line := func(cells []string) {
		for _, cell := range cells {
			fmt.Fprintf(&out, "| %s ", escapeMarkdown(cell))
		}
		out.WriteString("|\n")
	}
	line(t.Header)
	out.WriteString(strings.Repeat("|---", t.TextColumns) + strings.Repeat("|--:", len(t.Header)-t.TextColumns) + "|\n")
	for _, row := range t.Rows {
		line(row)
	}
	if len(notes) > 0 {
		fmt.Fprintf(&out, "\n%s\n", escapeMarkdown(strings.Join(notes, " ")))
	}
	return out.Bytes()
}

func escapeMarkdown(s string) string {
	var out strings.Builder
	for _, r := range figure.OneLine(s) {
		if strings.ContainsRune("\\`*_[]<>|&~$#", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
