package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
)

// compact moves the last live nodes into the places of the hidden ones, to which no edge leads any more, and
// gives back the memory that this frees.
func (ix *Index) compact() {
	seeds := ix.liveSeeds()
	ix.publish(func() { ix.seeds = seeds })
	n, sources := ix.liveCount(), ix.sourcesOfTail()
	ix.publishInSteps(func(pause func()) { ix.fillHoles(sources, pause) })

	whole := *ix.graph
	ix.publish(func() {
		ix.setLen(n)
		ix.hidden, ix.hiddenCount = nil, 0
	})
	for node := n; node < whole.Len(); node++ {
		whole.Set(uint32(node), nil) // later nodes start without edges
	}
	room := cap(ix.ids)
	ix.fitArrays(n)
	if cap(ix.ids) < room {
		ix.shrinkNodes()
	}
}

// liveSeeds chooses seeds among the live nodes. The live ones among the present seeds stay until the index is
// settled, since some of them may be outposts.
func (ix *Index) liveSeeds() []uint32 {
	var seeds []uint32
	for nodes := range slices.Chunk(ix.liveNodes(), graph.MaxBatch) {
		seeds = ix.parts.seeds(ix, slices.Concat(seeds, nodes))
	}
	return withOutposts(seeds, slices.DeleteFunc(slices.Clone(ix.seeds), ix.isHidden))
}

// sourcesOfTail returns the live nodes that link to each node from liveCount on.
func (ix *Index) sourcesOfTail() [][]uint32 {
	n := uint32(ix.liveCount())
	sources := make([][]uint32, ix.hiddenCount)
	for _, from := range ix.liveNodes() {
		for _, to := range ix.graph.Targets(from) {
			if to >= n {
				sources[to-n] = append(sources[to-n], from)
			}
		}
	}
	return sources
}

// fillHoles moves the live nodes of the tail to the hidden places before it. Each takes the edges that lead to
// it along, so the index is whole at every pause. The caller holds mu.
func (ix *Index) fillHoles(sources [][]uint32, pause func()) {
	n := uint32(ix.liveCount())
	placeOf := graph.Range(int(n), len(ix.ids)) // where each node of the tail is
	hole := uint32(0)
	for i, node := range placeOf {
		if !ix.live(node) {
			continue
		}
		hole += uint32(slices.Index(ix.hidden[hole:], true))
		ix.move(hole, node)
		placeOf[i] = hole
		for _, source := range sources[i] {
			if source >= n {
				source = placeOf[source-n]
			}
			replace(ix.graph.Targets(source), node, hole)
		}
		replace(ix.seeds, node, hole)
		pause()
	}
}

func (ix *Index) move(to, from uint32) {
	ix.space.E.Move(to, from)
	ix.space.S.Move(to, from)
	ix.graph.Move(to, from)
	ix.ids[to] = ix.ids[from]
	ix.hidden[to], ix.hidden[from] = false, true
	if byID := ix.nodeOf.byID; byID != nil {
		byID[ix.ids[to]] = to
	}
}

func replace(nodes []uint32, old, with uint32) {
	for i, node := range nodes {
		if node == old {
			nodes[i] = with
		}
	}
}
