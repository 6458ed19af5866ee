package baselines

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/space"
)

// Oracle builds one HNSW on the hybrid distance of two vectors at alpha: the index that one would build if the
// queries' weight were known beforehand. A search still walks it under the query's own α.
func Oracle(ctx context.Context, d Data, o Options, alpha float64) (Index, error) {
	if !(alpha >= 0 && alpha <= 1) {
		return nil, fmt.Errorf("%w: the oracle's alpha is %g; use 0 to 1", deg.ErrOption, alpha)
	}
	return OracleAt(ctx, d, o, []float64{alpha, 1 - alpha})
}

// OracleAt is Oracle for any number of vectors, with a weight for each. They are scaled to sum to 1.
func OracleAt(ctx context.Context, d Data, o Options, weights []float64) (Index, error) {
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	invalid := func(w float64) bool { return !(w >= 0 && w <= math.MaxFloat64) }
	if n := len(b.space.Modalities); len(weights) != n || slices.ContainsFunc(weights, invalid) || slices.Max(weights) == 0 {
		return nil, fmt.Errorf("%w: the oracle's weights are %v; give %d numbers of at least 0, not all 0", deg.ErrOption, weights, n)
	}
	return b.graphs(ctx, space.Proportional(weights))
}
