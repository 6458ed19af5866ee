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

// insert links hidden nodes into the graph in the given order, and reveals them.
func (ix *Index) insert(ctx context.Context, nodes []uint32) error {
	// Reverse edges pile up in spare room, so that a node is pruned once for many of them. The room takes
	// a copy of the graph, which only a large batch pays for.
	if len(nodes) >= len(ix.ids)/16 {
		roomy := ix.graph.WithCap(ix.opts.M + int(float64(ix.opts.M)*knob("slack", 0.5)))
		ix.publish(func() { ix.graph = roomy })
		defer ix.trim(ctx, len(ix.ids) == len(nodes))
	}
	done, seedsBefore := 0, ix.seeds
	edges := make([][]graph.Edge, min(len(nodes), graph.MaxBatch))
	for batch := range graph.Batches(nodes) {
		err := par.For(ctx, len(ix.crew()), len(batch), func(w, i int) {
			edges[i] = ix.workers[w].newEdges(batch[i], edges[i][:0])
		})
		if err != nil {
			return err
		}
		seeds := ix.nextSeeds(seedsBefore, batch)
		ix.publish(func() {
			ix.link(batch, edges)
			ix.seeds = seeds
			for _, node := range batch {
				ix.reveal(node)
			}
		})
		if done += len(batch); ix.opts.Progress != nil {
			ix.opts.Progress(done, len(nodes))
		}
	}
	return nil
}

// newEdges appends the edges of a node that is not in the graph yet.
func (w *worker) newEdges(node uint32, edges []graph.Edge) []graph.Edge {
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	return w.ix.parts.prune(&w.pruner, w.ix.parts.candidates(w), edges)
}

// link gives batch[i] the edges edges[i], and their targets the reverse edges. The caller holds mu.
func (ix *Index) link(batch []uint32, edges [][]graph.Edge) {
	for i, node := range batch {
		ix.graph.Set(node, edges[i])
	}
	graph.Reverse(len(ix.crew()), batch, edges, func(w int, node uint32, e graph.Edge) {
		// A triangle looks the same from both ends of its longest side, so until the node is pruned again the
		// reverse edge has the forward edge's range.
		if at := slices.Index(ix.graph.Targets(node), e.To); at >= 0 {
			ix.graph.Masks(node)[at] |= e.Mask
		} else if !ix.graph.Append(node, e) {
			ix.workers[w].pruneAgain(node, e.To)
		}
	})
}

// pruneAgain chooses a node's edges afresh from its neighbours and some more nodes.
func (w *worker) pruneAgain(node uint32, more ...uint32) {
	w.nodes = append(append(w.nodes[:0], w.ix.graph.Targets(node)...), more...)
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	w.points = w.beam.AppendPoints(w.points[:0], w.nodes)
	w.edges = w.ix.parts.prune(&w.pruner, w.frontiers.order(w.points, len(w.points)), w.edges[:0])
	w.ix.graph.Set(node, w.edges)
}

// trim prunes the nodes that have more than M edges, or all nodes, and gives the spare room back.
func (ix *Index) trim(ctx context.Context, all bool) {
	m := ix.opts.M
	for batch := range slices.Chunk(graph.Range(0, len(ix.ids)), graph.MaxBatch) {
		cancelled := ctx.Err() != nil
		ix.publish(func() {
			par.All(len(ix.crew()), len(batch), func(w, i int) {
				if over := len(ix.graph.Targets(batch[i])) > m; (over || all && knob("all", 1) == 1) && !cancelled {
					ix.workers[w].pruneAgain(batch[i])
				}
			})
		})
	}
	tight := ix.graph.WithCap(m)
	ix.publish(func() { ix.graph = tight })
}
