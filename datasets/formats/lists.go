package formats

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// ErrNotIDs is wrapped by the error of [ReadIDs] and [ReadIDList] for a file that holds text instead of
// whole numbers, which [ReadKeys] may take.
var ErrNotIDs = errors.New("these look like string keys, not whole-number ids")

var (
	errNoIDColumn = errors.New("ids must be text with one a line, or one column of integers in a table or an array")
	errStringIDs  = fmt.Errorf("holds strings: %w", ErrNotIDs)
)

// ReadIDs returns the ids in a text file that has one a line, whatever its extension, or in one
// column of whole numbers in a table or an array. A text file without ids gives an empty slice
// that is not nil.
func ReadIDs(spec string) ([]uint64, error) { return withSource(spec, (*source).ids) }

// IDList is the ids in a file, and whether the first is sure to be one.
type IDList struct {
	IDs []uint64
	// Doubt is set if the first id may be a header instead: the 0 that pandas writes above a column
	// without a name, in a .csv or .tsv file. It names the file and the cure for either case.
	Doubt error
}

// ReadIDList is [ReadIDs] for callers that warn about a doubtful first id, or refuse it.
func ReadIDList(spec string) (IDList, error) { return withSource(spec, (*source).idList) }

func (src *source) ids() ([]uint64, error) {
	list, err := src.idList()
	return list.IDs, err
}

func (src *source) idList() (list IDList, err error) {
	if !src.isText() {
		list.IDs, err = readBinaryIDs(src)
		return list, err
	}
	t, err := openTable(src, true)
	if words, ok := errors.AsType[wordsError](err); ok {
		return list, fmt.Errorf("line %d has %s: %w", words.line, quote(words.cell), ErrNotIDs)
	}
	if err != nil {
		return list, err
	}
	if t.lone.line > 0 && src.selector == "" && strings.ContainsAny(t.lone.cell, "0123456789") {
		return list, fmt.Errorf("line %d has %s: %w", t.lone.line, quote(t.lone.cell), ErrNotIDs)
	}
	list.IDs, err = readColumn(t, func(_ int, cell string) (uint64, error) { return parseID(cell) })
	if err == nil && (src.ext == ".csv" || src.ext == ".tsv") && t.startsWithLoneZero() {
		list.Doubt = fmt.Errorf(`%s: the 0 on line %d may be an id or the header that pandas writes; `+
			`if a header, give the file as %s:0, and if an id, put the line "id" above it`, src.path, t.sample[0].line, src.path)
	}
	return list, err
}

// startsWithLoneZero reports whether a table without a header starts with a row whose one number is
// a 0 in the chosen column.
func (t *table) startsWithLoneZero() bool {
	return t.header == nil && len(t.sample) > 0 && t.sample[0].cells[t.columns[0]] == "0" && len(t.sample[0].numbers()) == 1
}

func readBinaryIDs(src *source) ([]uint64, error) {
	if f, err := src.format(); err == nil && f.ids != nil {
		return f.ids(src)
	}
	m, err := src.matrix()
	if err != nil {
		return nil, err
	}
	if integers, ok := m.(interface{ ids() ([]uint64, error) }); ok {
		return integers.ids()
	}
	return nil, errNoIDColumn
}

// ReadAlphas returns the weights, each from 0 to 1, in a text file that has one a line, whatever its
// extension, or in one column of any format that Read takes.
func ReadAlphas(spec string) ([]float64, error) { return withSource(spec, (*source).alphas) }

func (src *source) alphas() ([]float64, error) {
	if !src.isText() {
		return readBinaryAlphas(src)
	}
	t, err := openTable(src, true)
	if err != nil {
		return nil, err
	}
	// No weight has thousands, so a comma is a decimal mark wherever it stands.
	var numbers numberParser
	return readColumn(t, func(line int, cell string) (float64, error) {
		alpha, err := numbers.parse(line, cell)
		if err == nil && !isAlpha(alpha) {
			err = fmt.Errorf("has %s; α must be from 0 to 1", quote(cell))
		}
		return alpha, err
	})
}

func isAlpha(x float64) bool { return x >= 0 && x <= 1 }

func (src *source) isText() bool {
	f, known := byExtension[src.ext]
	return !known || f.text
}

func readBinaryAlphas(src *source) ([]float64, error) {
	m, err := src.matrix()
	if err != nil {
		return nil, err
	}
	v, err := m.read()
	if err != nil {
		return nil, err
	}
	if v.Dim != 1 {
		return nil, fmt.Errorf("has %d values a row; give one α a row", v.Dim)
	}
	alphas := make([]float64, len(v.Data))
	for row, x := range v.Data {
		if alphas[row] = float64(x); !isAlpha(alphas[row]) {
			return nil, fmt.Errorf("row %d (counting from 0) has %g; α must be from 0 to 1", row, x)
		}
	}
	return alphas, nil
}

// readColumn parses the one column that a text file has, or that its spec chooses.
func readColumn[T any](t *table, parse func(line int, cell string) (T, error)) ([]T, error) {
	if len(t.columns) > 1 {
		return nil, fmt.Errorf("line %d has %d values; put one on each line, or choose a column as in FILE.csv:NAME or FILE.csv:#1",
			t.sample[0].line, len(t.columns))
	}
	// A slice that grows by copying takes about twice its size, and a weight is as large as an id.
	values, most := []T{}, t.budget.mostRows(2*idBytes)
	err := t.scan(t.stream, func(r record) error {
		if len(values) == most {
			return t.budget.exceeded(2 * idBytes)
		}
		value, err := parse(r.line, r.cells[t.columns[0]])
		if err != nil {
			return t.cellError(r, t.columns[0], err)
		}
		values = append(values, value)
		return nil
	})
	return values, err
}

// floatID is an id that went through floating point: 12.0 from pandas, 1.200000e+01 from NumPy.
var floatID = regexp.MustCompile(`^(\d+)\.(\d+)(?:[eE]\+?(\d{1,2}))?$`)

func parseID(cell string) (uint64, error) {
	if id, err := strconv.ParseUint(strings.TrimPrefix(cell, "+"), 10, 64); err == nil {
		return id, nil
	}
	if !isNumeric(cell) && !isMissing(cell) && strings.ContainsFunc(cell, func(c rune) bool { return unicode.IsLetter(c) || strings.ContainsRune("-_/:", c) }) {
		return 0, fmt.Errorf("has %s: %w", quote(cell), ErrNotIDs)
	}
	parts := floatID.FindStringSubmatch(cell)
	if grouped.MatchString(cell) && (parts == nil || len(parts[2]) == 3) {
		return 0, fmt.Errorf("has %s; write one id a line, without thousands separators or decimals", quote(cell))
	}
	if parts != nil {
		shift, _ := strconv.Atoi("0" + parts[3])
		if shift > len(parts[2]) {
			return 0, fmt.Errorf("has %s, which has lost digits; export the ids as whole numbers", quote(cell))
		}
		id, err := strconv.ParseUint(parts[1]+parts[2][:shift], 10, 53) // larger floats skip integers
		if err == nil && strings.Trim(parts[2][shift:], "0") == "" {
			return id, nil
		}
	}
	return 0, fmt.Errorf("has %s; write one id a line, from 0 to %d, in plain digits", quote(cell), uint64(math.MaxUint64))
}
