package deg

import (
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// Searcher answers queries for one goroutine. Once its buffers have grown, it allocates nothing.
type Searcher struct {
	ix     *Index
	beam   graph.Beam
	filter *Filter
	accept func(node uint32) bool // passes, bound once
	e, s   []float32              // the query at unit length, for cosine
	nodes  []uint32
	hits   []Hit

	categoryBeam graph.Beam
}

// NewSearcher returns a searcher of the index. It sees later changes.
func (ix *Index) NewSearcher() *Searcher {
	s := &Searcher{ix: ix}
	s.accept = s.passes
	return s
}

// Scored returns the number of objects that the last search scored.
func (s *Searcher) Scored() int { return s.beam.Scored }

// Search is [Index.Search], except that the hits are valid only until the next call.
func (s *Searcher) Search(q Query) ([]Hit, error) {
	ix := s.ix
	if err := ix.prepare(&q); err != nil {
		return nil, err
	}
	if ix.opts.CosineE {
		s.e = append(s.e[:0], q.E...)
		space.Normalise(s.e, len(s.e))
		q.E = s.e
	}
	if ix.opts.CosineS {
		s.s = append(s.s[:0], q.S...)
		space.Normalise(s.s, len(s.s))
		q.S = s.s
	}

	ix.mu.RLock()
	defer ix.mu.RUnlock()
	if ix.closed {
		return nil, ErrClosed
	}
	s.filter, s.beam.K, s.beam.Scored = q.Filter, q.K, 0
	s.beam.Aim(&ix.space, q.E, q.S, float32(q.Alpha), mayUseCodes(&q))
	s.hits = s.hits[:0]
	for _, r := range s.nearest(&q) {
		s.hits = append(s.hits, Hit{ID: ix.ids[r.ID], Distance: r.Distance, E: r.E, S: r.S})
	}
	if ix.backing != nil {
		if err := ix.backing.Err(); err != nil {
			return nil, err
		}
	}
	return s.hits, nil
}

// nearest answers a query that the beam is aimed at.
func (s *Searcher) nearest(q *Query) []graph.Result {
	b := &s.beam
	if q.Exact {
		return s.scan(q.K, q.K)
	}
	p := s.plan(q)
	if p.walk {
		if results, ok := s.walk(q, p.budget); ok {
			return results
		}
	}
	if p.scanWidth == 0 || !b.Estimates() {
		b.DropCodes()
		return s.scan(q.K, q.K)
	}
	return s.scan(q.K, p.scanWidth)
}

// walk searches the graph. It fails if the budget runs out, or if it finds fewer than K objects.
func (s *Searcher) walk(q *Query, budget graph.Budget) (results []graph.Result, ok bool) {
	ix, b := s.ix, &s.beam
	b.Accept = nil
	if q.Filter != nil || ix.hiddenCount > 0 {
		b.Accept = s.accept
	}
	b.Start(len(ix.ids), q.Ef)
	for side, c := range ix.categoriesFor(q) {
		if c != nil {
			s.enterCategories(c, side, q)
		}
	}
	b.Enter(ix.seeds)
	b.WalkWithin(ix.graph, ix.parts.active(b.Alpha()), budget)
	if b.GaveUp() || b.Found() < min(q.K, ix.liveCount()) {
		return nil, false
	}
	results = b.Results(q.K)
	return results, !b.GaveUp()
}

func (s *Searcher) passes(node uint32) bool {
	return s.ix.live(node) && (s.filter == nil || s.filter.allow(s.ix.ids[node]))
}

// scan returns the k nearest of all objects that pass, from a beam of this width.
func (s *Searcher) scan(k, width int) []graph.Result {
	ix, b := s.ix, &s.beam
	b.Accept = nil
	b.Start(len(ix.ids), width)
	s.nodes = s.nodes[:0]
	if s.filter != nil && s.filter.ids != nil {
		nodes := ix.nodes()
		for _, id := range s.filter.ids {
			if node, ok := nodes[id]; ok {
				s.queue(node)
			}
		}
	} else {
		for node := range uint32(len(ix.ids)) {
			if s.passes(node) {
				s.queue(node)
			}
		}
	}
	b.Scan(s.nodes)
	return b.Results(k)
}

func (s *Searcher) queue(node uint32) {
	if s.nodes = append(s.nodes, node); len(s.nodes) == 1024 {
		s.beam.Scan(s.nodes)
		s.nodes = s.nodes[:0]
	}
}
