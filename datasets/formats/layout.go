package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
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
	delimiter rune
	header    []string // nil if there is none
	width     int
	sample    []record // the first rows of data; empty if there are none
}

// layoutHints is what the caller knows about a table.
type layoutHints struct {
	oneValue bool // a line is expected to hold one number, so "0,5" is a half
	byName   bool // columns are chosen by name, so there is a header
}

func detectLayout(s stream, hints layoutHints) (layout, error) {
	delimiter, records, err := detectDelimiter(s, hints)
	if err != nil {
		return layout{}, err
	}
	l := layout{delimiter: delimiter}
	start := slices.IndexFunc(records, isData)
	if start < 0 {
		return l, checkNoData(records)
	}
	if err = l.findHeader(records, start, hints); l.header != nil {
		return l, err
	}
	numbered, doubt := isNumberedHeader(records[start:], hints)
	if numbered {
		l.header, l.width, l.sample = records[start].cells, records[start].width(), records[start+1:]
		return l, nil
	}
	return l, cmp.Or(err, doubt)
}

// checkNoData accepts an empty file and a lone header.
func checkNoData(records []record) error {
	records = slices.DeleteFunc(records, record.isComment)
	if len(records) < 2 {
		return nil
	}
	return fmt.Errorf("has no plain numbers: line %d starts with %s; export numbers as text, separated by commas or tabs",
		records[1].line, quote(records[1].cells[0]))
}

var (
	// separatorLine is how Excel is told the delimiter.
	separatorLine = regexp.MustCompile(`^(?i)sep=([,;|])$`)
	oneList       = regexp.MustCompile(`^\[[^\]]*\]$`)
	digits        = regexp.MustCompile(`^[-+]?\d+$`)
)

// detectDelimiter takes the first delimiter that splits most lines into cells with a number among
// them. The comma comes late because it may be a decimal mark.
func detectDelimiter(s stream, hints layoutHints) (rune, []record, error) {
	lines, err := sample(s, noDelimiter)
	if len(lines) > 0 {
		first, last := lines[0].cells[0], lines[len(lines)-1].cells[0]
		switch stated := separatorLine.FindStringSubmatch(first); {
		case strings.ContainsRune(first, 0):
			return 0, nil, errors.New("is not text; give it the extension of its format")
		case stated != nil:
			records, err := sample(s, rune(stated[1][0]))
			return rune(stated[1][0]), records[min(1, len(records)):], err
		case oneList.MatchString(last):
			return noDelimiter, lines, err
		}
	}
	candidates := "\t;|, "
	if hints.oneValue {
		candidates = "\t;|,"
	}
	for _, delimiter := range candidates {
		records, splitErr := sample(s, delimiter)
		if splitsWell(records) && (delimiter != ',' || !hints.oneValue || !allDecimalCommas(records)) {
			return delimiter, records, splitErr
		}
		if delimiter == ',' && splitErr != nil && len(records) > 0 && len(records[len(records)-1].cells) > 1 {
			return 0, nil, splitErr
		}
	}
	return noDelimiter, lines, err
}

// sample returns the first records, along with the error that cut them short, if any.
func sample(s stream, delimiter rune) ([]record, error) {
	var records []record
	cells, bytes := 0, 0
	err := scanRecords(s, delimiter, func(r record) error {
		if r.isComment() && len(records) > 0 && records[len(records)-1].isComment() {
			records = records[:len(records)-1] // only the last of a block can be the header
		}
		r.cells = slices.Clone(r.cells)
		records = append(records, r)
		cells, bytes = cells+len(r.cells), bytes+len(r.cells[0])
		if len(records) == sampleRecords || len(records) > 2*maxTitles && (cells > sampleCells || bytes > probeBytes) {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return records, err
}

// splitsWell judges the records from the first that has a number, since titles need not split.
func splitsWell(records []record) bool {
	records = slices.DeleteFunc(slices.Clone(records), record.isComment)
	good := func(r record) bool { return len(r.cells) > 1 && slices.ContainsFunc(r.cells, isNumeric) }
	first := slices.IndexFunc(records, func(r record) bool { return slices.ContainsFunc(r.cells, isNumeric) })
	if first < 0 {
		return false
	}
	rest := len(records) - first
	return 2*len(slices.DeleteFunc(records[first:], func(r record) bool { return !good(r) })) >= rest
}

// allDecimalCommas reports whether every comma in a comma-split sample stands between two runs of digits.
func allDecimalCommas(records []record) bool {
	return !slices.ContainsFunc(records, func(r record) bool {
		return len(r.cells) > 1 && !r.isComment() && (len(r.cells) > 2 || !digits.MatchString(r.cells[0]) || !isNumeric(r.cells[0]+"."+r.cells[1]) || r.cells[1] == "")
	})
}

// isData reports whether a record near the top is a row, if a faulty one, and not a title or header.
func isData(r record) bool {
	if r.isComment() {
		return false
	}
	isWord := func(cell string) bool {
		return cell != "" && !brokenNumber.MatchString(cell) && !spreadsheetError.MatchString(cell)
	}
	return slices.ContainsFunc(r.cells, isNumeric) || !slices.ContainsFunc(r.cells, isWord)
}

// isNumberedHeader recognises the names 0, 1, 2… that pandas gives to the columns of an array.
func isNumberedHeader(records []record, hints layoutHints) (bool, error) {
	first, count, overNumbers := records[0], 0, false
	if len(records) < 2 || first.width() < 2 {
		return false, nil
	}
	next := records[1].cells
	for i, cell := range first.cells[:first.width()] {
		switch {
		case cell == strconv.Itoa(count):
			count++
		case isNumeric(cell):
			return false, nil
		case i < len(next) && isNumeric(next[i]):
			overNumbers = true
		}
	}
	fractions := slices.ContainsFunc(next, func(cell string) bool { return isNumeric(cell) && !isInteger(cell) })
	switch {
	case count > 0 && hints.byName, count > 0 && first.cells[0] == "" && overNumbers:
		return true, nil
	case count < 2:
		return false, nil
	case overNumbers, count > 3 && fractions:
		return true, nil
	}
	return false, fmt.Errorf("line %d counts 0, 1, … and may be pandas' column names or a row; "+
		"if names, choose them as FILE:0..%d, and if a row, put a header above it", first.line, count-1)
}

// findHeader looks among the records above the first row of data, which is records[start].
func (l *layout) findHeader(records []record, start int, hints layoutHints) error {
	first := records[start]
	l.width, l.sample = first.width(), records[start:]
	if start > maxTitles {
		return fmt.Errorf("has no number before line %d; remove the text above the header", first.line)
	}
	fits := func(r record) bool { return r.width() >= first.width() && r.width() <= len(first.cells) }
	// What follows a header is data even if it has no number. Above one column, titles fit too, and
	// are told by their spaces.
	at := slices.IndexFunc(records[:start], func(r record) bool {
		return fits(r) && !r.isComment() && (first.width() > 1 || !strings.Contains(r.cells[0], " "))
	})
	if at < 0 && start > 0 && fits(records[start-1]) {
		at = start - 1
	}
	if at >= 0 && hints.oneValue && first.width() == 1 && strings.ContainsFunc(records[at].cells[0], unicode.IsDigit) {
		l.sample = records[at:] // "sku17" is a faulty value rather than a name
		return nil
	}
	if at >= 0 {
		l.header, l.width, l.sample = records[at].cells, records[at].width(), records[at+1:]
		l.header[0] = strings.TrimPrefix(l.header[0], "# ")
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
