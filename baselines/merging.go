package baselines

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Merging builds an index for each vector: an R-tree for places and for 2 or 3 dimensions, otherwise an HNSW.
// A search takes the Query.Ef nearest objects from each and ranks their union by the hybrid distance.
func Merging(ctx context.Context, d Data, o Options) (Index, error) {
	return buildMerging(ctx, d, o, false)
}

// WideningMerging is Merging whose search starts from Query.Ef objects of each vector, and doubles that number
// until its top K comes out the same twice running.
func WideningMerging(ctx context.Context, d Data, o Options) (Index, error) {
	return buildMerging(ctx, d, o, true)
}

func buildMerging(ctx context.Context, d Data, o Options, widens bool) (Index, error) {
	b, err := newBuilder(ctx, d, o)
	if err != nil {
		return nil, err
	}
	m := &merging{space: b.space, widens: widens}
	for i, modality := range b.space.Modalities {
		// A modality whose distances are all 0 has no candidates to offer.
		if modality.Max > 0 {
			m.sides = append(m.sides, side{modality: i})
		}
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
	space  *space.Space
	sides  []side
	widens bool
	total  Stats
}

func (m *merging) Stats() Stats { return m.total }

func (m *merging) NewSearcher() Searcher {
	s := &mergingSearcher{search: search{space: m.space, widens: m.widens}}
	for _, side := range m.sides {
		s.sources = append(s.sources, side.newSource())
	}
	return s
}

type mergingSearcher struct {
	search
	sources  []*source
	union    []uint32
	top, was []uint32
}

func (s *mergingSearcher) Search(q Query) (rows []uint32, scored int) {
	k := q.K
	q = s.begin(q)
	if alone := s.soleWalker(); alone != nil {
		alone.walk(&s.beam, &s.point, q)
	} else {
		s.merge(q)
	}
	s.fill(q)
	return s.end(min(k, q.K))
}

// soleWalker returns the graph of a modality that has all the weight, if there is one. Its walk ranks by
// the hybrid distance already, so nothing has to be scored again.
func (s *mergingSearcher) soleWalker() walker {
	for _, source := range s.sources {
		if s.point.Weights[source.modality] == 1 {
			return source.walker
		}
	}
	return nil
}

// merge fills the beam with the best of all sides' candidates. It scores each once, however often it widens.
func (s *mergingSearcher) merge(q Query) {
	// Exact distances need no spare candidates, and the narrower beam stops earlier.
	width := q.K
	if s.beam.Estimates() {
		width = max(q.Ef, 3*q.K)
	}
	s.beam.Start(s.space.Len(), width)
	s.top = s.top[:0]
	for round := 0; ; round++ {
		s.union = s.union[:0]
		for _, source := range s.sources {
			// A modality without weight is not asked.
			if s.point.Weights[source.modality] > 0 {
				s.union = source.appendNearest(s.union, &s.search, q, round > 0)
			}
		}
		s.beam.Enter(s.union)
		if !s.widens || q.Ef == s.space.Len() || s.settled(q.K) {
			return
		}
		q.Ef = min(2*q.Ef, s.space.Len())
	}
}

// settled reports whether the beam's top k is what it was at the last call.
func (s *mergingSearcher) settled(k int) bool {
	nodes := s.beam.Nodes()
	s.top, s.was = s.was, s.top
	s.top = append(s.top[:0], nodes[:min(k, len(nodes))]...)
	return slices.Equal(s.top, s.was)
}
