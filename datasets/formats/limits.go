package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/memory"
)

// The sizes of a value and of an id in memory.
const floatBytes, idBytes = 4, 8

var errNoVectors = errors.New("holds no vectors")

// checkShape refuses what no index could take. After it, rows × dim × 8 cannot overflow.
func checkShape(rows, dim int64) error {
	switch {
	case rows == 0:
		return errNoVectors
	case dim < 1 || dim > deg.MaxDim:
		return fmt.Errorf("has rows of %d values; the dimension must be from 1 to %d", dim, deg.MaxDim)
	case rows < 0 || rows > deg.MaxObjects:
		return fmt.Errorf("has %d rows; the limit is %d", rows, deg.MaxObjects)
	}
	return nil
}

// budget is the bytes of memory that the values of one file may take.
type budget int64

func memoryBudget() budget { return budget(cmp.Or(memory.Limit(), math.MaxInt64)) }

// mostRows returns how many rows of a given size are within the limits.
func (b budget) mostRows(rowBytes int) int { return int(min(deg.MaxObjects, int64(b)/int64(rowBytes))) }

// exceeded is the error for a file whose rows were counted only until they passed mostRows.
func (b budget) exceeded(rowBytes int) error {
	if most := b.mostRows(rowBytes); most < deg.MaxObjects {
		return fmt.Errorf("has more than the %d rows that fit in the %s of memory that this process may use; use fewer rows",
			most, humanize.IBytes(uint64(b)))
	}
	return fmt.Errorf("has more than the limit of %d rows; use fewer rows", deg.MaxObjects)
}

// check refuses rows that do not fit, since an impossible allocation ends the process without an error.
func (b budget) check(s Shape, valueBytes int) error {
	if err := checkShape(int64(s.Rows), int64(s.Dim)); err != nil {
		return err
	}
	if need := int64(valueBytes) * int64(s.Rows) * int64(s.Dim); need > int64(b) {
		return fmt.Errorf("%d × %d values need %s, but this process may use %s of memory; use fewer rows",
			s.Rows, s.Dim, humanize.IBytes(uint64(need)), humanize.IBytes(uint64(b)))
	}
	return nil
}

// allocate makes room for a shape that the file is known to hold.
func (b budget) allocate(s Shape) (deg.Vectors, error) {
	if err := b.check(s, floatBytes); err != nil {
		return deg.Vectors{}, err
	}
	return deg.Vectors{Dim: s.Dim, Data: kernel.Alloc[float32](s.Rows * s.Dim)}, nil
}

func usable(x float32) bool { return x >= -deg.MaxValue && x <= deg.MaxValue }

// fault says what is wrong with a value that is not usable.
func fault(x float32) string {
	if math.IsNaN(float64(x)) {
		return "is NaN; fill it in or drop the row"
	}
	return fmt.Sprintf("is infinite or beyond ±%g; rescale the data or drop the row", deg.MaxValue)
}

// checkValues checks a run of a matrix's values, of which the first has the given index. Readers call
// it as they go, so that a bad value at the top of a long file is met at once.
func checkValues(values []float32, first, dim int) error {
	for i, x := range values {
		if !usable(x) {
			return fmt.Errorf("row %d, column %d (counting from 0) %s", (first+i)/dim, (first+i)%dim, fault(x))
		}
	}
	return nil
}
