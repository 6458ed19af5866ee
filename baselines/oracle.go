package baselines

import (
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
)

// Oracle builds one HNSW on the hybrid distance at alpha: the index that one would build if the
// queries' weight were known beforehand. A search still walks it under the query's own α.
func Oracle(ctx context.Context, d Data, o Options, alpha float64) (Index, error) {
	if !(alpha >= 0 && alpha <= 1) {
		return nil, fmt.Errorf("%w: the oracle's alpha is %g; use 0 to 1", deg.ErrOption, alpha)
	}
	return buildGraphs(ctx, d, o, float32(alpha))
}
