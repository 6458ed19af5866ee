package baselines

import (
	"cmp"
	"context"
)

// Overlay builds five small HNSWs, at α = 0.1, 0.3, 0.5, 0.7 and 0.9, over one copy of the vectors.
// A search walks the one nearest to the query's α.
func Overlay(ctx context.Context, d Data, o Options) (Index, error) {
	o.M, o.EfConstruction = cmp.Or(o.M, 10), cmp.Or(o.EfConstruction, 50)
	return buildGraphs(ctx, d, o, 0.1, 0.3, 0.5, 0.7, 0.9)
}
