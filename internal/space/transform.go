package space

import (
	"math"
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
	levels    []byte
	odd       []float32 // what the levels stand for, in steps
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

	if c.Bits == 4 {
		unit := max(kernel.MaxAbs(t.centred)/127, minStep)
		t.coarse = kernel.Resize(t.coarse, len(t.centred))
		sum, _ := kernel.RoundInt8(t.coarse, t.centred, 1/unit)
		values = t.projectCoarsely(&c.Projection, t.coarse, sum, unit)
	} else {
		values = t.projectFinely(&c.Projection, t.centred, norm)
	}
	return values, max(0, norm-kernel.Dot(values, values))
}

// gaussSteps holds, by the number of bits, the step in standard deviations with which levels lose least of a normal
// distribution. The axes are turned so that values are close to normal. Seven bits need cut nothing off.
var gaussSteps = [...]float32{1: 0.8, 2: 0.5, 4: 0.17, 7: math.MaxFloat32}

// round returns the level of each value, valid until the next call. Level l stands for step·(2l − top), where top is the
// highest level.
//
// The step is then stretched until the product of the rounded vector with the true one is the true one's squared length.
// That takes the bias out of its products with near vectors (Gao and Long, "RaBitQ", SIGMOD 2024).
func (t *transformer) round(values []float32, bits int) (levels []byte, step float32) {
	top, norm := int32(1)<<bits-1, kernel.Dot(values, values)
	step = max(min(kernel.MaxAbs(values)/float32(top), gaussSteps[bits]*sqrt(norm/float32(len(values)))), minStep)
	t.levels, t.odd = kernel.Resize(t.levels, len(values)), kernel.Resize(t.odd, len(values))
	levels, odd := t.levels[:len(values)], t.odd[:len(values)]
	perLevel, middle := 0.5/step, float32(top+1)/2
	for j, x := range values {
		level := min(max(int32(x*perLevel+middle), 0), top)
		levels[j], odd[j] = byte(level), float32(2*level-top)
	}
	if product := kernel.Dot(values, odd); product > 0 {
		step = max(norm/product, minStep)
	}
	return levels, step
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
