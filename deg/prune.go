package deg

// The paper's Algorithm 2, dynamic edge pruning. An edge's active range is a mask over the anchor weights.

import (
	"math"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// A pruning chooses a node's edges from its candidates, which are in order, into an empty slice.
type pruning func(p *pruner, candidates *space.Table, edges []graph.Edge) []graph.Edge

// pruner chooses the edges of a node x. It serves one goroutine.
//
// An accepted edge (x, z) prunes a later candidate y at those weights where z is itself active and (x, y) is the
// longest side of the triangle: d(x, z) ≤ d(x, y) and d(y, z) < d(x, y).
type pruner struct {
	space     *space.Space
	anchors   *anchor.Set
	m         int
	threshold float32 // 0 unless there are two vectors
	wary      bool    // of central rows

	candidates *space.Table
	// The candidates that are still in the running: their places in the table, and where they are active.
	places   []uint32
	masks    []uint64
	accepted []uint32 // places

	fromZ             space.Scorer
	detours           space.Table // the distances from z
	deltas            []float32
	cuts, shorter     []uint64
	atRisk, atRiskIDs []uint32
	atRiskPlaces      []uint32

	active, keys []uint32 // of the edges at one anchor
	sorter       kernel.Sorter
}

func newPruner(sp *space.Space, m int, threshold float64) pruner {
	p := pruner{space: sp, anchors: anchor.For(len(sp.Modalities)), m: m}
	if len(sp.Modalities) == 2 {
		p.threshold = float32(max(min(threshold, 1-1e-6), math.SmallestNonzeroFloat32))
	}
	return p
}

// prune chooses the first M candidates that stay active on enough of [0, 1].
func (p *pruner) prune(candidates *space.Table, edges []graph.Edge) []graph.Edge {
	p.load(candidates)
	return p.accept(edges, p.m, 1)
}

// keepFirst does not prune.
func (p *pruner) keepFirst(candidates *space.Table, edges []graph.Edge) []graph.Edge {
	for _, id := range candidates.IDs[:min(p.m, candidates.Len())] {
		edges = append(edges, graph.Edge{To: id, Mask: p.anchors.All})
	}
	return edges
}

func (p *pruner) load(candidates *space.Table) {
	n := candidates.Len()
	p.candidates = candidates
	for _, s := range [...]*[]uint32{&p.places, &p.atRisk, &p.atRiskIDs, &p.atRiskPlaces} {
		*s = kernel.Resize(*s, n)
	}
	for _, s := range [...]*[]uint64{&p.masks, &p.cuts, &p.shorter} {
		*s = kernel.Resize(*s, n)
	}
	p.deltas = kernel.Resize(p.deltas, n*p.anchors.Dim)
	for i := range n {
		p.places[i], p.masks[i] = uint32(i), p.anchors.All
	}
}

// accept takes the loaded candidates in order, up to limit of them, and lets each prune all those after it.
// A detour counts as stretch times its length.
func (p *pruner) accept(edges []graph.Edge, limit int, stretch float32) []graph.Edge {
	p.accepted = p.accepted[:0]
	for len(p.places) > 0 {
		p.accepted = append(p.accepted, p.places[0])
		if edges = append(edges, graph.Edge{To: p.candidates.IDs[p.places[0]], Mask: p.masks[0]}); len(edges) == limit {
			break
		}
		p.pruneByFirst(stretch)
		p.dropFirstAndSpent()
	}
	return edges
}

// pruneByFirst applies z, the first candidate, to the others. Both inequalities compare two linear functions of
// the weights, so each is the sign of their difference at the anchors.
func (p *pruner) pruneByFirst(stretch float32) {
	places := p.places
	masks, cuts, atRisk, atRiskPlaces := p.masks[:len(places)], p.cuts[:len(places)], p.atRisk[:len(places)], p.atRiskPlaces[:len(places)]
	p.nearerThan(places[0], places, cuts)

	// d(y, z) is measured only where the first inequality leaves something to cut.
	risks, active := 0, masks[0]
	for y := 1; y < len(places); y++ {
		cut := ^cuts[y] & masks[y] & active
		cuts[risks], atRisk[risks], atRiskPlaces[risks] = cut, uint32(y), places[y]
		risks += kernel.Bit(cut != 0)
	}
	if risks == 0 {
		return
	}
	p.measureDetours(places[0], p.atRiskPlaces[:risks])
	if p.wary {
		p.discountCentral(places[0], masks[0], p.atRiskPlaces[:risks])
	}
	p.shorterDetours(p.atRiskPlaces[:risks], stretch, p.shorter)
	for i, y := range p.atRisk[:risks] {
		mask := masks[y] &^ (cuts[i] & p.shorter[i])
		masks[y] = mask & -uint64(p.worthKeeping(mask))
	}
}

// nearerThan sets out[i] to the anchors at which candidate ys[i] is nearer to x than z is.
func (p *pruner) nearerThan(z uint32, ys []uint32, out []uint64) {
	for v, column := range p.candidates.Columns {
		deltas, dz := p.deltas[v*len(ys):][:len(ys)], column[z]
		for i, y := range ys {
			deltas[i] = column[y] - dz
		}
	}
	kernel.NegativeMasks(&p.anchors.Weights, p.deltas[:len(ys)*p.anchors.Dim], out[:len(ys)])
}

func (p *pruner) measureDetours(z uint32, ys []uint32) {
	ids := p.atRiskIDs[:len(ys)]
	for i, y := range ys {
		ids[i] = p.candidates.IDs[y]
	}
	p.fromZ.AimAtRow(p.space, p.candidates.IDs[z])
	p.fromZ.MeasureCached(p.fromZ.NewTable(&p.detours), ids)
}

// shorterDetours sets out[i] to the anchors at which the i-th detour is shorter than the edge to ys[i].
//
// Where two objects are at distance 0, one prunes the other even if both coincide with x, or copies of an object
// would spend all their edges on each other.
func (p *pruner) shorterDetours(ys []uint32, stretch float32, out []uint64) {
	least := float32(1)
	for v, column := range p.candidates.Columns {
		deltas, detours := p.deltas[v*len(ys):][:len(ys)], p.detours.Columns[v][:len(ys)]
		for i, y := range ys {
			deltas[i] = stretch*detours[i] - column[y]
			if detours[i] == 0 {
				least = 0
			}
		}
	}
	kernel.NegativeMasks(&p.anchors.Weights, p.deltas[:len(ys)*p.anchors.Dim], out[:len(ys)])
	for i := 0; least == 0 && i < len(ys); i++ {
		var same anchor.Subset
		for v, detours := range p.detours.Columns {
			same |= anchor.Subset(kernel.Bit(detours[i] == 0)) << v
		}
		out[i] |= p.anchors.Within(same)
	}
}

func (p *pruner) dropFirstAndSpent() {
	places, masks, n := p.places, p.masks[:len(p.places)], 0
	for y := 1; y < len(places); y++ {
		mask := masks[y]
		places[n], masks[n] = places[y], mask
		n += kernel.Bit(mask != 0)
	}
	p.places = places[:n]
}

// worthKeeping returns 1 if an edge with this mask is kept, and otherwise 0. The edges of α = 0 and α = 1 always
// are: where one modality is far denser than the other, their ranges are all narrow.
func (p *pruner) worthKeeping(mask uint64) int {
	if p.threshold == 0 {
		return kernel.Bit(mask != 0)
	}
	return kernel.Bit(mask != 0) & (kernel.Bit(anchor.Width(mask) >= p.threshold) | kernel.Bit(mask&p.anchors.Vertices != 0))
}
