package deg

import "github.com/hvq/hvq/internal/graph"

// parts are the steps of the method that a preset or an ablation chooses.
type parts struct {
	// candidates returns the possible neighbours of the object that the worker's beam is aimed at.
	candidates func(w *worker) []candidate
	// prune serves while a graph grows. If polish is set, it chooses the edges that searches are left with.
	prune, polish pruning
	// seeds chooses where searches start, from the present seeds and some new nodes.
	seeds func(ix *Index, nodes []uint32) []uint32
	// reseed, if set, replaces the seeds once the graph stands.
	reseed func(ix *Index) []uint32
	// active returns the mask of the edges that a query follows.
	active func(alpha float32) uint32
}

func partsOf(o Options) parts {
	p := parts{candidates: (*worker).greedyParetoSearch, prune: (*pruner).prune, seeds: edgeSeeds, active: activeAt}
	if o.Preset == PresetFast {
		p.candidates, p.seeds = (*worker).sharedBeams, landmarkSeeds
		p.prune, p.polish = (*pruner).pruneEvenly, (*pruner).pruneBothWays
	}
	variants[o.Variant](&p)
	return p
}

func (p parts) lastPrune() pruning {
	if p.polish != nil {
		return p.polish
	}
	return p.prune
}

var variants = map[Variant]func(*parts){
	"":              func(*parts) {},
	VariantNone:     func(p *parts) { p.prune, p.polish = (*pruner).keepFirst, nil },
	VariantStatic:   func(p *parts) { p.active = func(float32) uint32 { return graph.Always } },
	VariantGreedy:   func(p *parts) { p.candidates = (*worker).oneBeam },
	VariantCentroid: func(p *parts) { p.reseed = centroidSeeds },
	VariantRandom:   func(p *parts) { p.reseed = randomSeeds },
}
