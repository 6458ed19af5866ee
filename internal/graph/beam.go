package graph

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Beam is the greedy search of a proximity graph. Aim its Scorer, call Start, Enter some nodes, Walk,
// and read the outcome from Nodes or Results. It serves one goroutine, and allocates only while its
// buffers grow.
type Beam struct {
	space.Scorer

	// Accept, if set, says which nodes may be answers. The walk passes through the others.
	Accept func(node uint32) bool
	// K is how many answers the caller will ask of Results, and 0 while it builds a graph. At one distance the
	// beam keeps only that many nodes, or a quarter of its width if that is more.
	K int
	// Scored counts the objects scored. The caller resets it.
	Scored int
	// Remember makes the beam keep the distance of all that it scores, as Widen needs.
	Remember bool

	asked   int // K when the beam was aimed
	visited Visited
	pool    pool
	seen    []entry // while Remember is set
	nodes   []uint32
	results []Result
	exact   space.Table
	weighed []float32
	walk    walk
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
	gaveUp bool
}

// Aim points the beam at a query, as Scorer.Aim does. Set K first: a caller that raises it afterwards, to gather
// Nodes, pays for no spare ones that only Results would use.
func (b *Beam) Aim(sp *space.Space, q *space.Query, coded bool) {
	b.asked = b.K
	b.Scorer.Aim(sp, q, coded)
}

// Start begins a search that keeps the width nearest of the nodes below n.
func (b *Beam) Start(n, width int) {
	b.visited.Reset(n)
	b.walk, b.seen = walk{}, b.seen[:0]
	b.resetPool(width)
}

func (b *Beam) resetPool(width int) {
	size := width
	if width >= assuredWidth && b.Estimates() {
		// Some of the K nearest have estimates behind the K-th. The rerank needs them, though the walk does not.
		size = max(width, 3*b.asked)
	}
	b.pool.reset(size, width, max(b.K, width/4, 1))
	if b.pool.scorer = nil; b.K > 0 {
		b.pool.scorer = &b.Scorer
	}
}

// Restart begins again from the Scorer's log, after a change of weights. No logged node is scored twice.
func (b *Beam) Restart(width int) {
	b.resetPool(width)
	b.weighed = b.Log.Weigh(b.weighed, b.Weights(), 0)
	// Later nodes tend to be nearer, so going backwards tightens the bound soonest.
	for i, d := range slices.Backward(b.weighed) {
		if d < b.pool.bound {
			b.admit(b.Log.IDs[i], d)
		}
	}
}

// Widen lets a search in one modality that has ended go on at a greater width. No node is scored twice.
func (b *Beam) Widen(width int) {
	b.resetPool(width)
	for _, e := range slices.Backward(b.seen) {
		if e.distance() < b.pool.bound {
			b.admit(e.node(), e.distance())
		}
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
		b.score(nil, now)
	}
}

// Walk expands the nearest unexpanded node along the edges whose masks meet active, until none is left.
func (b *Beam) Walk(g *Graph, active uint64) { b.WalkWithin(g, active, Budget{Total: math.MaxInt}) }

// WalkWithin is Walk that gives up once it has spent its budget.
func (b *Beam) WalkWithin(g *Graph, active uint64, budget Budget) {
	for ; b.Scored <= budget.Total; budget.Total -= budget.PerStep {
		node, ok := b.pool.pop()
		if !ok {
			break
		}
		fresh := b.visited.AddNeighbours(g, node, active)
		b.Prefetch(fresh)
		if next, ok := b.pool.peek(); ok {
			g.Prefetch(next.node())
		}
		if len(b.pool.waiting) > 0 {
			g.Prefetch(b.pool.waiting[0].node())
		}
		b.score(g, fresh)
	}
	if b.K > 0 {
		b.walk = walk{graph: g, active: active, left: budget, gaveUp: b.Scored > budget.Total}
	}
}

// GaveUp reports whether the walk ran out of its budget, in WalkWithin or when Results took it up again.
func (b *Beam) GaveUp() bool { return b.walk.gaveUp }

// score offers nodes to the pool, and asks g for the edges of those that will be expanded next.
func (b *Beam) score(g *Graph, nodes []uint32) {
	if len(nodes) == 0 {
		return
	}
	b.Scored += len(nodes)
	kept, distances := b.Score(nodes, b.pool.bound)
	for i := 0; b.Remember && i < len(kept); i++ {
		b.seen = append(b.seen, newEntry(kept[i], distances[i]))
	}
	for i, d := range distances {
		if d < b.pool.bound {
			if b.admit(kept[i], d) && g != nil {
				g.Prefetch(kept[i])
			}
		}
	}
}

// admit adds a node to the pool, and reports whether it is about to be expanded.
func (b *Beam) admit(node uint32, distance float32) bool {
	e := newEntry(node, distance)
	if b.Accept != nil && !b.Accept(node) {
		b.pool.waiting.push(e)
		return b.pool.waiting[0] == e
	}
	return b.pool.insert(e)
}

// Found returns how many accepted nodes the beam holds.
func (b *Beam) Found() int { return b.pool.len() }

// Bound returns the distance of the last node of a full beam, and otherwise infinity.
func (b *Beam) Bound() float32 { return b.pool.bound }

// Nodes returns the accepted nodes, nearest first. The slice is valid until Nodes or Results is called.
func (b *Beam) Nodes() []uint32 {
	entries := b.pool.sorted()
	return b.nodesOf(entries[:min(len(entries), b.pool.width)])
}

func (b *Beam) nodesOf(entries []entry) []uint32 {
	nodes := b.nodes[:0]
	for _, e := range entries {
		nodes = append(nodes, e.node())
	}
	b.nodes = nodes
	return nodes
}
