package baselines

import "context"

// Fusion builds one HNSW on the hybrid distance at α = 0.5. A search walks it under the query's α.
func Fusion(ctx context.Context, d Data, o Options) (Index, error) {
	return buildGraphs(ctx, d, o, 0.5)
}
