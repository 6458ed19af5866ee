package formats

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// table is the chosen columns of a text file.
type table struct {
	stream
	layout
	columns []int
	// skippedEmpty says that a scan has passed over a line of empty cells.
	skippedEmpty bool
}

var (
	// unnamed is the header of pandas' index, as first saved and after being read back.
	unnamed    = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?)?$`)
	totalLabel = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum|average|mean):?$`)
	idName     = regexp.MustCompile(`^(?i:#|id|ids|idx|index|row|rowid|key|level_\d|.*[_ ]id)$`)
)

func openTable(src *source, oneValue bool) (*table, error) {
	l, err := detectLayout(src.stream, layoutHints{oneValue: oneValue && src.selector == "", selector: src.selector})
	if _, wordy := errors.AsType[wordsError](err); wordy || err == nil && l.delimiter == noDelimiter && l.header != nil {
		if named, found := namedLayout(src); found && (wordy || named.width > 1) {
			l, err = named, nil
		}
	}
	if err != nil {
		return nil, err
	}
	t := &table{stream: src.stream, layout: l}
	t.sample = slices.DeleteFunc(t.sample, t.skips)
	switch {
	case len(t.sample) == 0:
	case src.selector != "":
		t.columns, err = selectColumns(src.selector, t.find)
	default:
		t.columns = sequence(t.indexColumns(), t.width)
	}
	return t, err
}

// skips reports whether a record below the header is a comment. One as wide as a row may be a row.
func (t *table) skips(r record) bool {
	return r.hasHash() && (t.width == 1 || r.width() != t.width)
}

// indexColumns counts the unnamed columns on the left.
func (t *table) indexColumns() int {
	if t.header == nil {
		return 0
	}
	return max(0, slices.IndexFunc(t.header[:t.width], func(name string) bool { return !unnamed.MatchString(name) }))
}

// find resolves a name, exactly or else in any case, or a position such as #2.
func (t *table) find(name string) ([]int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		found := slices.DeleteFunc(sequence(0, min(t.width, len(t.header))), func(i int) bool { return !same(t.header[i], name) })
		if len(found) > 1 {
			return nil, fmt.Errorf("has %d columns named %q; choose one by position, such as #%d", len(found), name, found[0]+1)
		}
		if len(found) == 1 {
			return found, nil
		}
	}
	number, isPosition := strings.CutPrefix(name, "#")
	if n, err := strconv.Atoi(number); isPosition && err == nil && n >= 1 && n <= t.width {
		return []int{n - 1}, nil
	}
	switch {
	case t.header == nil || isPosition:
		return nil, fmt.Errorf("has no column %q; without names in a header, choose by position, from #1 to #%d", name, t.width)
	case !utf8.ValidString(strings.Join(t.header, "")):
		return nil, fmt.Errorf("has no column %q, and its header is not UTF-8; save it as UTF-8, or choose by position, such as #1", name)
	}
	return nil, fmt.Errorf("has no column %q; its columns are %s", name, quoteAll(t.header[:t.width]))
}

// names returns the header's names for the chosen columns.
func (t *table) names() (names []string) {
	for _, c := range t.columns {
		names = append(names, t.header[c])
	}
	return names
}

// label names a column in an error.
func (t *table) label(column int) string {
	if t.header != nil && t.header[column] != "" {
		return "column " + quote(t.header[column])
	}
	return fmt.Sprintf("column #%d", column+1)
}

// checkAllCoordinates guards against reading every column when one is not a coordinate.
func (t *table) checkAllCoordinates() error {
	const cure = "choose the columns, as in FILE:NAME,NAME or FILE:#2..#5"
	if len(t.columns) < 2 {
		return nil
	}
	for _, c := range t.columns {
		switch {
		case !slices.ContainsFunc(t.sample, func(r record) bool { return c < len(r.cells) && isNumeric(r.cells[c]) }):
			first := t.sample[0]
			return fmt.Errorf("%s holds no plain numbers (line %d has %s); %s", t.label(c), first.line, quote(first.cells[min(c, len(first.cells)-1)]), cure)
		case t.header != nil && (idName.MatchString(t.header[c]) || unnamed.MatchString(t.header[c])), c == t.columns[0] && t.countsRows(c):
			return fmt.Errorf("%s looks like an index or id, not a coordinate; %s", t.label(c), cure)
		}
	}
	return nil
}

// countsRows reports whether a column holds distinct whole numbers that either go up by one, or
// stand beside columns that all have fractions, as the index of a shuffled or filtered table does.
func (t *table) countsRows(column int) bool {
	var numbers []int64
	for _, r := range t.sample {
		if column >= len(r.cells) {
			return false
		}
		n, err := strconv.ParseInt(r.cells[column], 10, 64)
		if err != nil || n < 0 || slices.Contains(numbers, n) {
			return false
		}
		numbers = append(numbers, n)
	}
	if len(numbers) < 2 {
		return false
	}
	consecutive := slices.IsSorted(numbers) && numbers[len(numbers)-1]-numbers[0] == int64(len(numbers)-1)
	allWhole := func(c int) bool {
		return !slices.ContainsFunc(t.sample, func(r record) bool { return c < len(r.cells) && !isInteger(r.cells[c]) })
	}
	return consecutive || !slices.ContainsFunc(t.columns[1:], allWhole)
}

// scan visits the rows of data, each of which has a cell for every column.
func (t *table) scan(s stream, visit func(record) error) error {
	if len(t.sample) == 0 {
		return nil
	}
	var total sighting
	err := scanRecords(s, t.dialect, func(r record) error {
		if isRow, err := t.isRowAt(r); !isRow {
			return err
		}
		if len(r.cells) < t.width || r.width() > t.width {
			return fmt.Errorf("line %d (starting with %s) is %d wide, but the table has %d columns; correct or remove the line",
				r.line, quote(r.cells[0]), r.width(), t.width)
		}
		if total = (sighting{}); totalLabel.MatchString(r.cells[0]) {
			total = sighting{r.line, r.cells[0]}
		}
		return visit(r)
	})
	switch {
	case errors.Is(err, errEnough):
		return nil
	case err == nil && total.line > 0:
		return fmt.Errorf("line %d ends the table with %s and looks like a summary; remove it, or rename it if it is a row", total.line, quote(total.cell))
	}
	return err
}

func (t *table) cellError(r record, column int, err error) error {
	if t.width == 1 {
		return fmt.Errorf("line %d %w", r.line, err)
	}
	return fmt.Errorf("line %d, %s %w", r.line, t.label(column), err)
}
