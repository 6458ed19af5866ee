package datasets

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
)

// embeddingVersion keys stored results. Raise it with any change to the generated values.
const embeddingVersion = 2

// defaultShared relates e and s as a frame of a video is related to the next.
const defaultShared = 0.4

var embeddingSet = Builtin{
	Name:      "embedding",
	About:     "generated unit vectors of any size, with the statistics of real embeddings",
	Shape:     Shape{Objects: 84_000, Queries: defaultQueries, DimE: 512, DimS: 512},
	Synthetic: true,
	source:    embedding{},
}

type embedding struct{}

func (embedding) shape(spec Spec) (Shape, error) { return spec.choose(embeddingSet.Shape), nil }

func (embedding) version(_ context.Context, spec Spec) (string, error) {
	return fmt.Sprint("embedding ", embeddingVersion, " ", spec.Seed, " ", spec.shared(), " ", spec.CrossModal), nil
}

func (embedding) load(ctx context.Context, spec Spec, shape Shape) (*Set, error) {
	withModel := shape
	withModel.Queries += modelRows
	if err := checkMemory(withModel); err != nil {
		return nil, err
	}
	set := newSet(shape)
	for i, part := range []struct{ objects, queries deg.Vectors }{{set.BaseE, set.QueryE}, {set.BaseS, set.QueryS}} {
		if err := embedModality(ctx, spec, i, part.objects, part.queries); err != nil {
			return nil, err
		}
	}
	return set, nil
}

// shared returns Shared as a number from 0 to 1.
func (s Spec) shared() float64 { return max(0, cmp.Or(s.Shared, defaultShared)) }
