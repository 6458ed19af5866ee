package deg

import (
	"context"
	"math"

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
	draft     graph.Draft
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
		ix.setCap(ix.opts.M + ix.opts.M/2)
		defer ix.trim(ctx)
	}
	done, seedsBefore := 0, ix.seeds
	edges := make([][]graph.Edge, min(len(nodes), graph.MaxBatch))
	together := min(max(1, ix.liveCount()/4), maxTogether)
	for batch := range graph.BatchesOfAtLeast(nodes, together) {
		err := ix.forEach(ctx, len(batch), func(w *worker, i int) {
			edges[i] = w.newEdges(batch[i], batch[max(0, i+1-together):i], prune, edges[i][:0])
		})
		if err != nil {
			return
		}
		ix.link(batch, edges, prune, ix.nextSeeds(seedsBefore, batch))
		if done += len(batch); ix.opts.Progress != nil {
			ix.opts.Progress(done, len(nodes))
		}
	}
}

// maxTogether is how many nodes join a standing graph at once, even at the start of a write. No search finds
// the others, so each scores those before it one by one, which costs little beside its search.
const maxTogether = 64

// newEdges appends the edges of a node that is not in the graph yet. Its peers join the graph with it.
func (w *worker) newEdges(node uint32, peers []uint32, prune pruning, edges []graph.Edge) []graph.Edge {
	w.beam.AimAtRow(&w.ix.space, node, 0.5)
	candidates := w.ix.parts.candidates(w)
	if len(peers) > 0 {
		w.points = w.beam.AppendPoints(w.points[:0], peers)
		for _, c := range candidates {
			w.points = append(w.points, c.Point)
		}
		candidates = w.frontiers.order(w.points, max(len(candidates), w.ix.opts.M))
	}
	return prune(&w.pruner, candidates, edges)
}

// link gives batch[i] the edges edges[i] and their targets the reverse edges, and reveals the batch.
func (ix *Index) link(batch []uint32, edges [][]graph.Edge, prune pruning, seeds []uint32) {
	ix.publishInSteps(func(pause func()) {
		for i, node := range batch {
			ix.graph.Set(node, edges[i])
			pause()
		}
	})
	crew, yielder := ix.crew(), ix.yielder()
	graph.Reverse(len(crew), batch, edges, func(w int, node uint32, e graph.Edge) {
		// A triangle looks the same from both ends of its longest side, so until the node is pruned again the
		// reverse edge has the forward edge's range.
		if g, row := crew[w].edit(node); !g.Append(row, e) {
			crew[w].pruneAgain(node, prune, e.To)
		}
		yielder.Yield(w)
	})
	ix.publishInSteps(func(pause func()) {
		ix.applyDrafts(pause)
		ix.seeds = seeds
		for _, node := range batch {
			ix.reveal(node)
		}
	})
}

// trim prunes all nodes once more and gives the spare room back. Once ctx is done it merely cuts the rows.
func (ix *Index) trim(ctx context.Context) {
	ix.rewire(ctx, graph.Range(0, len(ix.ids)), func(w *worker, node uint32) { w.pruneAgain(node, ix.parts.lastPrune()) })
	ix.setCap(ix.opts.M)
}

// setCap sets how many edges a node's row can hold.
func (ix *Index) setCap(capacity int) {
	g := ix.graph.WithCap(capacity)
	ix.publish(func() { *ix.graph = *g })
}
