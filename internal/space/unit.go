package space

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// Normalise scales each row to unit length. No row is zero.
func Normalise(rows []float32, dim int) {
	for row := range slices.Chunk(rows, dim) {
		var square float64
		for _, x := range row {
			square += float64(x) * float64(x)
		}
		scale := 1 / math.Sqrt(square)
		for i, x := range row {
			row[i] = float32(float64(x) * scale)
		}
	}
}

// Normalised reports whether all rows have unit length, as far as float32 can tell.
func Normalised(rows []float32, dim int) bool {
	for row := range slices.Chunk(rows, dim) {
		if math.Abs(float64(kernel.Dot(row, row))-1) > 4e-6 {
			return false
		}
	}
	return true
}
