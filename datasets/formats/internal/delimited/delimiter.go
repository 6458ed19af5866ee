package delimited

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets/formats/internal/lines"
	"github.com/hvq/hvq/datasets/formats/internal/numeral"
	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// delimiters are in the order of preference among equals. The comma comes late because it may be a
// decimal mark, and the space last because it also pads cells.
const delimiters = "\t;|, "

// separatorLine is how Excel is told the delimiter.
var separatorLine = regexp.MustCompile(`^(?i)sep=([,;|])$`)

// detectDialect finds how a file's lines divide into cells. The error of the split that it returns
// is the file's.
func detectDialect(in table.Input) split {
	whole := sample(in, dialect{delimiter: noDelimiter})
	if n := len(whole.records); n > 0 {
		first, last := whole.records[0].cells[0], whole.records[n-1].cells[0]
		for i := n - 1; i > 0 && numeral.IsMissing(last); i-- {
			last = whole.records[i-1].cells[0]
		}
		switch stated := separatorLine.FindStringSubmatch(first); {
		case strings.ContainsRune(first, 0):
			return split{err: lines.ErrNotText}
		case stated != nil:
			told := sample(in, dialect{delimiter: stated[1][0]})
			told.records, told.top = told.records[min(1, len(told.records)):], whole.records[0].line
			return told
		case numeral.IsOneList([]byte(last)):
			return whole
		}
	}
	best, found := bestSplit(in)
	switch {
	case !found && best.err != nil:
		return best
	case !found:
		return whole
	case best.delimiter == ' ':
		return best.asWordVectors(in)
	}
	return best
}

// bestSplit tries every delimiter. If none gives a table, the split holds what may be the reason.
func bestSplit(in table.Input) (best split, found bool) {
	var bestFit fit
	var rival byte
	var reason error
	for _, delimiter := range []byte(delimiters) {
		if delimiter == ' ' && expectsOne(in) {
			continue
		}
		next := sample(in, dialect{delimiter: delimiter})
		if !splitsWell(next.records) || delimiter == ',' && expectsOne(in) && allDecimalCommas(next.records) {
			if n := len(next.records); errors.Is(next.err, errTooWide) || delimiter == ',' && n > 0 && len(next.records[n-1].cells) > 1 {
				reason = cmp.Or(reason, next.err)
			}
			continue
		}
		switch nextFit := next.fit(in); {
		case !found, nextFit.rows > 2*bestFit.rows:
			best, bestFit, found, rival = next, nextFit, true, 0
		case bestFit.rows > 2*nextFit.rows, delimiter == ' ' && (bestFit.named || !nextFit.named):
		case nextFit.compare(bestFit) > 0:
			best, bestFit, rival = next, nextFit, 0
		case nextFit.compare(bestFit) == 0 && nextFit.mixed > 0 && best.delimiter != '\t':
			rival = delimiter
		}
	}
	switch {
	case !found:
		return split{err: reason}, false
	case rival != 0:
		return split{err: fmt.Errorf("has cells that may end at %q or at %q; say which in a first line such as sep=%c", best.delimiter, rival, rival)}, false
	}
	return best, true
}

// splitsWell judges the records from the first that has a number, since titles need not split.
func splitsWell(records []record) bool {
	records = withoutComments(records)
	first := slices.IndexFunc(records, record.hasNumber)
	isRow := func(r record) bool {
		return r.isRow() || records[first].isRow() && len(r.cells) == len(records[first].cells) && slices.ContainsFunc(r.cells, numeral.IsMissing)
	}
	return first >= 0 && 2*countFunc(records[first:], isRow) >= len(records)-first
}

func withoutComments(records []record) []record {
	return slices.DeleteFunc(slices.Clone(records), record.isComment)
}

func countFunc[T record | string](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

// fit is the evidence for a delimiter, which another that only occurs inside cells lacks.
type fit struct {
	rows    float64 // the share of records that split into cells with a number among them
	named   bool    // a line above the rows has the names that the spec chooses
	headed  bool    // a line above the rows is as wide as they are
	regular bool    // all rows are equally wide
	mixed   float64 // the cells in a row that are no number and hold another delimiter
	points  bool    // such a cell holds a point, as when it has swallowed numbers
}

// fit judges a split that splitsWell.
func (s split) fit(in table.Input) fit {
	start := slices.IndexFunc(s.records, func(r record) bool { return !r.isComment() && r.hasNumber() })
	above, rows := s.records[:start], withoutComments(s.records[start:])
	f := fit{
		rows:    float64(countFunc(rows, record.isRow)) / float64(len(withoutComments(s.records))),
		named:   slices.ContainsFunc(above, func(r record) bool { return r.namedBy(in) > 0 }),
		headed:  rows[0].isRow() && slices.ContainsFunc(above, rows[0].fitsUnder),
		regular: !slices.ContainsFunc(rows, func(r record) bool { return len(r.cells) != len(rows[0].cells) }),
	}
	others := strings.NewReplacer(" ", "", string(s.delimiter), "").Replace(delimiters)
	for _, r := range rows {
		for _, cell := range r.cells {
			if strings.ContainsAny(cell, others) && !numeral.IsNumeric(cell) {
				f.mixed, f.points = f.mixed+1, f.points || strings.Contains(cell, ".")
			}
		}
	}
	f.mixed /= float64(len(rows))
	return f
}

// compare is positive if f is the better fit.
func (f fit) compare(other fit) int {
	return cmp.Or(
		compareBool(f.named, other.named), compareBool(f.headed, other.headed), compareBool(f.regular, other.regular),
		cmp.Compare(other.mixed, f.mixed), compareBool(other.points, f.points),
	)
}

func compareBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// asWordVectors adapts a split at spaces to files whose rows start with a word, as GloVe's do: the
// word may be "#", and word2vec and fastText put the count and the dimension on the first line.
func (s split) asWordVectors(in table.Input) split {
	rows := slices.DeleteFunc(slices.Clone(s.records), func(r record) bool { return r.hasHash() || !r.isRow() })
	at := slices.IndexFunc(rows, func(r record) bool { return !numeral.IsNumeric(r.cells[0]) && r.width() == rows[len(rows)-1].width() })
	if at < 0 {
		return s
	}
	width := rows[at].width()
	s = sample(in, dialect{delimiter: ' ', labelledWidth: width})
	if len(s.records) > 1 && width > 2 {
		if first := s.records[0]; first.width() == 2 && isInteger(first.cells[0]) && first.cells[1] == fmt.Sprint(width-1) {
			s.records, s.top = s.records[1:], first.line
		}
	}
	return s
}

// allDecimalCommas reports whether every comma in a comma-split sample stands between two runs of digits.
func allDecimalCommas(records []record) bool {
	return !slices.ContainsFunc(records, func(r record) bool {
		return len(r.cells) > 1 && !r.isComment() && (len(r.cells) > 2 || !numeral.Digits.MatchString(r.cells[0]) || !numeral.IsNumeric(r.cells[0]+"."+r.cells[1]) || r.cells[1] == "")
	})
}
