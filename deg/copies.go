package deg

import (
	"iter"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// Pruning leaves an object one edge to its copies, and the same few copies receive all those edges. So each
// set of copies is linked in a ring, along which a search that finds one of them finds as many as it needs.

// A likeness is a way in which objects can be copies. Its mask holds the α at which they then tie.
type likeness struct {
	e, s bool
	mask uint32
}

var likenesses = [...]likeness{
	{e: true, mask: atOne},
	{s: true, mask: atZero},
	{e: true, s: true, mask: graph.Always &^ (atZero | atOne)},
}

func (l likeness) holds(sp *space.Space, a, b uint32) bool {
	return (!l.s || sp.S.Equal(a, b)) && (!l.e || sp.E.Equal(a, b))
}

// matters is false for a constant modality, in which any object is as good as another.
func (l likeness) matters(sp *space.Space) bool { return l.e && sp.E.Max > 0 || l.s && sp.S.Max > 0 }

// ringEdge returns the place of a node's ring edge, which is the first of its edges to a copy, or else -1.
func (l likeness) ringEdge(sp *space.Space, node uint32, edges []graph.Edge) int {
	return slices.IndexFunc(edges, func(e graph.Edge) bool { return e.Mask&l.mask != 0 && l.holds(sp, node, e.To) })
}

// withNext returns at most limit of a node's edges, changed so that its one edge to a copy leads to next. That
// edge comes first, since the last are given up when room is short.
func (l likeness) withNext(sp *space.Space, node, next uint32, edges []graph.Edge, limit int) []graph.Edge {
	ring := graph.Edge{To: next}
	if at := slices.IndexFunc(edges, func(e graph.Edge) bool { return e.To == next }); at >= 0 {
		ring.Mask = edges[at].Mask
		for _, other := range likenesses {
			if other.holds(sp, node, next) && other.ringEdge(sp, node, edges) != at {
				ring.Mask &^= other.mask // in front, it would pass for the edge of that ring too
			}
		}
	}
	ring.Mask |= l.mask
	kept := edges[:0]
	for _, e := range edges {
		if e.Mask&l.mask != 0 && l.holds(sp, node, e.To) {
			e.Mask &^= l.mask
		}
		if e.Mask != 0 && e.To != next {
			kept = append(kept, e)
		}
	}
	return slices.Insert(kept[:min(len(kept), limit-1)], 0, ring)
}

func appendEdges(edges []graph.Edge, g *graph.Graph, node uint32) []graph.Edge {
	for i, to := range g.Targets(node) {
		edges = append(edges, graph.Edge{To: to, Mask: g.Masks(node)[i]})
	}
	return edges
}

// keepRings puts a node's present ring edges among the edges that are about to replace them.
func (w *worker) keepRings(node uint32, edges []graph.Edge) []graph.Edge {
	sp := &w.ix.space
	g, row := w.edit(node)
	present := appendEdges(make([]graph.Edge, 0, 64), g, row)
	for _, l := range likenesses {
		if !l.matters(sp) {
			continue
		}
		if at := l.ringEdge(sp, node, present); at >= 0 && w.ix.live(present[at].To) {
			edges = l.withNext(sp, node, present[at].To, edges, w.ix.opts.M)
		}
	}
	return edges
}

func isCopy(p space.Point) bool { return p.E == 0 || p.S == 0 }

// groups yields the sets of copies among the nodes, and with singles set also the nodes that have none.
func (l likeness) groups(sp *space.Space, nodes []uint32, singles bool) iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		m := &sp.E
		if !l.e {
			m = &sp.S
		}
		for alike := range m.Groups(nodes).All() {
			parts := slices.Values([][]uint32{alike})
			if l.e && l.s && len(alike) > 1 {
				parts = sp.S.Groups(alike).All()
			}
			for copies := range parts {
				if (singles || len(copies) > 1) && !yield(copies) {
					return
				}
			}
		}
	}
}

// ringCopies links the live nodes from first on with their copies, among themselves and before first.
func (ix *Index) ringCopies(first int) {
	nodes := slices.DeleteFunc(graph.Range(first, len(ix.ids)), func(node uint32) bool { return !ix.live(node) })
	w := ix.crew()[0]
	for _, l := range likenesses {
		if !l.matters(&ix.space) {
			continue
		}
		edits := 0
		for copies := range l.groups(&ix.space, nodes, first > 0) {
			for node, next := range ix.ring(l, copies, first) {
				if edits += space.Bit(w.setNext(l, node, next)); edits == graph.MaxBatch {
					ix.publishInSteps(ix.applyDrafts)
					edits = 0
				}
			}
		}
		if edits > 0 {
			ix.publishInSteps(ix.applyDrafts)
		}
	}
}

// ring yields each of the copies with the next in their ring. If one of them has an edge to a copy before first,
// they join that one's ring. It goes backwards, so that the older ring is whole until they are linked.
func (ix *Index) ring(l likeness, copies []uint32, first int) iter.Seq2[uint32, uint32] {
	next := copies[0]
	if old, ok := ix.olderCopy(l, copies, first); ok {
		next, copies = old, append([]uint32{old}, copies...)
		edges := appendEdges(nil, ix.graph, old)
		if at := l.ringEdge(&ix.space, old, edges); at >= 0 && int(edges[at].To) < first {
			next = edges[at].To
		}
	}
	return func(yield func(node, next uint32) bool) {
		for _, node := range slices.Backward(copies) {
			if node == next || !yield(node, next) {
				return
			}
			next = node
		}
	}
}

// setNext gives a node its ring edge, and reports whether that changes anything.
func (w *worker) setNext(l likeness, node, next uint32) bool {
	sp := &w.ix.space
	present := appendEdges(make([]graph.Edge, 0, 64), w.ix.graph, node)
	w.edges = l.withNext(sp, node, next, append(w.edges[:0], present...), w.ix.graph.Cap)
	// Which of a node's rings comes first does not matter.
	if len(w.edges) == len(present) && !slices.ContainsFunc(w.edges, func(e graph.Edge) bool {
		at := slices.Index(present, e)
		return at < 0 || e.To == next && at >= len(likenesses)
	}) {
		return false
	}
	g, row := w.edit(node)
	g.Set(row, w.edges)
	return true
}

func (ix *Index) olderCopy(l likeness, copies []uint32, first int) (old uint32, ok bool) {
	for _, node := range copies {
		for _, to := range ix.graph.Targets(node) {
			if int(to) < first && l.holds(&ix.space, node, to) {
				return to, true
			}
		}
	}
	return 0, false
}
