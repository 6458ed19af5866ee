package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// A pruning chooses a node's edges from its candidates, which are in Pareto order, into an empty slice.
type pruning func(p *pruner, candidates []candidate, edges []graph.Edge) []graph.Edge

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
	accepted   []candidate

	fromZ             space.Scorer
	deltaE, deltaS    []float32
	cuts, shorter     []uint32
	atRisk, atRiskIDs []uint32
}

// prune chooses the first M candidates that stay active on enough of [0, 1].
func (p *pruner) prune(candidates []candidate, edges []graph.Edge) []graph.Edge {
	p.load(candidates)
	return p.accept(edges, p.m, 1)
}

// keepFirst does not prune.
func (p *pruner) keepFirst(candidates []candidate, edges []graph.Edge) []graph.Edge {
	for _, c := range candidates[:min(p.m, len(candidates))] {
		edges = append(edges, graph.Edge{To: c.ID, Mask: graph.Always})
	}
	return edges
}

// accept takes the loaded candidates in order, up to limit of them, and lets each prune all those after it.
// A detour counts as stretch times its length.
func (p *pruner) accept(edges []graph.Edge, limit int, stretch float32) []graph.Edge {
	p.accepted = p.accepted[:0]
	for len(p.ids) > 0 {
		p.accepted = append(p.accepted, candidate{Point: space.Point{ID: p.ids[0], E: p.e[0], S: p.s[0]}})
		if edges = append(edges, graph.Edge{To: p.ids[0], Mask: p.masks[0]}); len(edges) == limit {
			break
		}
		p.pruneByFirst(stretch)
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
func (p *pruner) pruneByFirst(stretch float32) {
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
	for i, y := range p.atRisk[:risks] {
		deltaE[i], deltaS[i] = stretch*zE[i]-e[y], stretch*zS[i]-s[y]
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
