package baselines

import (
	"context"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// Merging builds an index for each modality: an R-tree for 2 or 3 dimensions, otherwise an HNSW.
// A search takes the Query.Ef nearest objects from each and ranks their union by the hybrid distance.
func Merging(ctx context.Context, d Data, o Options) (Index, error) {
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	// A modality whose distances are all 0 has no candidates to offer.
	m := &merging{space: b.space}
	if d.EMax > 0 {
		m.sides = append(m.sides, side{modality: &b.space.E, alpha: 1})
	}
	if d.SMax > 0 {
		m.sides = append(m.sides, side{modality: &b.space.S, alpha: 0})
	}
	b.parts = len(m.sides)
	for i := range m.sides {
		if err := m.sides[i].build(ctx, b); err != nil {
			return nil, err
		}
	}
	m.total = b.total
	return m, nil
}

type merging struct {
	space *space.Space
	sides []side
	total Stats
}

// A side is the index of one modality.
type side struct {
	modality *space.Modality
	alpha    float32 // the weight under which this modality alone counts
	graph    part    // nil if there is a tree
	tree     tree
}

// A tree finds the exact neighbours in a modality of 2 or 3 dimensions, on either engine.
type tree interface {
	newSearcher() treeSearcher
	stats() Stats
}

// A treeSearcher serves one goroutine.
type treeSearcher interface {
	// appendNearest appends the k rows nearest to v, in no order. The tree must hold at least k.
	appendNearest(rows []uint32, v []float32, k int) (_ []uint32, scored int)
}

func (s *side) build(ctx context.Context, b *builder) (err error) {
	if dim := s.modality.Dim; dim != 2 && dim != 3 {
		s.graph, err = b.graph(ctx, s.alpha)
		return err
	}
	if b.opts.Engine == EngineCoder {
		s.tree = buildRtreego(s.modality)
	} else {
		s.tree = buildRTree(s.modality)
	}
	b.add(s.tree.stats())
	return ctx.Err()
}

// A source searches one side for one goroutine.
type source struct {
	alpha  float32
	walker walker // nil if there is a tree
	tree   treeSearcher
}

func (s *side) newSource() source {
	if s.tree != nil {
		return source{alpha: s.alpha, tree: s.tree.newSearcher()}
	}
	return source{alpha: s.alpha, walker: s.graph.newWalker()}
}

// appendNearest appends the q.Ef objects that are nearest in one modality, and adds its work to the
// count of a beam that is aimed at q.
func (s source) appendNearest(rows []uint32, b *graph.Beam, q Query) []uint32 {
	if s.walker != nil {
		q.K, b.K = q.Ef, q.Ef
		b.SetAlpha(s.alpha)
		s.walker.walk(b, q)
		return append(rows, b.Nodes()...)
	}
	v := q.S
	if s.alpha == 1 {
		v = q.E
	}
	rows, scored := s.tree.appendNearest(rows, v, q.Ef)
	b.Scored += scored
	return rows
}

func (m *merging) Stats() Stats { return m.total }

func (m *merging) NewSearcher() Searcher {
	s := &mergingSearcher{search: search{space: m.space}}
	for _, side := range m.sides {
		s.sources = append(s.sources, side.newSource())
	}
	return s
}

type mergingSearcher struct {
	search
	sources []source
	union   []uint32
}

func (s *mergingSearcher) Search(q Query) (rows []uint32, scored int) {
	k := q.K
	q = s.begin(q)
	if alone := s.soleWalker(q); alone != nil {
		alone.walk(&s.beam, q)
	} else {
		s.merge(q)
	}
	s.fill(q)
	return s.end(min(k, q.K))
}

// soleWalker returns the graph of a modality that has all the weight, if there is one. Its walk ranks by
// the hybrid distance already, so nothing has to be scored again.
func (s *mergingSearcher) soleWalker(q Query) walker {
	for _, source := range s.sources {
		if source.alpha == float32(q.Alpha) {
			return source.walker
		}
	}
	return nil
}

// merge fills the beam with the best of both sides' candidates.
func (s *mergingSearcher) merge(q Query) {
	s.union = s.union[:0]
	for _, source := range s.sources {
		// A modality without weight is not asked.
		if float32(q.Alpha) != 1-source.alpha {
			s.union = source.appendNearest(s.union, &s.beam, q)
		}
	}
	// Exact distances need no spare candidates, and the narrower beam stops earlier.
	width := q.K
	if s.beam.Estimates() {
		width = q.Ef
	}
	s.beam.SetAlpha(float32(q.Alpha))
	s.beam.Start(s.space.Len(), width)
	s.beam.Enter(s.union)
}
