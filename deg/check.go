package deg

import (
	"fmt"
	"math"

	"github.com/hvq/hvq/internal/kernel"
)

// check returns the first reason why the batch cannot be added.
func (ix *Index) check(b Batch) error {
	if err := checkRows("e", b.E, ix.space.E.Dim, ix.opts.CosineE); err != nil {
		return err
	}
	if err := checkRows("s", b.S, ix.space.S.Dim, ix.opts.CosineS); err != nil {
		return err
	}
	n := b.E.Len()
	switch {
	case b.S.Len() != n:
		return fmt.Errorf("%w: e has %d rows but s has %d", ErrShape, n, b.S.Len())
	case b.IDs != nil && len(b.IDs) != n:
		return fmt.Errorf("%w: %d ids for %d rows", ErrShape, len(b.IDs), n)
	case n > MaxObjects-len(ix.ids):
		return fmt.Errorf("%w: %d more objects would pass the limit of %d", ErrShape, n, MaxObjects)
	case b.IDs == nil && uint64(n) > math.MaxUint64-ix.nextID:
		return fmt.Errorf("%w: no ids are left above the highest in use; give the ids", ErrOption)
	}
	rowOf := make(map[uint64]int, len(b.IDs))
	for row, id := range b.IDs {
		if first, ok := rowOf[id]; ok {
			return fmt.Errorf("%w: rows %d and %d both have id %d", ErrDuplicateID, first, row, id)
		}
		rowOf[id] = row
	}
	return nil
}

func checkRows(name string, v Vectors, dim int, cosine bool) error {
	if len(v.Data) == 0 {
		return nil
	}
	if v.Dim != dim {
		return fmt.Errorf("%w: %s has dimension %d but the index has %d", ErrShape, name, v.Dim, dim)
	}
	if len(v.Data)%dim != 0 {
		return fmt.Errorf("%w: %s has %d values, which are no whole rows of %d", ErrShape, name, len(v.Data), dim)
	}
	for i := range v.Len() {
		if err := checkValues(v.Row(i), cosine); err != nil {
			return fmt.Errorf("%s row %d: %w", name, i, err)
		}
	}
	return nil
}

func checkQueryVector(name string, v []float32, dim int, cosine bool) error {
	if len(v) != dim {
		return fmt.Errorf("%w: the query's %s has dimension %d but the index has %d", ErrShape, name, len(v), dim)
	}
	if err := checkValues(v, cosine); err != nil {
		return fmt.Errorf("the query's %s: %w", name, err)
	}
	return nil
}

func checkValues(v []float32, cosine bool) error {
	peak := kernel.MaxAbs(v)
	if cosine && peak == 0 {
		return fmt.Errorf("%w: a zero vector has no cosine", ErrValue)
	}
	if peak <= MaxValue {
		return nil
	}
	column := 0
	for v[column] >= -MaxValue && v[column] <= MaxValue {
		column++
	}
	return fmt.Errorf("%w: column %d is %g; use finite values within ±%g", ErrValue, column, v[column], MaxValue)
}
