package deg

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
)

// worker is the scratch space of one goroutine that chooses edges.
type worker struct {
	ix   *Index
	beam graph.Beam
	// table holds the candidates of one object, with their distances from it. It is the beam's log.
	table   *space.Table
	spread  []space.Weights
	visited graph.Visited
	layers  paretoLayers
	ranks   ranks
	crowds  graph.Crowds
	node    uint32 // that the beam is aimed at
	pruner  pruner
	nodes   []uint32
	edges   []graph.Edge
	draft   graph.Draft
}

// allWorkers returns the writer's workers, one for each thread.
func (ix *Index) allWorkers() []*worker {
	for len(ix.workers) < par.Threads(ix.opts.Threads) {
		w := &worker{ix: ix, spread: anchor.Spread(ix.store.Anchors().Dim), pruner: newPruner(ix.store.Space(), ix.opts.M, ix.opts.Threshold)}
		w.table, w.pruner.wary = &w.beam.Log, ix.method.wary
		ix.workers = append(ix.workers, w)
	}
	return ix.workers
}

// aimAt turns the worker to an object, and empties its table.
func (w *worker) aimAt(node uint32) {
	w.node = node
	w.beam.AimAtRow(w.ix.store.Space(), node)
	w.beam.NewTable(w.table)
}

// forEach spreads a loop over the workers, until ctx is done.
func (ix *Index) forEach(ctx context.Context, n int, body func(w *worker, i int)) error {
	workers := ix.allWorkers()
	yielder := ix.store.Yielder(len(workers))
	return par.For(ctx, len(workers), n, func(w, i int) {
		body(workers[w], i)
		yielder.Yield(w)
	})
}

// rewire lets choose change the edges of each of some distinct nodes, until ctx is done. No call may read the
// edges of another of those nodes.
func (ix *Index) rewire(ctx context.Context, nodes []uint32, choose func(w *worker, node uint32)) {
	for batch := range slices.Chunk(nodes, graph.MaxBatch) {
		err := ix.forEach(ctx, len(batch), func(w *worker, i int) { choose(w, batch[i]) })
		ix.applyDrafts()
		if err != nil {
			return
		}
	}
}

// edit returns where the worker may read and change a node's edges until applyDrafts: a graph and a node of it.
func (w *worker) edit(node uint32) (*graph.Graph, uint32) { return w.ix.store.Edit(&w.draft, node) }

// applyDrafts puts the workers' edits in place.
func (ix *Index) applyDrafts() {
	drafts := make([]*graph.Draft, len(ix.workers))
	for i, w := range ix.workers {
		drafts[i] = &w.draft
	}
	ix.store.Apply(drafts...)
}
