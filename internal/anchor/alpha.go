package anchor

import (
	"math"

	"github.com/hvq/hvq/internal/space"
)

// With two modalities the anchors are a grid of α, and a mask is the paper's active range.
const gridPoints = 32

// grid holds the α of each bit. Its points sin²(πi/62) crowd towards the ends, because there a small step in α
// multiplies the weight of one modality.
var grid = func() (g [gridPoints]float32) {
	for i := range g {
		sin := math.Sin(math.Pi / 2 * float64(i) / (gridPoints - 1))
		g[i] = float32(sin * sin)
	}
	return g
}()

func alphaGrid() (anchors []space.Weights) {
	for i, alpha := range grid {
		anchors = append(anchors, space.Weights{alpha, grid[gridPoints-1-i]})
	}
	return anchors
}

// cellEnd returns where α becomes nearer to the next grid point than to point i.
func cellEnd(i int) float32 {
	switch i {
	case -1:
		return 0
	case gridPoints - 1:
		return 1
	}
	return (grid[i] + grid[i+1]) / 2
}

// cellOf returns the grid point nearest to alpha.
func cellOf(alpha float32) (i int) {
	for alpha > cellEnd(i) {
		i++
	}
	return i
}

// byteWidths holds the share of [0, 1] that each value of each byte of a mask stands for.
var byteWidths = func() (widths [gridPoints / 8][256]float32) {
	for i := range gridPoints {
		for value := range 256 {
			if value>>(i%8)&1 != 0 {
				widths[i/8][value] += cellEnd(i) - cellEnd(i-1)
			}
		}
	}
	return widths
}()

// Width returns the share of [0, 1] that a mask for two modalities stands for: the paper's |u|.
func Width(mask uint64) float32 {
	return byteWidths[0][byte(mask)] + byteWidths[1][byte(mask>>8)] + byteWidths[2][byte(mask>>16)] + byteWidths[3][byte(mask>>24)]
}
