package formats

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/hvq/hvq/internal/textfile"
)

// noDelimiter makes each line one cell: it is a control character that text does not hold.
const noDelimiter = '\x1f'

// record is a line of a table that is not blank, or several where a quoted cell spans them.
type record struct {
	line  int
	cells []string // trimmed of space
	atTop bool     // nothing but comments comes before it
}

// width is the number of cells without the empty ones that spreadsheets pad a line with.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// isComment reports whether a record is surely a comment. Below the top, one with several cells may
// be a row whose label starts with a hash.
func (r record) isComment() bool { return r.hasHash() && (r.atTop || r.width() == 1) }

// hasHash leaves out "#N/A" and its kin, and "#" as the name of a column.
func (r record) hasHash() bool {
	first := r.cells[0]
	return strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "#") && r.width() == 1 && !spreadsheetError.MatchString(first)
}

// scanRecords visits the records of s until visit fails. Their cells are reused between calls.
func scanRecords(s stream, delimiter rune, visit func(record) error) error {
	in, err := s.open()
	if err != nil {
		return err
	}
	r := csv.NewReader(lineFeeds{bufio.NewReader(textfile.NewReader(in))})
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = delimiter, -1, true
	r.TrimLeadingSpace = delimiter != '\t'
	// Writers of tab-separated text commonly leave quotes unescaped.
	r.LazyQuotes = delimiter == '\t' || delimiter == ' ' || delimiter == noDelimiter
	for atTop := true; ; {
		rec, err := nextRecord(r)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && rec.width() > 0 {
			rec.atTop = atTop
			atTop = atTop && rec.isComment()
			err = visit(rec)
		}
		if err != nil {
			return err
		}
	}
}

func nextRecord(r *csv.Reader) (record, error) {
	cells, err := r.Read()
	if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
		return record{}, quoteError(syntax.StartLine)
	}
	if err != nil {
		return record{}, err
	}
	line, _ := r.FieldPos(0)
	for i, cell := range cells {
		// With lazy quotes, a quote that is not closed would swallow the rows after it.
		if r.LazyQuotes && strings.Contains(cell, "\n") && (r.Comma != '\t' || strings.Contains(cell, "\t")) {
			return record{}, quoteError(line)
		}
		cells[i] = strings.TrimFunc(cell, isPadding)
	}
	if r.Comma == ' ' && len(cells) > 1 && cells[0] == "#" {
		cells = cells[1:]
		cells[0] = "# " + cells[0]
	}
	return record{line: line, cells: cells}, nil
}

func quoteError(line int) error {
	return fmt.Errorf(`line %d has a stray or unclosed quote; put the cell in quotes and write " as "" inside it`, line)
}

// isPadding includes the invisible marks that pasting and joining files leave, and DOS's end of file.
func isPadding(c rune) bool {
	return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B' || c == '\x1a'
}

// lineFeeds turns a carriage return that ends a line by itself into a line feed.
type lineFeeds struct{ r *bufio.Reader }

func (l lineFeeds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	for i, c := range p[:n] {
		if c != '\r' {
			continue
		}
		next := p[i+1 : n]
		if len(next) == 0 {
			next, _ = l.r.Peek(1) // textfile repeats an error on the next Read
		}
		if len(next) == 0 || next[0] != '\n' {
			p[i] = '\n'
		}
	}
	return n, err
}
