package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hvq/hvq/deg"
)

// ErrAbsent is wrapped by the error of [Read] for a row that is wholly missing, which [ReadOptional] accepts.
var ErrAbsent = errors.New("a row is missing")

// ReadOptional is [Read] for a vector that some objects lack. A wholly missing row comes back as a row
// of NaN: one that is null, an empty list, or empty, NA or NaN in all its cells. A partly missing row
// is an error, and so is a list column in which no row shows the dimension.
func ReadOptional(spec string) (deg.Vectors, error) {
	return withSource(spec, func(src *source) (deg.Vectors, error) {
		src.absent = keepAbsent
		return src.vectors()
	})
}

// absence is what a reader does with a wholly missing row.
type absence uint8

const (
	refuseAbsent absence = iota
	keepAbsent
	// passAbsent is for a probe, which must accept every file that either of the others does.
	passAbsent
)

var (
	nan          = float32(math.NaN())
	errAllAbsent = tag(errors.New("every row is missing, so the dimension is unknown; fill one in, or leave this vector out"), ErrAbsent)
)

func isNaN(x float32) bool { return math.IsNaN(float64(x)) }

func allNaN(values []float32) bool {
	return !slices.ContainsFunc(values, func(x float32) bool { return !isNaN(x) })
}

func fillNaN(values []float32) {
	for i := range values {
		values[i] = nan
	}
}

// checkRows checks whole rows, of which the first has the given number.
func (a absence) checkRows(values []float32, first, dim int) error {
	for row := first; len(values) > 0; row, values = row+1, values[dim:] {
		switch {
		case !allNaN(values[:dim]):
			if err := checkValues(values[:dim], row*dim, dim); err != nil {
				return err
			}
		case a == refuseAbsent:
			return absentError(row)
		}
	}
	return nil
}

func absentError(row int) error {
	return tag(fmt.Errorf("row %d (counting from 0) is null, empty or all NaN; fill it in or drop the row", row), ErrAbsent)
}

// isMissing knows how pandas, R, spreadsheets and databases write a cell without a value.
func isMissing(cell string) bool {
	if len(cell) > len("missing") {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "missing", `\n`, "[]", "{}":
		return true
	}
	return false
}

// tagged is an error that errors.Is matches with a sentinel, without the sentinel's words.
type tagged struct{ message, sentinel error }

func tag(message, sentinel error) error { return tagged{message, sentinel} }

func (t tagged) Error() string   { return t.message.Error() }
func (t tagged) Unwrap() []error { return []error{t.message, t.sentinel} }
