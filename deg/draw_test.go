package deg_test

import (
	"math/rand/v2"

	"github.com/hvq/hvq/deg"
)

// drawRows returns n rows, each filled by draw.
func drawRows(n, dim int, draw func(row []float32)) deg.Vectors {
	v := deg.Vectors{Dim: dim, Data: make([]float32, n*dim)}
	for i := range n {
		draw(v.Row(i))
	}
	return v
}

func uniform(rng *rand.Rand) func([]float32) {
	return func(row []float32) {
		for j := range row {
			row[j] = rng.Float32()
		}
	}
}

func normal(rng *rand.Rand, deviation float64) func([]float32) {
	return func(row []float32) {
		for j := range row {
			row[j] = float32(deviation * rng.NormFloat64())
		}
	}
}
