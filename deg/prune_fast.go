package deg

import (
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/graph"
)

// pruneEvenly is prune, except in how it gets down to M edges.
func (p *pruner) pruneEvenly(candidates []candidate, edges []graph.Edge) []graph.Edge {
	p.load(candidates)
	return p.thin(p.accept(edges, 2*p.m, 1))
}

// pruneBothWays is pruneEvenly with a second pass, in which later edges prune earlier ones. No order of the
// candidates is right at every α, so one pass leaves an edge active where a later one is far nearer.
//
// It spares edges whose detour is barely shorter, since a hop costs more than a few scored codes.
func (p *pruner) pruneBothWays(candidates []candidate, edges []graph.Edge) []graph.Edge {
	const stretch = 1.04
	p.load(candidates)
	edges = p.accept(edges, 2*p.m, stretch)

	slices.Reverse(p.accepted)
	p.load(p.accepted)
	for i, e := range edges {
		p.masks[len(edges)-1-i] = e.Mask
	}
	edges = p.accept(edges[:0], len(edges), stretch)
	slices.Reverse(edges)
	return p.thin(edges)
}

// thin gets down to M edges. The first M in Pareto order can leave some α with very few, so it drops those
// that serve the α which have the most.
func (p *pruner) thin(edges []graph.Edge) []graph.Edge {
	if len(edges) <= p.m {
		return edges
	}
	// An edge is worth more for each α that it serves, and the fewer edges came before it there.
	var rank [gridPoints]float32
	worth := p.deltaE[:len(edges)]
	for i, e := range edges {
		worth[i] = 0
		for mask := e.Mask; mask != 0; mask &= mask - 1 {
			bit := bits.TrailingZeros32(mask)
			rank[bit]++
			worth[i] += 1 / rank[bit]
		}
	}
	for len(edges) > p.m {
		least := slices.Index(worth, slices.Min(worth))
		edges, worth = slices.Delete(edges, least, least+1), slices.Delete(worth, least, least+1)
	}
	return edges
}
