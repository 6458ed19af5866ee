package baselines

import (
	"context"

	"github.com/hvq/hvq/internal/space"
)

// graphs is an index of HNSWs on the hybrid distance. Each serves an equal stretch of α, in order.
type graphs struct {
	space *space.Space
	parts []part
	total Stats
}

func buildGraphs(ctx context.Context, d Data, o Options, alphas ...float32) (Index, error) {
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	b.parts = len(alphas)
	parts := make([]part, len(alphas))
	for i, alpha := range alphas {
		if parts[i], err = b.graph(ctx, alpha); err != nil {
			return nil, err
		}
	}
	return &graphs{space: b.space, parts: parts, total: b.total}, nil
}

func (g *graphs) Stats() Stats { return g.total }

func (g *graphs) NewSearcher() Searcher {
	s := &graphSearcher{search: search{space: g.space}}
	for _, p := range g.parts {
		s.walkers = append(s.walkers, p.newWalker())
	}
	return s
}

type graphSearcher struct {
	search
	walkers []walker
}

func (s *graphSearcher) Search(q Query) (rows []uint32, scored int) {
	k, count := q.K, len(s.walkers)
	q = s.begin(q)
	s.walkers[min(int(q.Alpha*float64(count)), count-1)].walk(&s.beam, q)
	s.fill(q)
	return s.end(min(k, q.K))
}
