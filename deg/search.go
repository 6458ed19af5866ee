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
	s.beam.Aim(&ix.space, q.E, q.S, float32(q.Alpha), !q.Exact)
	if q.Exact {
		s.scan(q.K)
	} else if !s.walk(&q) {
		s.scan(q.Ef)
	}
	s.hits = s.hits[:0]
	for _, r := range s.beam.Results(q.K) {
		s.hits = append(s.hits, Hit{ID: ix.ids[r.ID], Distance: r.Distance, E: r.E, S: r.S})
	}
	if ix.backing != nil {
		if err := ix.backing.Err(); err != nil {
			return nil, err
		}
	}
	return s.hits, nil
}

// walk searches the graph. It returns false if a scan is the better way, or the only way to K hits.
func (s *Searcher) walk(q *Query) bool {
	ix, b := s.ix, &s.beam
	b.Accept = nil
	if q.Filter != nil || ix.hiddenCount > 0 {
		b.Accept = s.accept
	}
	budget := len(ix.ids)
	if q.Filter != nil {
		// A walk scores about ten objects for each that it keeps, and keeps the rejected ones too. For each of
		// them it takes about twice as long as a scan.
		passing := s.countPassing()
		if budget = passing / 2; 10*q.Ef*len(ix.ids) >= budget*passing {
			return false
		}
	}
	b.Start(len(ix.ids), q.Ef)
	b.Enter(ix.seeds)
	return b.WalkWithin(ix.graph, ix.parts.active(b.Alpha()), budget) && b.Found() >= min(q.K, ix.liveCount())
}

func (s *Searcher) passes(node uint32) bool {
	return s.ix.live(node) && (s.filter == nil || s.filter.allow(s.ix.ids[node]))
}

// countPassing estimates how many objects pass the filter.
func (s *Searcher) countPassing() int {
	n := len(s.ix.ids)
	if ids := s.filter.ids; ids != nil || n == 0 {
		return min(len(ids), n)
	}
	const samples = 256
	count := 0
	for i := range uint64(samples) {
		count += space.Bit(s.passes(uint32(space.Hash(i) % uint64(n))))
	}
	return count * n / samples
}

// scan fills a beam of this width from all objects that pass.
func (s *Searcher) scan(width int) {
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
}

func (s *Searcher) queue(node uint32) {
	if s.nodes = append(s.nodes, node); len(s.nodes) == 1024 {
		s.beam.Scan(s.nodes)
		s.nodes = s.nodes[:0]
	}
}
