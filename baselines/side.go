package baselines

import (
	"context"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// A side is Merging's index of one modality.
type side struct {
	modality int
	graph    part // nil if there is a tree
	tree     tree
}

// A tree finds the exact neighbours among points in 2 or 3 dimensions, on either engine.
type tree interface {
	newSearcher() treeSearcher
	stats() Stats
}

// A treeSearcher serves one goroutine.
type treeSearcher interface {
	// appendNearest appends the k rows nearest to a stored row v, in no order, or all if those are fewer.
	appendNearest(rows []uint32, v []float32, k int) (_ []uint32, scored int)
}

// treeDim is the most values of a row that a tree reads. They are all that matters of a place.
const treeDim = 3

func (s *side) build(ctx context.Context, b *builder) (err error) {
	m := b.space.Modalities[s.modality]
	if m.InputDim != 2 && m.InputDim != 3 || m.Metric == space.Dot || len(presentRows(m)) == 0 {
		s.graph, err = b.graph(ctx, space.Only(s.modality))
		return err
	}
	if b.opts.Engine == EngineCoder {
		s.tree = buildRtreego(m)
	} else {
		s.tree = buildRTree(m)
	}
	b.add(s.tree.stats())
	return ctx.Err()
}

func presentRows(m *space.Modality) []uint32 { return m.Present(graph.Range(0, m.Len())) }

// A source searches one side for one goroutine.
type source struct {
	modality int
	walker   walker // nil if there is a tree
	beam     graph.Beam
	point    space.Query // the query, with all weight on the modality
	tree     treeSearcher
}

func (s *side) newSource() *source {
	if s.tree != nil {
		return &source{modality: s.modality, tree: s.tree.newSearcher()}
	}
	return &source{modality: s.modality, walker: s.graph.newWalker()}
}

// appendNearest appends the q.Ef objects that are nearest in one modality, and adds its work to the search's
// count. With again set, it has answered the same query with a smaller q.Ef.
func (s *source) appendNearest(rows []uint32, whole *search, q Query, again bool) []uint32 {
	if s.walker == nil {
		rows, scored := s.tree.appendNearest(rows, whole.point.Rows[s.modality], q.Ef)
		whole.beam.Scored += scored
		return rows
	}
	b := &s.beam
	q.K, b.K, b.Scored = q.Ef, q.Ef, 0
	if again {
		s.walker.widen(b, &s.point, q)
	} else {
		b.AimAsPartOf(&whole.beam.Scorer, s.modality)
		b.Logging = whole.widens
		s.point.Rows, s.point.Weights = whole.point.Rows, space.Only(s.modality)
		s.walker.walk(b, &s.point, q)
	}
	whole.beam.Scored += b.Scored
	return append(rows, b.Nodes()...)
}
