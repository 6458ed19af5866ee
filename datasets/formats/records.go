package formats

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

// noDelimiter makes each line one cell: it is a control character that text does not hold.
const noDelimiter = '\x1f'

// record is a line of a table that is not blank, or several where a quoted cell spans them.
type record struct {
	line  int
	cells []string // trimmed of space
	atTop bool     // nothing but comments comes before it
	// blankAbove is the first blank line between the previous record and this one, or 0.
	blankAbove int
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

func (r record) hasNumber() bool { return slices.ContainsFunc(r.cells, isNumeric) }

// isRow reports whether a record has several cells, and a number among them.
func (r record) isRow() bool { return len(r.cells) > 1 && r.hasNumber() }

// fitsUnder reports whether header has a name for each cell of r that is not padding.
func (r record) fitsUnder(header record) bool {
	return header.width() >= r.width() && header.width() <= len(r.cells)
}

// dialect is how the lines of a file divide into cells.
type dialect struct {
	delimiter rune
	// labelledWidth is the width of space-separated rows that start with a word, or else 0.
	labelledWidth int
	verbatim      bool // cells keep their spaces
}

// scanRecords visits the records of s until visit fails. Their cells are reused between calls.
func scanRecords(s stream, d dialect, visit func(record) error) error {
	in, err := s.open()
	if err != nil {
		return err
	}
	lines := newLineReader(in, d.delimiter)
	next := d.delimitedRecords(lines)
	if d.delimiter == ' ' {
		next = d.spacedRecords(lines)
	}
	var garbage garbageMeter
	for atTop := true; ; {
		garbage.add(lines.record.bytes)
		lines.record = recordSize{}
		rec, err := next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		switch {
		case err != nil:
		case rec.width() == 0 && len(rec.cells) < 2 && !bytes.Contains(lines.line, []byte(`""`)):
			lines.blank = cmp.Or(lines.blank, rec.line)
		default:
			rec.atTop, rec.blankAbove, lines.blank = atTop, lines.blank, 0
			atTop = atTop && (rec.width() == 0 || rec.isComment())
			err = visit(rec)
		}
		if err != nil {
			return err
		}
	}
}

func (d dialect) delimitedRecords(lines *lineReader) func() (record, error) {
	r := csv.NewReader(lines)
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = d.delimiter, -1, true
	r.TrimLeadingSpace = d.delimiter != '\t' && !d.verbatim
	// Writers of tab-separated text commonly leave quotes unescaped.
	r.LazyQuotes = d.delimiter == '\t' || d.delimiter == noDelimiter
	return func() (record, error) {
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
			if r.LazyQuotes && strings.Contains(cell, "\n") && (r.Comma != '\t' || strings.Contains(cell, "\t")) && !isOneList(cell) {
				return record{}, quoteError(line)
			}
			if !d.verbatim {
				cells[i] = strings.TrimFunc(cell, isPadding)
			}
		}
		return record{line: line, cells: cells}, nil
	}
}

// spacedRecords splits each line by itself, since words such as " and "no stand unescaped in such files.
func (d dialect) spacedRecords(lines *lineReader) func() (record, error) {
	var cells []string
	return func() (record, error) {
		line, err := lines.next()
		if err != nil {
			return record{}, err
		}
		if cells = splitAtSpaces(cells[:0], string(line)); len(cells) > maxRecordCells {
			return record{}, fmt.Errorf("line %d %w", lines.number, errTooWide)
		}
		if len(cells) > 1 && cells[0] == "#" && (len(cells) != d.labelledWidth || countFunc(cells, isNumeric) < len(cells)-1) {
			cells[1] = "# " + cells[1]
			return record{line: lines.number, cells: cells[1:]}, nil
		}
		return record{line: lines.number, cells: cells}, nil
	}
}

// splitAtSpaces stops one cell past maxRecordCells. A quote that its line does not close is plain text.
func splitAtSpaces(cells []string, line string) []string {
	line = strings.TrimRightFunc(line, isPadding)
	for closable := true; len(cells) <= maxRecordCells; {
		if line = strings.TrimLeft(line, " \t"); line == "" {
			break
		}
		cell, rest, _ := strings.Cut(line, " ")
		if closable && line[0] == '"' {
			var inside, after string
			if inside, after, closable = strings.Cut(line[1:], `" `); !closable {
				inside, closable = strings.CutSuffix(line[1:], `"`)
			}
			if closable {
				cell, rest = strings.ReplaceAll(inside, `""`, `"`), after
			}
		}
		cells, line = append(cells, strings.TrimFunc(cell, isPadding)), rest
	}
	return cells
}

func quoteError(line int) error {
	return fmt.Errorf(`line %d has a stray or unclosed quote; put the cell in quotes and write " as "" inside it`, line)
}

// isPadding includes the invisible marks that pasting and joining files leave, and DOS's end of file.
func isPadding(c rune) bool {
	return unicode.IsSpace(c) || c == '\uFEFF' || c == '\u200B' || c == '\x1a'
}
