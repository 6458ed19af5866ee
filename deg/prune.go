package deg

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// pruner chooses the edges of a node x by the paper's dynamic edge pruning. It serves one goroutine.
//
// An accepted edge (x, z) prunes a later candidate y at those α where z is itself active and (x, y) is the
// longest side of the triangle: d(x, z) ≤ d(x, y) and d(y, z) < d(x, y).
type pruner struct {
	space     *space.Space
	m         int
	threshold float32

	// The candidates that are still in the running: their distances from x, and where they are active.
	ids, masks []uint32
	e, s       []float32

	fromZ             space.Scorer
	deltaE, deltaS    []float32
	cuts, shorter     []uint32
	atRisk, atRiskIDs []uint32
}

// prune appends to edges the first M candidates that stay active on enough of [0, 1].
func (p *pruner) prune(candidates []candidate, edges []graph.Edge) []graph.Edge {
	return p.accept(candidates, edges, p.m)
}

// keepFirst does not prune.
func (p *pruner) keepFirst(candidates []candidate, edges []graph.Edge) []graph.Edge {
	for _, c := range candidates[:min(p.m, len(candidates))] {
		edges = append(edges, graph.Edge{To: c.ID, Mask: graph.Always})
	}
	return edges
}

// pruneEvenly is prune, except in how it gets down to M edges. The first M in Pareto order can leave some α
// with very few, so it drops the edges that serve the α which have the most.
func (p *pruner) pruneEvenly(candidates []candidate, edges []graph.Edge) []graph.Edge {
	if knob("even", 1) == 0 {
		return p.prune(candidates, edges)
	}
	edges = p.accept(candidates, edges, 2*p.m)
	if len(edges) <= p.m {
		return edges
	}
	// An edge is worth more for each α that it serves, and the fewer edges came before it there.
	var rank [gridPoints]float32
	worth := p.deltaE[:len(edges)]
	pw := knob("even", 1)
	for i, e := range edges {
		worth[i] = 0
		for mask := e.Mask; mask != 0; mask &= mask - 1 {
			bit := bits.TrailingZeros32(mask)
			rank[bit]++
			r := rank[bit]
			if pw == 2 {
				r *= r
			} else if pw == 3 {
				r = float32(math.Sqrt(float64(r)))
			}
			worth[i] += 1 / r
		}
	}
	for len(edges) > p.m {
		least := slices.Index(worth, slices.Min(worth))
		edges, worth = slices.Delete(edges, least, least+1), slices.Delete(worth, least, least+1)
	}
	return edges
}

// accept takes candidates in order, up to limit of them, and lets each prune all those after it.
func (p *pruner) accept(candidates []candidate, edges []graph.Edge, limit int) []graph.Edge {
	p.load(candidates)
	for len(p.ids) > 0 {
		edges = append(edges, graph.Edge{To: p.ids[0], Mask: p.masks[0]})
		if len(edges) == limit {
			break
		}
		p.pruneByFirst()
		p.dropFirstAndSpent()
	}
	return edges
}

func (p *pruner) load(candidates []candidate) {
	n := len(candidates)
	for _, s := range [...]*[]uint32{&p.ids, &p.masks, &p.cuts, &p.shorter, &p.atRisk, &p.atRiskIDs} {
		*s = slices.Grow((*s)[:0], n)[:n]
	}
	for _, s := range [...]*[]float32{&p.e, &p.s, &p.deltaE, &p.deltaS} {
		*s = slices.Grow((*s)[:0], n)[:n]
	}
	for i, c := range candidates {
		p.ids[i], p.masks[i], p.e[i], p.s[i] = c.ID, graph.Always, c.E, c.S
	}
}

// pruneByFirst applies z, the first candidate, to the others. Both inequalities compare two linear
// functions of α, so each is the sign of their difference on the grid.
func (p *pruner) pruneByFirst() {
	n := len(p.ids)
	e, s, masks, deltaE, deltaS, cuts := p.e[:n], p.s[:n], p.masks[:n], p.deltaE[:n], p.deltaS[:n], p.cuts[:n]
	for y := range n {
		deltaE[y], deltaS[y] = e[y]-e[0], s[y]-s[0]
	}
	kernel.NegativeMasks(&grid, deltaE, deltaS, cuts)

	// d(y, z) is measured only where the first inequality leaves something to cut.
	risks := 0
	for y := 1; y < n; y++ {
		cut := ^cuts[y] & masks[y] & masks[0]
		cuts[risks], p.atRisk[risks], p.atRiskIDs[risks] = cut, uint32(y), p.ids[y]
		risks += space.Bit(cut != 0)
	}
	if risks == 0 {
		return
	}
	p.fromZ.AimAtRow(p.space, p.ids[0], 0.5)
	zE, zS := p.fromZ.Parts(p.atRiskIDs[:risks])
	relax := float32(knob("relax", 1))
	for i, y := range p.atRisk[:risks] {
		deltaE[i], deltaS[i] = relax*zE[i]-e[y], relax*zS[i]-s[y]
	}
	kernel.NegativeMasks(&grid, deltaE[:risks], deltaS[:risks], p.shorter[:risks])
	for i, y := range p.atRisk[:risks] {
		masks[y] &^= cuts[i] & (p.shorter[i] | coincide(zE[i], zS[i]))
	}
}

// coincide returns where two objects are at distance 0. There one prunes the other even if both coincide
// with x, or copies of an object would spend all their edges on each other.
func coincide(e, s float32) uint32 {
	switch {
	case e > 0 && s > 0:
		return 0
	case e > 0:
		return atZero
	case s > 0:
		return atOne
	}
	return graph.Always
}

func (p *pruner) dropFirstAndSpent() {
	ids := p.ids
	masks, e, s := p.masks[:len(ids)], p.e[:len(ids)], p.s[:len(ids)]
	n := 0
	for y := 1; y < len(ids); y++ {
		mask := masks[y]
		ids[n], masks[n], e[n], s[n] = ids[y], mask, e[y], s[y]
		n += p.worthKeeping(mask)
	}
	p.ids = ids[:n]
}

// worthKeeping returns 1 if an edge with this active range is kept, and otherwise 0. The edges of α = 0 and
// α = 1 always are: where one modality is far denser than the other, their ranges are all narrow.
func (p *pruner) worthKeeping(mask uint32) int {
	return space.Bit(width(mask) >= p.threshold) | space.Bit(mask&(atZero|atOne) != 0)
}
