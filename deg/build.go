package deg

import (
	"context"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
)

// worker is the scratch space of one goroutine that chooses edges.
type worker struct {
	ix        *Index
	beam      graph.Beam
	visited   graph.Visited
	frontiers frontiers
	pruner    pruner
	points    []space.Point
	nodes     []uint32
	edges     []graph.Edge
}

// crew returns the writer's workers, one for each thread.
func (ix *Index) crew() []*worker {
	if ix.workers == nil {
		ix.workers = make([]*worker, par.Threads(ix.opts.Threads))
		threshold := float32(max(min(ix.opts.Threshold, 1-1e-6), math.SmallestNonzeroFloat32))
		for i := range ix.workers {
			ix.workers[i] = &worker{ix: ix, pruner: pruner{space: &ix.space, m: ix.opts.M, threshold: threshold}}
		}
	}
	return ix.workers
}

// insert links hidden nodes into the graph in the given order, and reveals them, until ctx is done.
func (ix *Index) insert(ctx context.Context, nodes []uint32) {
	// Reverse edges pile up in spare room, so that a node is pruned once for many of them. The room takes
	// a copy of the graph, which only a large batch pays for.
	prune := ix.parts.lastPrune()
	if len(nodes) >= len(ix.ids)/8 {
		prune = ix.parts.prune
		roomy := ix.graph.WithCap(ix.opts.M + ix.opts.M/2)
		ix.publish(func() { ix.graph = roomy })
		defer ix.trim(ctx)
	}
	done, seedsBefore := 0, ix.seeds
	edges := make([][]graph.Edge, min(len(nodes), graph.MaxBatch))
	for batch := range graph.Batches(nodes) {
		err := par.For(ctx, len(ix.crew()), len(batch), func(w, i int) {
			edges[i] = ix.workers[w].newEdges(batch[i], prune, edges[i][:0])
		})
		if err != nil {
			return
		}
		seeds := ix.nextSeeds(seedsBefore, batch)
		ix.publish(func() {
			ix.link(batch, edges, prune)
			ix.seeds = seeds
			for _, node := range batch {
				ix.reveal(node)
			}
		})
		if done += len(batch); ix.opts.Progress != nil {
			ix.opts.Progress(done, len(nodes))
		}
	}
}

// newEdges appends the edges of a node that is not in the graph yet.
func (w *worker) newEdges(node uint32, prune pruning, edges []graph.Edge) []graph.Edge {
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	return prune(&w.pruner, w.ix.parts.candidates(w), edges)
}

// link gives batch[i] the edges edges[i], and their targets the reverse edges. The caller holds mu.
func (ix *Index) link(batch []uint32, edges [][]graph.Edge, prune pruning) {
	for i, node := range batch {
		ix.graph.Set(node, edges[i])
	}
	graph.Reverse(len(ix.crew()), batch, edges, func(w int, node uint32, e graph.Edge) {
		// A triangle looks the same from both ends of its longest side, so until the node is pruned again the
		// reverse edge has the forward edge's range.
		if at := slices.Index(ix.graph.Targets(node), e.To); at >= 0 {
			ix.graph.Masks(node)[at] |= e.Mask
		} else if !ix.graph.Append(node, e) {
			ix.workers[w].pruneAgain(node, prune, e.To)
		}
	})
}

// pruneAgain chooses a node's edges afresh from its neighbours and some more nodes.
func (w *worker) pruneAgain(node uint32, prune pruning, more ...uint32) {
	w.nodes = append(append(w.nodes[:0], w.ix.graph.Targets(node)...), more...)
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	w.points = w.beam.AppendPoints(w.points[:0], w.nodes)
	w.edges = prune(&w.pruner, w.frontiers.order(w.points, len(w.points)), w.edges[:0])
	w.ix.graph.Set(node, w.edges)
}

// trim prunes all nodes once more and gives the spare room back. Once ctx is done it merely cuts the rows.
func (ix *Index) trim(ctx context.Context) {
	for batch := range slices.Chunk(graph.Range(0, len(ix.ids)), graph.MaxBatch) {
		ix.publish(func() {
			_ = par.For(ctx, len(ix.crew()), len(batch), func(w, i int) {
				ix.workers[w].pruneAgain(batch[i], ix.parts.lastPrune())
			})
		})
	}
	tight := ix.graph.WithCap(ix.opts.M)
	ix.publish(func() { ix.graph = tight })
}
