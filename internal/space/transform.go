package space

import (
	"sync"

	"github.com/hvq/hvq/internal/kernel"
)

// transformer holds the scratch space for taking vectors to a codec's coordinates.
type transformer struct {
	direction []float32
	centred   []float32
	rounded   []int16
	coarse    []int8
	allAxes   []uint32 // 0, 1, 2 and so on
	products  []int32
	projected []float32
}

// apply returns v in the codec's coordinates, valid until the next call, and the squared length of
// the part of v that they leave out.
func (t *transformer) apply(c *Codec, v []float32) (values []float32, residual float32) {
	t.centred = kernel.Resize(t.centred, Padded(len(v)))
	norm := kernel.Center(t.centred[:len(v)], v, c.Mean)
	clear(t.centred[len(v):])
	if len(c.AxisSteps) == 0 {
		kernel.Mix(t.centred, signs()[:len(t.centred)])
		return t.centred, 0
	}

	t.products = kernel.Resize(t.products, len(c.AxisSteps))
	t.projected = kernel.Resize(t.projected, len(c.AxisSteps))
	var unit float32
	var offset int32
	if c.Bits == 4 {
		unit, offset = t.projectCoarsely(c)
	} else {
		unit = t.project(c, norm)
	}
	for i, step := range c.AxisSteps {
		t.projected[i] = float32(t.products[i]-offset) * step * unit
	}
	return t.projected, max(0, norm-kernel.Dot(t.projected, t.projected))
}

// project multiplies the axes by the centred vector in 16 bits, and returns the unit of the products.
func (t *transformer) project(c *Codec, norm float32) (unit float32) {
	// At this length neither a value nor its product with an axis can overflow.
	const length = 30000
	unit = max(sqrt(norm)/length, minStep)
	t.rounded = kernel.Resize(t.rounded, len(t.centred))
	kernel.RoundInt16(t.rounded, t.centred, 1/unit)
	kernel.Project(c.Axes, t.rounded, t.products)
	return unit
}

// coarseZero is added to the axes of a 4-bit codec, so that they run from 1 to 127 as 7-bit codes do.
const coarseZero = 64

// projectCoarsely is project in 8 bits, which is twice as fast and still far finer than a 4-bit code. The products
// are too large by offset.
func (t *transformer) projectCoarsely(c *Codec) (unit float32, offset int32) {
	for len(t.allAxes) < len(t.products) {
		t.allAxes = append(t.allAxes, uint32(len(t.allAxes)))
	}
	unit = max(kernel.MaxAbs(t.centred)/127, minStep)
	t.coarse = kernel.Resize(t.coarse, len(t.centred))
	sum, _ := kernel.RoundInt8(t.coarse, t.centred, 1/unit)
	kernel.Dot7Batch(t.coarse, kernel.Bytes(c.Axes), len(t.coarse), t.allAxes[:len(t.products)], t.products)
	return unit, coarseZero * sum
}

// signs are the pseudo-random factors ±1/8 that make kernel.Mix a rotation. Stored codes depend on
// them, so they can never change.
var signs = sync.OnceValue(func() []float32 {
	factors := make([]float32, MaxDim)
	for i := range factors {
		factors[i] = 0.125 - 0.25*float32(kernel.Hash(uint64(i))&1)
	}
	return factors
})
