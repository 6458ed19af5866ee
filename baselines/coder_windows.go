package baselines

import (
	"context"
	"errors"

	"github.com/hvq/hvq/internal/space"
)

// coder/hnsw calls a function of google/renameio that does not exist on Windows.
const hasCoder = false

func buildCoder(context.Context, *space.Space, space.Weights, Options, func(int)) (part, error) {
	return nil, errors.ErrUnsupported
}
