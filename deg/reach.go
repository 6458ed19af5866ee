package deg

import (
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
)

// Pruning, th and the cap M can each leave a node without a way in at some α. A reacher finds those nodes
// and gives them one.
type reacher struct {
	ix *Index
	// reached holds, for each node, the α at which some path leads to it from a seed.
	reached []uint32
	// needed marks the edges that those paths use, a bit for each place in the graph. Others may be replaced.
	needed []uint64
	queue  []uint32
	queued []bool
	beam   graph.Beam
}

// connect makes every node reachable from the seeds at every α of the grid. There are no hidden nodes.
func (ix *Index) connect() {
	n := len(ix.ids)
	r := reacher{
		ix:      ix,
		reached: make([]uint32, n),
		needed:  make([]uint64, (n*ix.graph.Cap+63)/64),
		queued:  make([]bool, n),
	}
	for _, seed := range ix.seeds {
		r.reach(seed, graph.Always)
	}
	r.spread()
	for node := range uint32(n) {
		for r.reached[node] != graph.Always {
			r.attach(node)
			r.spread()
		}
	}
}

func (r *reacher) reach(node, mask uint32) {
	r.reached[node] |= mask
	if !r.queued[node] {
		r.queued[node] = true
		r.queue = append(r.queue, node)
	}
}

// spread follows edges from the queued nodes, at all α at once.
func (r *reacher) spread() {
	g := r.ix.graph
	for len(r.queue) > 0 {
		round := r.queue
		r.queue = nil
		slices.Sort(round) // reads the graph in order
		for _, from := range round {
			r.queued[from] = false
			masks := g.Masks(from)
			for i, to := range g.Targets(from) {
				if gained := r.reached[from] & masks[i] &^ r.reached[to]; gained != 0 {
					r.need(from, i)
					r.reach(to, gained)
				}
			}
		}
	}
}

func (r *reacher) need(node uint32, edge int) {
	place := int(node)*r.ix.graph.Cap + edge
	r.needed[place/64] |= 1 << (place % 64)
}

func (r *reacher) isNeeded(node uint32, edge int) bool {
	place := int(node)*r.ix.graph.Cap + edge
	return r.needed[place/64]>>(place%64)&1 != 0
}

// attach links a node from the nearest one that is reached at an α where it is not.
func (r *reacher) attach(node uint32) {
	const beamWidth = 24
	ix, b := r.ix, &r.beam
	bit := bits.TrailingZeros32(^r.reached[node])
	b.AimAtRow(&ix.space, node, grid.E[bit])
	b.Start(len(ix.ids), beamWidth)
	b.Enter(ix.seeds)
	b.Walk(ix.graph, 1<<bit)
	for _, from := range b.Nodes() {
		if r.link(from, node) {
			return
		}
	}
	// With a tiny M all near nodes may need all their edges. Some other node has one to spare.
	for from := range uint32(len(ix.ids)) {
		if r.link(from, node) {
			return
		}
	}
	ix.publish(func() { ix.seeds = append(ix.seeds, node) })
	r.reach(node, graph.Always)
}

// link leads from one node to another at all α where only the first is reached, if it has an edge to spare.
func (r *reacher) link(from, to uint32) bool {
	g := r.ix.graph
	gained := r.reached[from] &^ r.reached[to]
	at := slices.Index(g.Targets(from), to)
	if at < 0 {
		for at = min(len(g.Targets(from)), g.Cap-1); at >= 0 && r.isNeeded(from, at); {
			at--
		}
	}
	if gained == 0 || at < 0 {
		return false
	}
	r.ix.publish(func() {
		switch targets, masks := g.Targets(from), g.Masks(from); {
		case at == len(targets):
			g.Append(from, graph.Edge{To: to, Mask: gained})
		case targets[at] == to:
			masks[at] |= gained
		default:
			targets[at], masks[at] = to, gained
		}
	})
	r.need(from, at)
	r.reach(to, gained)
	return true
}
