package graph

import (
	"math"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// Beam is the greedy search of a proximity graph. Aim its Scorer, call Start, Enter some nodes, Walk,
// and read the outcome from Nodes or Results. It serves one goroutine, and allocates only while its
// buffers grow.
type Beam struct {
	space.Scorer

	// Accept, if set, says which nodes may be answers. The walk passes through the others.
	Accept func(node uint32) bool
	// Screen, if set, says which nodes the walk may score at all.
	Screen Screen
	// K is how many answers the caller will ask of Results, and 0 while it builds a graph. At one distance the
	// beam keeps only that many nodes, or a quarter of its width if that is more.
	K int
	// IDsOnly lets Results leave unmeasured the nodes that are surely among the K.
	IDsOnly bool
	// Scored counts the objects scored. The caller resets it.
	Scored int

	visited    Visited
	pool       pool
	neighbours []uint32
	screened   []uint32
	places     []uint32
	within     []entry
	nodes      []uint32
	results    []Result
	ranking    ranking
	sifting    sifting
	spares     spares
	weighed    []float32
	walk       walk
}

// A Screen keeps a walk clear of some nodes.
type Screen interface {
	// Outside returns the other nodes. It overwrites its argument.
	Outside(nodes []uint32) []uint32
}

// Budget limits a walk, in units of one scored object.
type Budget struct {
	Total   int // what Scored and the steps may add up to
	PerStep int // the cost of expanding a node
}

// walk is how the present search has used a graph, so that Results can take it up again.
type walk struct {
	graph  *Graph // nil unless a search for K answers is under way
	active uint64
	left   Budget // less the steps so far
	coded  bool
	gaveUp bool
}

// Start begins a search that keeps the width nearest of the nodes below n.
func (b *Beam) Start(n, width int) {
	b.visited.Reset(n)
	b.walk = walk{}
	if b.Logging {
		b.NewTable(&b.Log)
	}
	b.resetPool(width)
}

func (b *Beam) resetPool(width int) {
	b.pool.reset(width, max(b.K, width/4, 1))
	b.spares = spares{kept: b.K > 0 && b.Estimates(), nodes: b.spares.nodes[:0], distances: b.spares.distances[:0]}
	b.startSifting(width)
	b.pool.scorer = nil
	if b.K > 0 {
		b.pool.scorer = &b.Scorer
	}
}

// Restart begins again from the Scorer's log, at other weights or another width. No logged node is scored twice.
func (b *Beam) Restart(width int) {
	b.resetPool(width)
	if len(b.visited.members) > b.Log.Len() { // those that were turned away get another chance
		b.visited.Reset(0)
		b.visited.Add(b.Log.IDs)
	}
	b.weighed = b.Log.Weigh(b.weighed, b.Weights(), 0)
	// Later nodes tend to be nearer, so going backwards tightens the bound soonest.
	const batch = 64
	for end := len(b.weighed); end > 0; end -= batch {
		start := max(0, end-batch)
		b.admit(b.withinBound(b.Log.IDs[start:end], b.weighed[start:end]))
	}
}

// Enter scores the nodes that have not been visited, as places to walk from.
func (b *Beam) Enter(nodes []uint32) { b.scan(b.visited.Add(nodes)) }

// Scan is Enter for distinct nodes that no walk will follow.
func (b *Beam) Scan(nodes []uint32) {
	if b.Estimates() {
		nodes = b.visited.Add(nodes) // Results may have to score them again
	}
	b.scan(nodes)
}

func (b *Beam) scan(nodes []uint32) {
	const batch = 32
	b.Prefetch(nodes[:min(batch, len(nodes))])
	for len(nodes) > 0 {
		now := nodes[:min(batch, len(nodes))]
		nodes = nodes[len(now):]
		b.Prefetch(nodes[:min(batch, len(nodes))])
		now = b.unscreened(now)
		b.admit(b.withinBound(now, b.score(now, b.pool.bound)))
	}
}

// Walk expands the nearest unexpanded node along the edges whose masks meet active, until none is left.
func (b *Beam) Walk(g *Graph, active uint64) { b.WalkWithin(g, active, Budget{Total: math.MaxInt}) }

// WalkWithin is Walk that gives up once it has spent its budget.
func (b *Beam) WalkWithin(g *Graph, active uint64, budget Budget) {
	b.walk = walk{graph: g, active: active, left: budget, coded: b.Estimates()}
	for {
		b.walk.gaveUp = b.Scored > b.walk.left.Total
		if b.walk.gaveUp || !b.expand() && len(b.sifting.pending) == 0 {
			break
		}
		if b.sifting.on {
			b.siftNeighbours()
		} else {
			b.scoreNeighbours()
		}
	}
	if b.K == 0 {
		b.walk = walk{}
	}
}

func (b *Beam) scoreNeighbours() {
	nodes := b.unscreened(b.visited.Add(b.neighbours))
	b.Prefetch(nodes)
	b.prefetchEdges()
	entries := b.withinBound(nodes, b.score(nodes, b.pool.bound))
	b.prefetchEdgesOfNearer(entries)
	b.admit(entries)
}

// expand lists the neighbours of the next nodes, and reports whether there were any such nodes.
func (b *Beam) expand() bool {
	w, count := &b.walk, 0
	b.neighbours = b.neighbours[:0]
	for together := b.together(); count < together; count++ {
		node, ok := b.pool.pop()
		if !ok {
			break
		}
		w.left.Total -= w.left.PerStep
		b.Lines += w.graph.Stride()/16 + 1
		b.neighbours = w.graph.AppendActive(b.neighbours, node, w.active)
	}
	return count > 0
}

// together returns how many nodes a step expands. A step waits for memory about as long for many short codes as for
// a few. And the more expanded nodes lie ahead of the next, the less a step can change which nodes are worth it.
func (b *Beam) together() int {
	const least, most = 2, 8
	b.pool.peek() // moves the cursor to the next node
	if !b.walk.coded {
		return 1
	}
	return min(most, least+b.pool.cursor/2)
}

// prefetchEdges asks for the edges that the next step follows, unless this step finds nearer nodes.
func (b *Beam) prefetchEdges() {
	p, g := &b.pool, b.walk.graph
	left := b.together()
	for at, end := p.cursor, len(p.entries); left > 0 && at < end; at++ {
		if e := p.entries[at]; e&expanded == 0 {
			g.Prefetch(e.node(), b.walk.active)
			left--
		}
	}
	if len(p.waiting) > 0 {
		g.Prefetch(p.waiting[0].node(), b.walk.active)
	}
}

// prefetchEdgesOfNearer asks for the edges of those new entries that the next step is likely to expand.
func (b *Beam) prefetchEdgesOfNearer(entries []entry) {
	p, limit := &b.pool, ^entry(0)
	if at := min(p.cursor+b.together(), p.width-1); at < len(p.entries) {
		limit = p.entries[at]
	}
	for _, e := range entries {
		if e < limit {
			b.walk.graph.Prefetch(e.node(), b.walk.active)
		}
	}
}

// GaveUp reports whether the walk ran out of its budget, in WalkWithin or when Results took it up again.
func (b *Beam) GaveUp() bool { return b.walk.gaveUp }

// unscreened returns the nodes that the Screen lets through.
func (b *Beam) unscreened(nodes []uint32) []uint32 {
	if b.Screen == nil {
		return nodes
	}
	b.screened = append(b.screened[:0], nodes...) // the visited set keeps the original
	return b.Screen.Outside(b.screened)
}

// score is Score that keeps account.
func (b *Beam) score(nodes []uint32, bound float32) []float32 {
	if len(nodes) == 0 {
		return nil
	}
	b.Scored += len(nodes)
	distances := b.Score(nodes, bound)
	if s := &b.spares; s.kept {
		s.nodes, s.distances = append(s.nodes, nodes...), append(s.distances, distances...)
	}
	return distances
}

// withinBound returns the nodes that are within the bound, and sets places to theirs. Both are valid until its next call.
func (b *Beam) withinBound(nodes []uint32, distances []float32) []entry {
	b.places = kernel.Below(b.places, distances, b.pool.bound)
	within := kernel.Resize(b.within, len(b.places))
	for at, i := range b.places {
		within[at] = newEntry(nodes[i], distances[i])
	}
	b.within = within
	return within
}

// admit adds nodes to the pool.
func (b *Beam) admit(entries []entry) {
	if b.Accept != nil {
		accepted := entries[:0]
		for _, e := range entries {
			if b.Accept(e.node()) {
				accepted = append(accepted, e)
			} else {
				b.pool.waiting.push(e)
			}
		}
		entries = accepted
	}
	b.pool.insert(entries)
}

// Found returns how many accepted nodes the beam holds.
func (b *Beam) Found() int { return b.pool.len() }

// Bound returns the distance of the last node of a full beam, and otherwise infinity.
func (b *Beam) Bound() float32 { return b.pool.bound }

// Nodes returns the accepted nodes, nearest first. The slice is valid until Nodes or Results is called.
func (b *Beam) Nodes() []uint32 { return b.nodesOf(b.pool.sorted()) }

func (b *Beam) nodesOf(entries []entry) []uint32 {
	nodes := b.nodes[:0]
	for _, e := range entries {
		nodes = append(nodes, e.node())
	}
	b.nodes = nodes
	return nodes
}
