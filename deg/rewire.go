package deg

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/graph"
)

// rewire lets choose change the edges of each of some distinct nodes, until ctx is done. No call may read the
// edges of another of those nodes.
func (ix *Index) rewire(ctx context.Context, nodes []uint32, choose func(w *worker, node uint32)) {
	for batch := range slices.Chunk(nodes, graph.MaxBatch) {
		err := ix.forEach(ctx, len(batch), func(w *worker, i int) { choose(w, batch[i]) })
		ix.publishInSteps(ix.applyDrafts)
		if err != nil {
			return
		}
	}
}

// edit returns where the worker may read and change a node's edges: a graph and a node of it. No other worker
// may edit that node before applyDrafts.
func (w *worker) edit(node uint32) (*graph.Graph, uint32) {
	if w.ix.private {
		return w.ix.graph, node
	}
	return w.draft.Edit(w.ix.graph, node)
}

// applyDrafts puts the workers' edits in place. The caller holds mu.
func (ix *Index) applyDrafts(pause func()) {
	for _, w := range ix.workers {
		w.draft.Apply(ix.graph, pause)
	}
}

// pruneAgain chooses a node's edges afresh from its neighbours and some more nodes.
func (w *worker) pruneAgain(node uint32, prune pruning, more ...uint32) {
	g, row := w.edit(node)
	w.nodes = append(append(w.nodes[:0], g.Targets(row)...), more...)
	w.chooseEdges(node, w.nodes, prune)
}

// chooseEdges replaces a node's edges by those that pruning leaves of the candidates.
func (w *worker) chooseEdges(node uint32, candidates []uint32, prune pruning) {
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	w.points = w.beam.AppendPoints(w.points[:0], candidates)
	hasCopies := slices.ContainsFunc(w.points, isCopy)
	w.edges = prune(&w.pruner, w.frontiers.order(w.points, len(w.points)), w.edges[:0])
	if hasCopies {
		w.edges = w.keepRings(node, w.edges)
	}
	g, row := w.edit(node)
	g.Set(row, w.edges)
}
