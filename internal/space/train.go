package space

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

const (
	minCodedDim  = 32   // below this a float32 row is about as short as a code
	minCodedRows = 256  // below this everything is in the cache anyway
	maxAxesDim   = 4096 // above this the covariance matrix costs too much
	trainingRows = 4096
	cacheLine    = 64

	// residualShare is about how much of their residuals near objects do not have in common.
	residualShare = 0.5
)

// Compress returns m's rows under the codec with which a trial predicts the fastest search, or nil if float32
// serves best. The result depends on the rows alone.
func Compress(m *Modality, threads int) *Codes {
	if m.Dim < minCodedDim || len(m.sample(minCodedRows)) < minCodedRows || m.Max == 0 {
		return nil
	}
	trial, trainer := newTrial(m, threads), newTrainer(m, threads)
	var best *Codes
	least := searchCost(m.Dim, 4*m.Dim, 0, outcome{})
	for _, shape := range codeShapes(m.Dim) {
		if shape.cost(m.Dim, outcome{}) >= least {
			break
		}
		codec := trainer.codec(shape)
		o := trial.run(codec)
		if cost := shape.cost(m.Dim, o); o.usable() && cost < least {
			best, least = &Codes{Codec: codec}, cost
		}
	}
	if best != nil {
		best.Rows = kernel.AllocWithRoom[byte](m.Len() * best.Stride())
		best.Encode(m, 0, threads)
	}
	return best
}

// A codeShape is a kind of codec. Without axes it rotates the whole vector.
type codeShape struct{ bits, axes int }

func (s codeShape) stride(dim int) int { return strideOf(s.bits, cmp.Or(s.axes, Padded(dim))) }

func (s codeShape) cost(dim int, o outcome) float64 { return searchCost(dim, s.stride(dim), s.axes, o) }

// codeShapes returns the shapes worth trying, cheapest first. A projected row fills whole cache lines, and fewer
// than a rotated one of the same bits touches.
func codeShapes(dim int) (shapes []codeShape) {
	for bits, maxLines := range map[int]int{4: 3, 7: 4} {
		rotated := codeShape{bits: bits}
		shapes = append(shapes, rotated)
		for lines := 1; lines <= maxLines && lines*cacheLine < rotated.stride(dim) && dim <= maxAxesDim; lines++ {
			shapes = append(shapes, codeShape{bits, (lines*cacheLine - kernel.TrailerBytes) * (8 / bits)})
		}
	}
	slices.SortFunc(shapes, func(a, b codeShape) int {
		return cmp.Or(cmp.Compare(a.cost(dim, outcome{}), b.cost(dim, outcome{})), b.bits-a.bits)
	})
	return shapes
}

// A trainer fits codecs to a sample of a modality's rows.
type trainer struct {
	m         *Modality
	rows      []uint32
	mean      []float32
	threads   int
	principal principalAxes
}

func newTrainer(m *Modality, threads int) *trainer {
	rows := withoutOutliers(m, m.sample(trainingRows))
	return &trainer{m: m, rows: rows, mean: Mean(m, rows), threads: threads}
}

func (t *trainer) codec(shape codeShape) Codec {
	c := Codec{Bits: shape.bits, Mean: t.mean}
	if shape.axes == 0 {
		return c
	}
	if t.principal.covariance == nil {
		t.principal.covariance = covariance(t.m, t.rows, t.mean, t.threads)
	}
	c.ResidualShare = residualShare
	c.setAxes(mixed(t.principal.first(shape.axes, t.threads)))
	c.MaxResidual = maxResidual(&c, t.m, t.rows)
	return c
}

// maxResidual returns twice the 99th percentile of the residuals of some of the rows.
func maxResidual(c *Codec, m *Modality, rows []uint32) float32 {
	var t transformer
	var residuals []float32
	for _, row := range SpreadOver(rows, 1024) {
		_, residual := t.apply(c, m.Row(row))
		residuals = append(residuals, residual)
	}
	slices.Sort(residuals)
	return 2 * residuals[len(residuals)*99/100]
}
