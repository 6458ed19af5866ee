package deg

// How the fast preset prunes.

import (
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// pruneEvenly is prune, except in how it gets down to M edges.
func (p *pruner) pruneEvenly(candidates *space.Table, edges []graph.Edge) []graph.Edge {
	p.load(candidates)
	return p.thin(p.accept(edges, 2*p.m, float32(X("GROW", 1))))
}

// pruneBothWays is pruneEvenly with a second pass, in which later edges prune earlier ones. No order of the
// candidates is right at every weight, so one pass leaves an edge active where a later one is far nearer.
//
// It spares edges whose detour is barely shorter, since a hop costs more than a few scored codes.
func (p *pruner) pruneBothWays(candidates *space.Table, edges []graph.Edge) []graph.Edge {
	stretch := float32(X("STRETCH", 1.04))
	p.load(candidates)
	edges = p.accept(edges, 2*p.m, stretch)

	p.places = p.places[:len(edges)]
	for i, e := range edges {
		p.places[len(edges)-1-i], p.masks[len(edges)-1-i] = p.accepted[i], e.Mask
	}
	edges = p.accept(edges[:0], len(edges), stretch)
	slices.Reverse(edges)
	return p.thin(edges)
}

func (p *pruner) pruneAtEachAnchor(candidates *space.Table, edges []graph.Edge) []graph.Edge {
	stretch := float32(X("STRETCH", 1.04))
	p.load(candidates)
	if candidates.Len() > 2*p.m {
		p.accept(edges, 2*p.m, stretch)
		candidates.Keep(p.accepted)
		p.load(candidates)
	}
	n := candidates.Len()
	p.kills = kernel.Resize(p.kills, n*n) // kills[y*n+z]
	for z := range n {
		p.kills[z*n+z] = 0
		ys := p.places[z+1:]
		if len(ys) == 0 {
			break
		}
		p.nearerThan(uint32(z), ys, p.cuts)
		p.measureDetours(uint32(z), ys)
		p.shorterDetours(ys, stretch, p.shorter)
		for i, y := range ys {
			p.kills[int(y)*n+z] = ^p.cuts[i] & p.shorter[i]
			p.atRisk[i] = uint32(z)
		}
		p.shorterDetours(p.atRisk[:len(ys)], stretch, p.shorter)
		for i, y := range ys {
			p.kills[z*n+int(y)] = p.cuts[i] & p.shorter[i]
		}
	}
	for changed, round := true, 0; changed && round < 8; round++ {
		changed = false
		for y := range n {
			var cut uint64
			for z, kill := range p.kills[y*n:][:n] {
				cut |= kill & p.masks[z]
			}
			changed = changed || p.masks[y] != p.anchors.All&^cut
			p.masks[y] = p.anchors.All &^ cut
		}
	}
	for y, id := range candidates.IDs {
		if p.worthKeeping(p.masks[y]) != 0 {
			edges = append(edges, graph.Edge{To: id, Mask: p.masks[y]})
		}
	}
	return p.thin(edges)
}

// thin gets down to M edges. The first M in order can leave some anchors with very few, so it drops those that
// serve the anchors which have the most.
func (p *pruner) thin(edges []graph.Edge) []graph.Edge {
	if len(edges) <= p.m {
		return edges
	}
	// An edge is worth more for each anchor that it serves, and the fewer edges came before it there.
	var rank [64]float32
	worth, vertex := p.deltas[:len(edges)], float32(X("VERTEX", 1))
	for i, e := range edges {
		worth[i] = 0
		for mask := e.Mask; mask != 0; mask &= mask - 1 {
			bit := bits.TrailingZeros64(mask)
			rank[bit]++
			worth[i] += (1 + (vertex-1)*float32(p.anchors.Vertices>>bit&1)) / rank[bit]
		}
	}
	for len(edges) > p.m {
		least := slices.Index(worth, slices.Min(worth))
		edges, worth = slices.Delete(edges, least, least+1), slices.Delete(worth, least, least+1)
	}
	return edges
}
