package formats

import (
	"errors"
	"fmt"
	"math"

	"github.com/dustin/go-humanize"
	"github.com/pbnjay/memory"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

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

// allocate makes room for a shape that the file is known to hold.
func allocate(s Shape) (deg.Vectors, error) {
	if err := checkShape(int64(s.Rows), int64(s.Dim)); err != nil {
		return deg.Vectors{}, err
	}
	// The runtime answers an impossible allocation with a crash, not an error.
	if need, have := 4*uint64(s.Rows)*uint64(s.Dim), memory.TotalMemory(); have > 0 && need > have {
		return deg.Vectors{}, fmt.Errorf("%d × %d values need %s, but this machine has %s; use fewer rows",
			s.Rows, s.Dim, humanize.IBytes(need), humanize.IBytes(have))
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

func checkValues(v deg.Vectors) error {
	for i, x := range v.Data {
		if !usable(x) {
			return fmt.Errorf("row %d, column %d (counting from 0) %s", i/v.Dim, i%v.Dim, fault(x))
		}
	}
	return nil
}
