package deg

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// maxFrontierSeeds bounds a frontier of seeds, which every query scores. It usually has about a dozen.
const maxFrontierSeeds = 64

// edgeSeeds returns the paper's edge seeds: the inverse Pareto frontier of the centroid, which holds the
// farthest node at every α.
func edgeSeeds(ix *Index, nodes []uint32) []uint32 { return centroidFrontier(ix, nodes, -1) }

// centroidSeeds returns the Pareto frontier of the centroid, which holds the nearest node at every α.
func centroidSeeds(ix *Index) []uint32 { return centroidFrontier(ix, ix.liveNodes(), 1) }

// centroidFrontier returns the Pareto frontier of the nodes' distances from the centroid, times sign.
func centroidFrontier(ix *Index, nodes []uint32, sign float32) []uint32 {
	if ix.centroid[0] == nil {
		live := ix.liveNodes()
		ix.centroid = [2][]float32{space.Mean(&ix.space.E, live), space.Mean(&ix.space.S, live)}
	}
	var scorer space.Scorer
	scorer.Aim(&ix.space, ix.centroid[0], ix.centroid[1], 0.5, false)
	e, s := scorer.ExactParts(nodes)
	points := make([]space.Point, len(nodes))
	for i, node := range nodes {
		points[i] = space.Point{ID: node, E: sign * e[i], S: sign * s[i]}
	}
	var f frontiers
	f.merge(points)
	f.assignLayers()
	frontier := slices.DeleteFunc(f.pool, func(c candidate) bool { return c.layer > 0 })
	frontier = slices.CompactFunc(frontier, func(a, b candidate) bool { return a.E == b.E && a.S == b.S })

	seeds := make([]uint32, min(len(frontier), maxFrontierSeeds))
	for i := range seeds {
		seeds[i] = frontier[i*(len(frontier)-1)/max(1, len(seeds)-1)].ID
	}
	return seeds
}

// landmarkSeeds returns a random sample of the nodes. Every query scores them all, which is cheap because
// they stay in the cache, and so starts from one near it instead of walking in from the edge.
func landmarkSeeds(ix *Index, nodes []uint32) []uint32 { return ix.sample(nodes, 32) }

// randomSeeds returns as many random nodes as there are seeds.
func randomSeeds(ix *Index) []uint32 { return ix.sample(ix.liveNodes(), len(ix.seeds)) }

// sample returns the count nodes whose ids hash lowest. Taking it again from the last sample and some new
// nodes gives a uniform sample of all nodes so far.
func (ix *Index) sample(nodes []uint32, count int) []uint32 {
	salt := space.Hash(ix.opts.Seed)
	slices.SortFunc(nodes, func(a, b uint32) int {
		return cmp.Compare(space.Hash(ix.ids[a]^salt), space.Hash(ix.ids[b]^salt))
	})
	return slices.Clone(nodes[:min(count, len(nodes))])
}
