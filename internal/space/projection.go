package space

import (
	"github.com/hvq/hvq/internal/kernel"
)

// A Projection holds axes in a byte for each value, which makes projecting a query four times lighter.
type Projection struct {
	Axes      []int8    // len(AxisSteps) rows of a padded length
	AxisSteps []float32 // the unit of each row of Axes
}

// coarseZero is added to coarse axes, so that they run from 1 to 127 as 7-bit codes do.
const coarseZero = 64

// newProjection rounds some axes. Coarse ones are twice as fast to project on, and still far finer than a 4-bit code.
func newProjection(axes [][]float32, coarse bool) Projection {
	dim := Padded(len(axes[0]))
	p := Projection{Axes: kernel.Alloc[int8](len(axes) * dim), AxisSteps: make([]float32, len(axes))}
	top, zero := float32(127), int8(0)
	if coarse {
		top, zero = 63, coarseZero
	}
	padded := make([]float32, dim)
	for i, axis := range axes {
		copy(padded, axis)
		rounded := p.Axes[i*dim:][:dim]
		if peak := kernel.MaxAbs(axis); peak > 0 {
			_, norm := kernel.RoundInt8(rounded, padded, top/peak)
			p.AxisSteps[i] = sqrt(kernel.Dot(axis, axis) / float32(norm))
		}
		for j := range rounded {
			rounded[j] += zero
		}
	}
	return p
}

func (p *Projection) axesBytes() int64 { return int64(len(p.Axes) + 4*len(p.AxisSteps)) }

// projectFinely projects a vector of this squared length in 16 bits. The result is valid until the next projection.
func (t *transformer) projectFinely(p *Projection, v []float32, norm float32) []float32 {
	// At this length neither a value nor its product with an axis can overflow.
	const length = 30000
	unit := max(sqrt(norm)/length, minStep)
	t.rounded, t.products = kernel.Resize(t.rounded, len(v)), kernel.Resize(t.products, len(p.AxisSteps))
	kernel.RoundInt16(t.rounded, v, 1/unit)
	kernel.Project(p.Axes, t.rounded, t.products)
	return t.rescaled(p, 0, unit)
}

// projectCoarsely is projectFinely on coarse axes, for a vector of int8s with this sum and unit.
func (t *transformer) projectCoarsely(p *Projection, v []int8, sum int32, unit float32) []float32 {
	t.products = kernel.Resize(t.products, len(p.AxisSteps))
	for len(t.allAxes) < len(t.products) {
		t.allAxes = append(t.allAxes, uint32(len(t.allAxes)))
	}
	kernel.Dot7Batch(v, kernel.Bytes(p.Axes), len(v), t.allAxes[:len(t.products)], t.products)
	return t.rescaled(p, coarseZero*sum, unit)
}

func (t *transformer) rescaled(p *Projection, offset int32, unit float32) []float32 {
	t.projected = kernel.Resize(t.projected, len(t.products))
	kernel.Rescale(t.projected, t.products, offset, p.AxisSteps, unit)
	return t.projected
}
