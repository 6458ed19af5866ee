package deg

import (
	"math"

	"github.com/hvq/hvq/internal/kernel"
)

// An edge's active range, the set of α at which no other edge prunes it, is a bit mask over a fixed grid
// of α. Stored masks depend on the grid, so it can never change.
const (
	gridPoints = 32

	atZero = uint32(1)
	atOne  = uint32(1) << (gridPoints - 1)
)

// grid holds α and 1-α for each bit. Its points sin²(πi/62) crowd towards the ends, because there a small
// step in α multiplies the weight of one modality.
var grid = func() (g kernel.Grid) {
	for i := range gridPoints {
		sin := math.Sin(math.Pi / 2 * float64(i) / (gridPoints - 1))
		g.E[i] = float32(sin * sin)
		g.S[gridPoints-1-i] = g.E[i]
	}
	return g
}()

// cellEnd returns where α becomes nearer to the next grid point than to point i.
func cellEnd(i int) float32 {
	switch i {
	case -1:
		return 0
	case gridPoints - 1:
		return 1
	}
	return (grid.E[i] + grid.E[i+1]) / 2
}

// activeAt returns the mask of the edges that a query with this weight follows.
func activeAt(alpha float32) uint32 {
	i := 0
	for alpha > cellEnd(i) {
		i++
	}
	// However light the other modality is, it breaks the ties that the graph at the very end ignores.
	switch {
	case i == 0 && alpha > 0:
		return atZero | atZero<<1
	case i == gridPoints-1 && alpha < 1:
		return atOne | atOne>>1
	}
	return 1 << i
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

// width returns the share of [0, 1] that a mask stands for: the paper's |u|.
func width(mask uint32) float32 {
	return byteWidths[0][byte(mask)] + byteWidths[1][byte(mask>>8)] + byteWidths[2][byte(mask>>16)] + byteWidths[3][mask>>24]
}
