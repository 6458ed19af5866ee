package repair

import (
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
)

// ReachabilityFromNearby is Reachability, and also has one of each node's own neighbours link back to it at every
// vertex. An outlier in one modality has only long edges leading to it, which full rows give up first. It stays
// reachable from somewhere, but a search that has come near it would find no way.
func ReachabilityFromNearby(s *objects.Store) {
	r := reachAll(s)
	var stranded []graph.Edge // each with the vertices at which it is
	for node := range uint32(s.Len()) {
		if vertices := r.keepMutualEdges(node); vertices != 0 {
			stranded = append(stranded, graph.Edge{To: node, Mask: vertices})
		}
	}
	for _, e := range stranded {
		for vertices := e.Mask; vertices != 0; vertices &= vertices - 1 {
			r.linkBack(e.To, bits.TrailingZeros64(vertices))
		}
	}
}

// keepMutualEdges marks as needed one edge back to a node for each vertex, and returns the vertices that have none.
func (r *reachability) keepMutualEdges(node uint32) (lacking uint64) {
	g := r.Graph()
	lacking = r.Anchors().Vertices
	for i, neighbour := range g.Targets(node) {
		wanted := g.Mask(node, i) & lacking
		if wanted == 0 {
			continue
		}
		if at := slices.Index(g.Targets(neighbour), node); at >= 0 && g.Mask(neighbour, at)&wanted != 0 {
			r.need(neighbour, at)
			if lacking &^= g.Mask(neighbour, at) & wanted; lacking == 0 {
				break
			}
		}
	}
	return lacking
}

// linkBack leads to a node from the nearest of its neighbours at one anchor that has an edge to spare.
func (r *reachability) linkBack(node uint32, anchor int) {
	b, weights, g := &r.beam, r.Anchors().At(anchor), r.Graph()
	b.AimAtRowUnder(r.Space(), node, &weights)
	b.Start(r.Len(), g.Cap)
	for i := range g.Targets(node) {
		if g.Mask(node, i)>>anchor&1 != 0 {
			b.Enter(g.Targets(node)[i : i+1])
		}
	}
	for _, from := range b.Nodes() {
		if r.put(from, graph.Edge{To: node, Mask: 1 << anchor}) {
			return
		}
	}
}
