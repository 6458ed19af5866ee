package space

import (
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// Table lists objects with their normalised distances from one point, in a column for each modality.
type Table struct {
	IDs     []uint32
	Columns [][]float32

	spareIDs    []uint32
	spareColumn []float32
}

// Reset empties the table and gives it this many columns.
func (t *Table) Reset(modalities int) {
	t.IDs, t.Columns = t.IDs[:0], slices.Grow(t.Columns[:0], modalities)[:modalities]
	for i, column := range t.Columns {
		t.Columns[i] = column[:0]
	}
}

// Len returns the number of objects.
func (t *Table) Len() int { return len(t.IDs) }

// Append adds an object, with one distance for each column.
func (t *Table) Append(id uint32, distances ...float32) {
	t.IDs = append(t.IDs, id)
	for i, d := range distances {
		t.Columns[i] = append(t.Columns[i], d)
	}
}

// extend adds objects whose distances are not set yet, and returns the columns.
func (t *Table) extend(ids []uint32) [][]float32 {
	t.IDs = append(t.IDs, ids...)
	for i, column := range t.Columns {
		t.Columns[i] = slices.Grow(column, len(ids))[:len(t.IDs)]
	}
	return t.Columns
}

// Weigh returns the hybrid distances of the objects from the first on, in dst if it has room.
func (t *Table) Weigh(dst []float32, w *Weights, first int) []float32 {
	dst = kernel.Resize(dst, t.Len()-first)
	clear(dst)
	for i, column := range t.Columns {
		if w[i] > 0 {
			kernel.Axpy(dst, w[i], column[first:])
		}
	}
	return dst
}

// Keep leaves only the objects at these places, in this order.
func (t *Table) Keep(places []uint32) {
	t.IDs, t.spareIDs = gather(t.spareIDs, t.IDs, places), t.IDs
	for i, column := range t.Columns {
		t.Columns[i], t.spareColumn = gather(t.spareColumn, column, places), column
	}
}

func gather[T uint32 | float32](dst, src []T, places []uint32) []T {
	dst = slices.Grow(dst[:0], len(places))[:len(places)]
	for i, place := range places {
		dst[i] = src[place]
	}
	return dst
}
