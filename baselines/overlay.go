package baselines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/space"
)

// Overlay builds five small HNSWs, at α = 0.1, 0.3, 0.5, 0.7 and 0.9, over one copy of two vectors.
// A search walks the one nearest to the query's α.
func Overlay(ctx context.Context, d Data, o Options) (Index, error) {
	o.M, o.EfConstruction = cmp.Or(o.M, 10), cmp.Or(o.EfConstruction, 50)
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	if n := len(b.space.Modalities); n != 2 {
		return nil, fmt.Errorf("%w: overlay is for two vectors, not %d", deg.ErrOption, n)
	}
	return b.graphs(ctx, space.Alpha(0.1), space.Alpha(0.3), space.Alpha(0.5), space.Alpha(0.7), space.Alpha(0.9))
}
