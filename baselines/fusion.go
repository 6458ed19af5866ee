package baselines

import (
	"context"

	"github.com/hvq/hvq/internal/space"
)

// Fusion builds one HNSW on the hybrid distance at equal weights. A search walks it under the query's weights.
func Fusion(ctx context.Context, d Data, o Options) (Index, error) {
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	return b.graphs(ctx, space.Equal(len(b.space.Modalities)))
}
