package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

const (
	// The layout of a table is judged by its first sampleRecords records, or by fewer long ones.
	sampleRecords = 100
	sampleCells   = 1 << 17
	// maxTitles bounds the lines of text above a header, lest a table of words pass for titles.
	maxTitles = 8
)

// layout is how a text file arranges its table.
type layout struct {
	dialect
	header []string // nil if there is none
	width  int
	top    int      // the line of the header or of the last title, below which the rows start
	lone   sighting // the only line of a file without rows
	sample []record // the first rows of data; empty if there are none
}

// layoutHints is what the caller knows about a table.
type layoutHints struct {
	oneValue bool // a line is expected to hold one number, so "0,5" is a half
	selector string
}

// byName reports whether columns are chosen by name, so that there is a header.
func (h layoutHints) byName() bool { return h.selector != "" && !strings.HasPrefix(h.selector, "#") }

func detectLayout(s stream, hints layoutHints) (layout, error) {
	first := detectDialect(s, hints)
	if first.err != nil {
		return layout{}, first.err
	}
	l, records := layout{dialect: first.dialect, top: first.top}, first.records
	start := slices.IndexFunc(records, isData)
	if start < 0 {
		err := l.checkNoData(records)
		return l, err
	}
	err := l.findHeader(records, start, hints)
	if l.header != nil {
		return l, err
	}
	numbered, doubt := isNumberedHeader(records[start:], hints)
	if numbered {
		l.setHeader(records, start)
		return l, nil
	}
	return l, cmp.Or(err, doubt)
}

func (l *layout) setHeader(records []record, at int) {
	l.header, l.width, l.top, l.sample = records[at].cells, records[at].width(), records[at].line, records[at+1:]
	l.header[0] = strings.TrimPrefix(l.header[0], "# ")
}

// wordsError is for a file that starts with words instead of numbers, and has one of them.
type wordsError struct {
	sighting
	message string
}

func (e wordsError) Error() string { return e.message }

// checkNoData accepts an empty file and a lone header.
func (l *layout) checkNoData(records []record) error {
	records = slices.DeleteFunc(records, record.isComment)
	if len(records) == 0 {
		return nil
	}
	last := records[min(1, len(records)-1)]
	word := sighting{last.line, last.cells[0]}
	if len(records) == 1 {
		l.lone = word
		return nil
	}
	return wordsError{word, fmt.Sprintf("has no plain numbers: line %d starts with %s; export numbers as text, separated by commas or tabs",
		word.line, quote(word.cell))}
}

// sample returns the first records in a dialect.
func sample(s stream, d dialect) split {
	var records []record
	cells, bytes := 0, 0
	err := scanRecords(s, d, func(r record) error {
		if r.width() == 0 {
			return nil
		}
		if r.isComment() && len(records) > 0 && records[len(records)-1].isComment() {
			records = records[:len(records)-1] // only the last of a block can be the header
		}
		r.cells = slices.Clone(r.cells)
		records, cells = append(records, r), cells+len(r.cells)
		for _, cell := range r.cells {
			bytes += len(cell)
		}
		long, huge := cells > sampleCells || bytes > probeBytes, cells > 2*maxRecordCells || bytes > maxRecordBytes
		if len(records) == sampleRecords || long && len(records) > 2*maxTitles || huge && len(records) > 1 {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return split{dialect: d, records: records, err: err}
}

// isData reports whether a record near the top is a row, if a faulty one, and not a title or header.
func isData(r record) bool {
	return !r.isComment() && (r.hasNumber() || !slices.ContainsFunc(r.cells, isWord))
}

// findHeader looks among the records above the first row of data, which is records[start].
func (l *layout) findHeader(records []record, start int, hints layoutHints) error {
	first := records[start]
	l.width, l.sample = first.width(), records[start:]
	if start > 0 {
		l.top = records[start-1].line
	}
	if start > maxTitles {
		return wordsError{sighting{records[1].line, records[1].cells[0]}, fmt.Sprintf("has no number before line %d; remove the text above the header", first.line)}
	}
	fits := first.fitsUnder
	// What follows a header is data even if it has no number. Above one column, titles fit too, and
	// are told by their spaces.
	at := slices.IndexFunc(records[:start], func(r record) bool {
		return fits(r) && !r.isComment() && (first.width() > 1 || !strings.Contains(r.cells[0], " "))
	})
	if at < 0 && start > 0 && fits(records[start-1]) {
		at = start - 1
	}
	if at >= 0 && hints.oneValue && first.width() == 1 && strings.ContainsFunc(records[at].cells[0], unicode.IsDigit) {
		l.sample, l.top = records[at:], records[at].line-1 // "sku17" is a faulty value rather than a name
		return nil
	}
	if at >= 0 {
		l.setHeader(records, at)
		return nil
	}
	for _, above := range records[:start] {
		if above.isComment() {
			continue
		}
		if above.width() > 1 || l.delimiter == ',' && first.width() == 2 && allDecimalCommas(l.sample) {
			return fmt.Errorf("line %d has %d names but line %d has %d cells; name every column, use decimal points, "+
				"and start a title with \"# \"", above.line, above.width(), first.line, first.width())
		}
	}
	return nil
}
