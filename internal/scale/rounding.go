package scale

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Rounding describes a column whose values lie so far from 0 that storing them blurs their differences.
type Rounding struct {
	Column int
	Offset float32 // a usual value
	Step   float64 // between two stored values there
}

const (
	// leastSteps is how many steps the extent must span.
	leastSteps = 1 << 10
	// leastWholeSteps applies where even whole numbers, such as seconds or serial numbers, are rounded.
	leastWholeSteps = 1 << 15
)

// rounded measures steps against the extent of the whole vector, since a column's error matters only beside
// the distances that all columns make.
func (r ranking) rounded(extent float64) (columns []Rounding) {
	for j, offset := range r.centre {
		size := float32(math.Abs(float64(offset)))
		step := float64(math.Nextafter32(size, math.MaxFloat32)-size) * float64(r.data.lastBit())
		if r.isBlurred(j, step, extent) {
			columns = append(columns, Rounding{j, offset, step})
		}
	}
	slices.SortStableFunc(columns, func(a, b Rounding) int { return cmp.Compare(b.Step, a.Step) })
	return columns
}

func (r ranking) isBlurred(column int, step, extent float64) bool {
	switch {
	case len(r.rows) < leastWithin: // a few rows may be close by chance
		return step > 1 && len(r.rows) > 1 && extent < leastSteps*step
	case step > 1:
		return extent < leastWholeSteps*step
	}
	return extent < leastSteps*step && r.usesLastBit(column)
}

// usesLastBit reports whether a column's values vary in their last bit. Rounded values do, and whole numbers
// that fit with room to spare do not.
func (r ranking) usesLastBit(column int) bool {
	var seen [2]bool
	for _, place := range space.Spread(len(r.rows), 256) {
		seen[math.Float32bits(r.vector(int(place))[column])/r.data.lastBit()%2] = true
	}
	return seen[0] && seen[1]
}

// lastBit returns the last of the bits of a float32 that is stored.
func (d *Data) lastBit() uint32 {
	if d.Half {
		return 1 << 13
	}
	return 1
}
