package deg

import (
	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// method holds the steps that a preset or an ablation chooses.
type method struct {
	// candidates fills the worker's table with the possible neighbours of the object that its beam is aimed at,
	// best first.
	candidates func(w *worker)
	// order sorts the worker's table as candidates would, and keeps about size objects.
	order func(w *worker, size int)
	// arrange orders the objects of one Pareto layer.
	arrange func(layer []point)
	// prune serves while a graph grows, and finalPrune chooses the edges that searches are left with.
	prune, finalPrune pruning
	// wary makes those discount the detours through central rows.
	wary bool
	// makeRoom serves while a graph grows.
	makeRoom roomMaking
	// seeds chooses where searches start, from the present seeds and some new nodes.
	seeds func(ix *Index, nodes []uint32) []uint32
	// shortcuts lets searches start near the query wherever that helps, and not only where they would be lost.
	shortcuts bool
	// reseed, if set, replaces the seeds once the graph stands.
	reseed func(ix *Index) []uint32
	// active returns the mask of the edges that a query follows.
	active func(anchors *anchor.Set, w *space.Weights) uint64
}

func methodOf(o Options, vectors int) method {
	m := method{
		candidates: (*worker).greedyParetoSearch, order: (*worker).orderByLayer, arrange: endsFirst,
		prune: (*pruner).prune, finalPrune: (*pruner).prune, seeds: edgeSeeds,
		active: (*anchor.Set).Active,
	}
	if o.Preset == PresetFast {
		m.candidates, m.seeds = (*worker).sharedBeams, landmarkSeeds
		m.prune, m.finalPrune = (*pruner).pruneEvenly, (*pruner).pruneBothWays
		m.arrange, m.wary, m.shortcuts = alongLayer, true, true
	}
	if vectors != 2 {
		// Masks over more weights leave more edges to prune, so the growing graph gets the cheaper steps.
		m.order, m.prune, m.makeRoom = (*worker).orderByRank, (*pruner).prune, (*worker).thinAgain
	}
	if variants[o.Variant](&m); m.makeRoom == nil {
		m.makeRoom = pruningBy(m.prune)
	}
	return m
}

var variants = map[Variant]func(*method){
	"":              func(*method) {},
	VariantNone:     func(m *method) { m.prune, m.finalPrune, m.makeRoom = (*pruner).keepFirst, (*pruner).keepFirst, nil },
	VariantStatic:   func(m *method) { m.active = func(*anchor.Set, *space.Weights) uint64 { return graph.Always } },
	VariantGreedy:   func(m *method) { m.candidates = (*worker).oneBeam },
	VariantCentroid: func(m *method) { m.reseed, m.shortcuts = centroidSeeds, false },
	VariantRandom:   func(m *method) { m.reseed, m.shortcuts = randomSeeds, false },
}
