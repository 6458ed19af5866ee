package deg

import (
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

// ringCopies links the live nodes from first on with their copies, among themselves and before first.
func (ix *Index) ringCopies(first int) {
	sp := &ix.space
	nodes := slices.DeleteFunc(graph.Range(first, len(ix.ids)), func(node uint32) bool { return !ix.live(node) })
	each := func(g *space.Groups, do func(copies []uint32)) {
		for i := range g.Len() {
			if copies := g.Group(i); len(copies) > 1 || first > 0 {
				do(copies)
			}
		}
	}
	byE := sp.E.Groups(nodes)
	each(byE, func(copies []uint32) { ix.ring(likenesses[0], copies, first) })
	each(sp.S.Groups(nodes), func(copies []uint32) { ix.ring(likenesses[1], copies, first) })
	each(byE, func(alike []uint32) {
		each(sp.S.Groups(alike), func(copies []uint32) { ix.ring(likenesses[2], copies, first) })
	})
}

// ring links copies in their order. If one of them has an edge to a copy before first, they join its ring.
func (ix *Index) ring(l likeness, copies []uint32, first int) {
	sp, g := &ix.space, ix.graph
	if !l.matters(sp) {
		return
	}
	end := copies[0]
	var edges []graph.Edge
	if old, ok := ix.olderCopy(l, copies, first); ok {
		end, edges = old, appendEdges(nil, g, old)
		if at := l.ringEdge(sp, old, edges); at >= 0 && int(edges[at].To) < first {
			end = edges[at].To
		}
		copies = append([]uint32{old}, copies...)
	}
	if len(copies) == 1 {
		return
	}
	ix.publishInSteps(func(pause func()) {
		// Going backwards, the ring is whole at every pause.
		next := end
		for _, node := range slices.Backward(copies) {
			edges = appendEdges(edges[:0], g, node)
			g.Set(node, l.withNext(sp, node, next, edges, g.Cap))
			next = node
			pause()
		}
	})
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
