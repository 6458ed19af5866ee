package repair

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

// SeedMissedClusters returns the seeds, with more in the parts of the data that searches from them do not find.
//
// Long edges arise while a graph is still sparse. A cluster that arrives later has few, so it can be reachable
// and yet lie on no greedy path. Searching for some random objects, at the centre and the vertices, shows such
// clusters.
func SeedMissedClusters(s *objects.Store, seeds []uint32) []uint32 {
	const maxTrials = 768
	n, modalities := s.Len(), len(s.Space().Modalities)
	seeds = slices.Clip(seeds)
	var b graph.Beam
	for i := range min(maxTrials, n/4) {
		node, weights := uint32(kernel.Hash(uint64(i))%uint64(n)), space.Equal(modalities)
		if vertex := i % (modalities + 1); vertex < modalities {
			weights = space.Only(vertex)
		}
		b.AimAtRow(s.Space(), node)
		b.SetWeights(&weights)
		b.Start(n, probeWidth)
		b.Enter(seeds)
		b.Walk(s.Graph(), s.Anchors().Active(&weights))
		near := func(found uint32) bool { return found == node || slices.Contains(s.Graph().Targets(node), found) }
		if b.Bound() > 0 && !slices.ContainsFunc(b.Nodes(), near) {
			seeds = append(seeds, node)
		}
	}
	return seeds
}

// KeepSeeds appends to the few chosen seeds those earlier ones that are not among them. Some of those may be from
// SeedMissedClusters, so they stay until that runs again.
func KeepSeeds(chosen, earlier []uint32) []uint32 {
	seeds := chosen
	for _, seed := range earlier {
		if !slices.Contains(chosen, seed) {
			seeds = append(seeds, seed)
		}
	}
	return seeds
}
