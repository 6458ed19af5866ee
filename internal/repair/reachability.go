// Package repair adds what pruning alone does not guarantee: a way to every object, and a ring through each set of
// copies. Its functions are called by the writer of a store.
package repair

import (
	"context"
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
)

// probeWidth is the beam width of the trial searches that find where to attach a node.
const probeWidth = 24

// reachability is the state of a search from the seeds, at all anchors at once.
type reachability struct {
	*objects.Store
	// reached holds, for each node, the anchors at which some path leads to it from a seed.
	reached []uint64
	// needed marks the edges that those paths use, a bit for each place in the graph. Others may be replaced.
	needed []uint64
	queue  []uint32
	queued []bool
	beam   graph.Beam
}

// Reachability makes every node reachable from the seeds at every anchor. Pruning, th and the cap M can each
// leave a node without a way in. There are no hidden nodes. It stops once ctx is done.
func Reachability(ctx context.Context, s *objects.Store) {
	r := fromSeeds(ctx, s)
	for node := range uint32(s.Len()) {
		for r.reached[node] != s.Anchors().All && ctx.Err() == nil {
			r.attach(node)
			r.spread(ctx)
		}
	}
}

// fromSeeds finds what the seeds reach.
func fromSeeds(ctx context.Context, s *objects.Store) *reachability {
	n := s.Len()
	r := &reachability{Store: s, reached: make([]uint64, n), needed: make([]uint64, (n*s.Graph().Cap+63)/64), queued: make([]bool, n)}
	for _, seed := range s.Seeds() {
		r.reach(seed, s.Anchors().All)
	}
	r.spread(ctx)
	return r
}

func (r *reachability) reach(node uint32, mask uint64) {
	r.reached[node] |= mask
	if !r.queued[node] {
		r.queued[node] = true
		r.queue = append(r.queue, node)
	}
}

// spread follows edges from the queued nodes.
func (r *reachability) spread(ctx context.Context) {
	var edges []graph.Edge
	for len(r.queue) > 0 && ctx.Err() == nil {
		round := r.queue
		r.queue = nil
		slices.Sort(round) // reads the graph in order
		for _, from := range round {
			r.queued[from] = false
			edges = r.Graph().AppendEdges(edges[:0], from)
			for i, e := range edges {
				if gained := r.reached[from] & e.Mask &^ r.reached[e.To]; gained != 0 {
					r.need(from, i)
					r.reach(e.To, gained)
				}
			}
		}
	}
}

func (r *reachability) need(node uint32, edge int) {
	place := int(node)*r.Graph().Cap + edge
	r.needed[place/64] |= 1 << (place % 64)
}

func (r *reachability) isNeeded(node uint32, edge int) bool {
	place := int(node)*r.Graph().Cap + edge
	return r.needed[place/64]>>(place%64)&1 != 0
}

// attach links a node from the nearest one that is reached at an anchor where it is not.
func (r *reachability) attach(node uint32) {
	b, bit := &r.beam, bits.TrailingZeros64(^r.reached[node])
	weights := r.Anchors().At(bit)
	b.AimAtRow(r.Space(), node)
	b.SetWeights(&weights)
	b.Start(r.Len(), probeWidth)
	b.Enter(r.Seeds())
	b.Walk(r.Graph(), 1<<bit)
	for _, from := range b.Nodes() {
		if r.link(from, node) {
			return
		}
	}
	// With a tiny M all near nodes may need all their edges. Some other node has one to spare.
	for from := range uint32(r.Len()) {
		if r.link(from, node) {
			return
		}
	}
	r.SetSeeds(append(slices.Clip(r.Seeds()), node))
	r.reach(node, r.Anchors().All)
}

// link leads from one node to another at all anchors where only the first is reached, if it has an edge to spare.
func (r *reachability) link(from, to uint32) bool {
	gained := r.reached[from] &^ r.reached[to]
	if gained == 0 || !r.put(from, graph.Edge{To: to, Mask: gained}) {
		return false
	}
	r.reach(to, gained)
	return true
}

// put gives a node an edge that is needed, unless all that it has are.
func (r *reachability) put(from uint32, edge graph.Edge) bool {
	g := r.Graph()
	at := slices.Index(g.Targets(from), edge.To)
	if at >= 0 {
		edge.Mask |= g.Mask(from, at)
	} else {
		for at = min(len(g.Targets(from)), g.Cap-1); at >= 0 && (r.isNeeded(from, at) || inRing(r.Store, from, at)); {
			at--
		}
	}
	if at < 0 {
		return false
	}
	r.PutEdge(from, at, edge)
	r.need(from, at)
	return true
}
