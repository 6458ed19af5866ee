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
	// K is how many answers the caller needs. At one distance the beam keeps only that many nodes, or a
	// quarter of its width if that is more.
	K int
	// Scored counts the objects scored. The caller resets it.
	Scored int

	visited Visited
	pool    pool
	nodes   []uint32
	results []Result
}

// Start begins a search that keeps the width nearest of the nodes below n.
func (b *Beam) Start(n, width int) {
	b.visited.Reset(n)
	b.pool.reset(width, max(b.K, width/4, 1))
}

// Restart begins again from the Scorer's log, after a change of weight. No logged node is scored twice.
func (b *Beam) Restart(width int) {
	b.pool.reset(width, max(b.K, width/4, 1))
	alpha := b.Alpha()
	// Later nodes tend to be nearer, so going backwards tightens the bound soonest.
	for _, p := range slices.Backward(b.Log) {
		if d := p.At(alpha); d < b.pool.bound {
			b.admit(p.ID, d)
		}
	}
}

// Enter scores the nodes that have not been visited, as places to walk from.
func (b *Beam) Enter(nodes []uint32) { b.Scan(b.visited.Add(nodes)) }

// Scan scores distinct nodes without marking them as visited.
func (b *Beam) Scan(nodes []uint32) {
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
func (b *Beam) Walk(g *Graph, active uint32) { b.WalkWithin(g, active, math.MaxInt) }

// WalkWithin is Walk that gives up, and returns false, once Scored has passed budget.
func (b *Beam) WalkWithin(g *Graph, active uint32, budget int) bool {
	for b.Scored <= budget {
		node, ok := b.pool.pop()
		if !ok {
			return true
		}
		fresh := b.visited.AddNeighbours(g, node, active)
		b.Prefetch(fresh)
		if next, ok := b.pool.peek(); ok {
			g.Prefetch(next)
		}
		b.score(g, fresh)
	}
	return false
}

// score offers nodes to the pool, and asks g for the edges of those that will be expanded next.
func (b *Beam) score(g *Graph, nodes []uint32) {
	if len(nodes) == 0 {
		return
	}
	b.Scored += len(nodes)
	kept, distances := b.Score(nodes, b.pool.bound)
	for i, d := range distances {
		if d < b.pool.bound {
			if at := b.admit(kept[i], d); g != nil && at < b.pool.cursor+2 {
				g.Prefetch(kept[i])
			}
		}
	}
}

func (b *Beam) admit(node uint32, distance float32) int {
	e := newEntry(node, distance)
	if b.Accept != nil && !b.Accept(node) {
		e |= rejected
	}
	return b.pool.insert(e)
}

// Found returns how many accepted nodes the beam holds.
func (b *Beam) Found() int { return b.pool.accepted }

// Bound returns the distance of the last node of a full beam, and otherwise infinity.
func (b *Beam) Bound() float32 { return b.pool.bound }

// Nodes returns the accepted nodes, nearest first. The slice is valid until Nodes or Results is called.
func (b *Beam) Nodes() []uint32 {
	b.nodes = b.nodes[:0]
	for _, e := range b.pool.entries {
		if e&rejected == 0 {
			b.nodes = append(b.nodes, e.node())
		}
	}
	return b.nodes
}
