package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

var beamAlphas = [...]float32{0.5, 0.25, 0.75, 0, 1}

// sharedBeams finds candidates with five narrow beam searches at different α. Each starts from all that the
// earlier ones have scored, so that together they score far fewer objects than GPS.
func (w *worker) sharedBeams() []candidate {
	ix, b := w.ix, &w.beam
	width := max(1, ix.opts.EfConstruction/4)
	w.startLog(width)
	var bounds [len(beamAlphas)]float32
	for i, alpha := range beamAlphas {
		b.SetAlpha(alpha)
		b.Restart(width)
		b.Walk(ix.graph, activeAt(alpha))
		bounds[i] = b.Bound()
	}
	return w.logged(func(p space.Point) bool {
		within := 0
		for i, alpha := range beamAlphas {
			within |= space.Bit(p.At(alpha) <= bounds[i])
		}
		return within != 0
	})
}

// oneBeam finds candidates as an index for α = 0.5 alone would.
func (w *worker) oneBeam() []candidate {
	b := &w.beam
	b.SetAlpha(0.5)
	w.startLog(w.ix.opts.EfConstruction)
	b.Walk(w.ix.graph, graph.Always)
	return w.logged(func(p space.Point) bool { return p.At(0.5) <= b.Bound() })
}

func (w *worker) startLog(width int) {
	b := &w.beam
	b.Logging, b.Log = true, b.Log[:0]
	b.Start(w.ix.space.Len(), width)
	b.Enter(w.ix.seeds)
}

// logged returns the scored objects that keep chooses, in Pareto order.
func (w *worker) logged(keep func(space.Point) bool) []candidate {
	points := slices.DeleteFunc(w.beam.Log, func(p space.Point) bool { return !keep(p) })
	return w.frontiers.order(points, w.ix.opts.EfConstruction)
}
