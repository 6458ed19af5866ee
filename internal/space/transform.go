package space

import (
	"sync"

	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/kernel"
)

// transformer holds the scratch space for taking vectors to a codec's coordinates.
type transformer struct {
	centred   []float32
	rounded   []int16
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

	// At this length neither a value nor its product with an axis can overflow.
	const length = 30000
	unit := max(sqrt(norm)/length, minStep)
	t.rounded = kernel.Resize(t.rounded, len(t.centred))
	t.products = kernel.Resize(t.products, len(c.AxisSteps))
	t.projected = kernel.Resize(t.projected, len(c.AxisSteps))
	kernel.RoundInt16(t.rounded, t.centred, 1/unit)
	kernel.Project(c.Axes, t.rounded, t.products)
	for i, step := range c.AxisSteps {
		t.projected[i] = float32(t.products[i]) * step * unit
	}
	return t.projected, max(0, norm-kernel.Dot(t.projected, t.projected))
}

// signs are the pseudo-random factors ±1/8 that make kernel.Mix a rotation. Stored codes depend on
// them, so they can never change.
var signs = sync.OnceValue(func() []float32 {
	factors := make([]float32, MaxDim)
	for i := range factors {
		factors[i] = 0.125 - 0.25*float32(arith.Hash(uint64(i))&1)
	}
	return factors
})
