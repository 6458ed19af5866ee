package deg

import (
	"math"

	"github.com/hvq/hvq/internal/graph"
)

// greedyParetoSearch is the paper's GPS. It keeps the first Pareto layers of all that it has seen, and
// looks at the neighbours of the nearest layer that has unexplored members, until there is none.
func (w *worker) greedyParetoSearch() []candidate {
	ix, f := w.ix, &w.frontiers
	f.reset()
	w.visited.Reset(ix.space.Len())
	w.points = w.beam.AppendPoints(w.points[:0], w.visited.Add(ix.seeds))
	for {
		f.add(w.points, ix.opts.EfConstruction)
		nearest := int32(math.MaxInt32)
		for _, c := range f.pool {
			if !c.explored {
				nearest = min(nearest, c.layer)
			}
		}
		if nearest == math.MaxInt32 {
			return f.byLayer()
		}
		w.points = w.points[:0]
		for i := range f.pool {
			if c := &f.pool[i]; c.layer == nearest && !c.explored {
				c.explored = true
				w.points = w.beam.AppendPoints(w.points, w.visited.AddNeighbours(ix.graph, c.ID, graph.Always))
			}
		}
	}
}
