package repair

import (
	"slices"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
)

// Pruning leaves an object one edge to its copies, and the same few copies receive all those edges. So each
// set of copies is linked in a ring, along which a search that finds one of them finds as many as it needs.

// A ringKind is a way in which objects can be copies: they are equal in the modalities of a face, and so tie at
// its anchors.
type ringKind struct {
	*objects.Store
	anchor.Face
}

func (k ringKind) copies(a, b uint32) bool {
	for i, m := range k.Space().Modalities {
		if k.Modalities.Has(i) && !m.Equal(a, b) {
			return false
		}
	}
	return true
}

// matters is false for constant modalities, in which any object is as good as another.
func (k ringKind) matters() bool {
	for i, m := range k.Space().Modalities {
		if k.Modalities.Has(i) && m.Max > 0 {
			return true
		}
	}
	return false
}

// edge returns the place of a node's ring edge, which is the first of its edges to a copy, or else -1.
func (k ringKind) edge(node uint32, edges []graph.Edge) int {
	return slices.IndexFunc(edges, func(e graph.Edge) bool { return e.Mask&k.Mask != 0 && k.copies(node, e.To) })
}

// inRing reports whether a node has an edge at this place, and it may be that of a ring.
func inRing(s *objects.Store, node uint32, at int) bool {
	targets := s.Graph().Targets(node)
	return at < len(targets) && slices.ContainsFunc(s.Anchors().Faces, func(face anchor.Face) bool {
		k := ringKind{s, face}
		return s.Graph().Mask(node, at)&k.Mask != 0 && k.matters() && k.copies(node, targets[at])
	})
}

// withNext returns at most limit of a node's edges, changed so that its one edge to a copy leads to next. That
// edge comes first, since the last are given up when room is short.
func (k ringKind) withNext(node, next uint32, edges []graph.Edge, limit int) []graph.Edge {
	ring := graph.Edge{To: next}
	if at := slices.IndexFunc(edges, func(e graph.Edge) bool { return e.To == next }); at >= 0 {
		ring.Mask = edges[at].Mask
		for _, face := range k.Anchors().Faces {
			if other := (ringKind{k.Store, face}); ring.Mask&face.Mask != 0 && other.copies(node, next) && other.edge(node, edges) != at {
				ring.Mask &^= face.Mask // in front, it would pass for the edge of that ring too
			}
		}
	}
	ring.Mask |= k.Mask
	kept := edges[:0]
	for _, e := range edges {
		if e.Mask&k.Mask != 0 && k.copies(node, e.To) {
			e.Mask &^= k.Mask
		}
		if e.Mask != 0 && e.To != next {
			kept = append(kept, e)
		}
	}
	return slices.Insert(kept[:min(len(kept), limit-1)], 0, ring)
}

// KeepRings puts a node's present ring edges among at most limit edges that are about to replace them. Walks pass
// through hidden nodes, so an edge to one holds its ring together like any other.
func KeepRings(s *objects.Store, node uint32, present, edges []graph.Edge, limit int) []graph.Edge {
	for _, face := range s.Anchors().Faces {
		k := ringKind{s, face}
		if !k.matters() {
			continue
		}
		if at := k.edge(node, present); at >= 0 {
			edges = k.withNext(node, present[at].To, edges, limit)
		}
	}
	return edges
}
