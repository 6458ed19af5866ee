package baselines

import (
	"context"

	"github.com/hvq/hvq/internal/space"
)

// Exact returns the scan of all objects in float32, with the early stop. No option changes it.
func Exact(ctx context.Context, d Data, o Options) (Index, error) {
	o.Codes, o.CacheDir = false, ""
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	b.progress(b.space.Len())
	return exact{b.space}, nil
}

type exact struct{ space *space.Space }

func (x exact) Stats() Stats { return Stats{} }

func (x exact) NewSearcher() Searcher { return &exactSearcher{search{space: x.space}} }

type exactSearcher struct{ search }

func (s *exactSearcher) Search(q Query) (rows []uint32, scored int) {
	s.scan(s.begin(q).K)
	return s.end(q.K)
}
