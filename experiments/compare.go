package experiments

import (
	"io"

	"github.com/hvq/hvq/experiments/internal/report"
)

// Compare prints, for each method that the result folders a and b share, b's QPS over a's at each
// recall, and the same for build time and index size, each with its noise. A folder may be that of
// one figure or hold several.
func Compare(w io.Writer, a, b string, recalls []float64) error {
	return report.Compare(w, a, b, recalls)
}
