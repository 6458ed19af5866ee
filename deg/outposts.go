package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// placeOutposts adds seeds in the parts of the data that searches from the other seeds do not find.
//
// Long edges arise while a graph is still sparse. A cluster that arrives later has few, so it can be reachable
// and yet lie on no greedy path. Searching for some random objects shows such clusters.
func (ix *Index) placeOutposts() {
	const maxScouts, beamWidth = 768, 24
	n := len(ix.ids)
	seeds := slices.Clip(ix.parts.seeds(ix, slices.Clone(ix.seeds)))
	var b graph.Beam
	for i := range min(maxScouts, n/4) {
		node := uint32(space.Hash(uint64(i)) % uint64(n))
		alpha := float32(i%3) / 2
		b.AimAtRow(&ix.space, node, alpha)
		b.Start(n, beamWidth)
		b.Enter(seeds)
		b.Walk(ix.graph, activeAt(alpha))
		near := func(found uint32) bool { return found == node || slices.Contains(ix.graph.Targets(node), found) }
		if b.Bound() > 0 && !slices.ContainsFunc(b.Nodes(), near) {
			seeds = append(seeds, node)
		}
	}
	ix.publish(func() { ix.seeds = seeds })
}

// nextSeeds returns the seeds once a batch has joined the graph. Those from before the present write stay
// until the index is settled, since some of them may be outposts.
func (ix *Index) nextSeeds(before, batch []uint32) []uint32 {
	return withOutposts(ix.parts.seeds(ix, slices.Concat(ix.seeds, batch)), before)
}

// withOutposts appends to the few chosen seeds those earlier ones that are not among them.
func withOutposts(chosen, before []uint32) []uint32 {
	seeds := chosen
	for _, seed := range before {
		if !slices.Contains(chosen, seed) {
			seeds = append(seeds, seed)
		}
	}
	return seeds
}
