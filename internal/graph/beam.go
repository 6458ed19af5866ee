package graph

// What a search keeps of the nodes that it has met, whether on a walk or in a scan.

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// Beam is the greedy search of a proximity graph. Aim its Scorer, call Start, Enter some nodes, Walk, and read the
// outcome from Nodes or through a Ranker. It serves one goroutine, and allocates only while its buffers grow.
type Beam struct {
	space.Scorer

	// Accept, if set, says which nodes may be answers. The walk passes through the others.
	Accept func(node uint32) bool
	// Avoid, if set, says which nodes the walk does not even score.
	Avoid func(node uint32) bool
	// K is how many of the nearest nodes matter most; the default is an eighth of the width. At one distance the beam
	// keeps only that many nodes, or a quarter of its width if that is more.
	K int
	// Scored counts the objects scored. The caller resets it.
	Scored int

	visited Visited
	pool    pool
	sifting sifting
	spares  spares
	walk    walk

	neighbours, allowed, places, nodes []uint32
	within                             []entry
	weighed                            []float32
}

// batch is how many nodes a scan handles between two looks at the bound.
const batch = 64

// spares lists all that a query has scored on codes, since more may be in doubt than the pool keeps.
type spares struct {
	kept      bool
	nodes     []uint32
	distances []float32 // as Score returned them
}

// Start begins a search that keeps the width nearest of the nodes below n.
func (b *Beam) Start(n, width int) {
	b.visited.Reset(n)
	b.walk.lastHits = b.walk.lastHits[:0]
	if b.Logging {
		b.NewTable(&b.Log)
	}
	b.resetPool(width)
}

func (b *Beam) resetPool(width int) {
	b.pool.reset(width, max(b.K, width/4, 1))
	b.spares = spares{kept: b.AtQuery() && b.Estimates(), nodes: b.spares.nodes[:0], distances: b.spares.distances[:0]}
	b.startSifting(width, min(width, cmp.Or(b.K, max(1, width/8))))
	b.walk.expanded = b.walk.expanded[:0]
	b.pool.scorer = nil
	if b.AtQuery() {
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
	for end := len(b.weighed); end > 0; end -= batch {
		start := max(0, end-batch)
		b.admit(b.withinBound(b.Log.IDs[start:end], b.weighed[start:end]))
	}
}

// Rescore begins again from all nodes that the beam has met, at another width or after the codes were dropped. Those that it
// has kept are not judged by their sketches.
func (b *Beam) Rescore(width int) {
	marks := &b.walk.marks
	marks.Reset(64 * len(b.visited.bits))
	kept := marks.Add(b.Nodes())
	b.resetPool(width)
	b.scan(kept)
	b.sift(marks.Add(b.visited.members))
}

// Enter scores the nodes that have not been visited, as places to walk from.
func (b *Beam) Enter(nodes []uint32) { b.scan(b.visited.Add(nodes)) }

// Scan is Enter for distinct nodes that no walk will follow.
func (b *Beam) Scan(nodes []uint32) {
	if b.Estimates() {
		nodes = b.visited.Add(nodes) // Rescore may need them
	}
	b.scan(nodes)
}

func (b *Beam) scan(nodes []uint32) {
	b.Prefetch(nodes[:min(batch, len(nodes))])
	for len(nodes) > 0 {
		now := nodes[:min(batch, len(nodes))]
		nodes = nodes[len(now):]
		b.Prefetch(nodes[:min(batch, len(nodes))])
		now = b.unavoided(now)
		b.admit(b.withinBound(now, b.score(now, b.pool.bound)))
	}
}

func (b *Beam) unavoided(nodes []uint32) []uint32 {
	if b.Avoid == nil {
		return nodes
	}
	b.allowed = slices.DeleteFunc(append(b.allowed[:0], nodes...), b.Avoid) // the visited set keeps the original
	return b.allowed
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

// sparesBelow returns the scored nodes that the pool had no room for and whose estimates may be below limit. It returns
// none twice.
func (b *Beam) sparesBelow(limit float32) []entry {
	s, bound := &b.spares, b.pool.bound
	if limit <= bound {
		return nil
	}
	b.nodes, b.places = b.nodes[:0], kernel.Below(b.places, s.distances, limit)
	for _, i := range b.places {
		if s.distances[i] > bound && (b.Accept == nil || b.Accept(s.nodes[i])) {
			b.nodes = append(b.nodes, s.nodes[i])
		}
		s.distances[i] = infinity
	}
	b.within = b.within[:0]
	for i, d := range b.Score(b.nodes, infinity) { // the early stop may have left them unfinished
		b.within = append(b.within, newEntry(b.nodes[i], d))
	}
	return b.within
}

// MostInDoubt returns how many nodes codes may leave in doubt, and still have led a walk for k answers well: three beams.
func (b *Beam) MostInDoubt(k int) int {
	return 3 * max(b.pool.width, sampleSize(deviations(b.pool.width, max(k, 1))))
}

// Width returns how many accepted nodes the beam can hold.
func (b *Beam) Width() int { return b.pool.width }

// Found returns how many it holds.
func (b *Beam) Found() int { return len(b.pool.sorted()) }

// Bound returns the distance of the last node of a full beam, and otherwise infinity.
func (b *Beam) Bound() float32 { return b.pool.bound }

// Nodes returns the accepted nodes, nearest first. The slice is valid until Nodes is called again or the beam is ranked.
func (b *Beam) Nodes() []uint32 { return b.nodesOf(b.pool.sorted()) }

// Nearest returns at most the first n of those.
func (b *Beam) Nearest(n int) []uint32 {
	entries := b.pool.sorted()
	return b.nodesOf(entries[:min(n, len(entries))])
}

func (b *Beam) nodesOf(entries []entry) []uint32 {
	nodes := b.nodes[:0]
	for _, e := range entries {
		nodes = append(nodes, e.node())
	}
	b.nodes = nodes
	return nodes
}
