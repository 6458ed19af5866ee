package deg

// The paper's Algorithm 3, index construction: each new object finds candidates, prunes them to its edges, and
// offers its neighbours the reverse edges. Here objects join in batches, so that all cores can work.

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/repair"
)

// insert links hidden nodes into the graph in the given order, and reveals them, until ctx is done.
func (ix *Index) insert(ctx context.Context, nodes []uint32) {
	s, prune, makeRoom := ix.store, ix.method.finalPrune, pruningBy(ix.method.finalPrune)
	if s.Graph().Cap > ix.opts.M {
		prune, makeRoom = ix.method.prune, ix.method.makeRoom
		defer ix.trim(ctx)
	}
	done, seedsBefore := 0, s.Seeds()
	edges := make([][]graph.Edge, min(len(nodes), graph.MaxBatch))
	together := min(max(1, s.LiveCount()/4), maxTogether)
	for batch := range graph.BatchesOfAtLeast(nodes, together) {
		err := ix.forEach(ctx, len(batch), func(w *worker, i int) {
			edges[i] = w.newEdges(batch[i], batch[max(0, i+1-together):i], prune, edges[i][:0])
		})
		if err != nil {
			return
		}
		ix.link(batch, edges, makeRoom, keepSeeds(ix.chooseSeeds(slices.Concat(s.Seeds(), batch)), seedsBefore))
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
	w.aimAt(node)
	w.ix.method.candidates(w)
	if size := max(w.table.Len(), w.ix.opts.M); len(peers) > 0 {
		w.beam.Measure(w.table, peers)
		w.ix.method.order(w, size)
	}
	return prune(&w.pruner, w.table, edges)
}

// link gives batch[i] the edges edges[i] and their targets the reverse edges, and reveals the batch.
func (ix *Index) link(batch []uint32, edges [][]graph.Edge, makeRoom roomMaking, seeds []uint32) {
	s, workers := ix.store, ix.allWorkers()
	s.SetEdges(batch, edges)
	yielder := s.Yielder(len(workers))
	graph.Reverse(len(workers), batch, edges, func(w int, node uint32, e graph.Edge) {
		// A triangle looks the same from both ends of its longest side, so until the node is pruned again the
		// reverse edge has the forward edge's mask.
		if g, row := workers[w].edit(node); !g.Append(row, e) {
			makeRoom(workers[w], node, e)
		}
		yielder.Yield(w)
	})
	ix.applyDrafts()
	s.SetSeeds(seeds)
	s.Reveal(batch)
}

// trim prunes all nodes once more and gives the spare room back. Once ctx is done it merely cuts the rows.
func (ix *Index) trim(ctx context.Context) {
	ix.rewire(ctx, graph.Range(0, ix.store.Len()), func(w *worker, node uint32) { w.pruneAgain(node, ix.method.finalPrune) })
	ix.store.Narrow()
}

// A roomMaking lets a new edge compete with those of a node whose row is full.
type roomMaking func(w *worker, node uint32, e graph.Edge)

func pruningBy(prune pruning) roomMaking {
	return func(w *worker, node uint32, e graph.Edge) { w.pruneAgain(node, prune, e.To) }
}

// pruneAgain chooses a node's edges afresh from its neighbours and some more nodes.
func (w *worker) pruneAgain(node uint32, prune pruning, more ...uint32) {
	g, row := w.edit(node)
	w.nodes = append(append(w.nodes[:0], g.Targets(row)...), more...)
	w.chooseEdges(node, w.nodes, prune)
}

// chooseEdges replaces a node's edges by those that pruning leaves of the candidates.
func (w *worker) chooseEdges(node uint32, candidates []uint32, prune pruning) {
	w.lineUp(node, candidates)
	w.edges = prune(&w.pruner, w.table, w.edges[:0])
	w.setEdges(node, w.edges)
}

// lineUp fills the table with some candidates of a node, best first.
func (w *worker) lineUp(node uint32, candidates []uint32) {
	w.aimAt(node)
	w.beam.Measure(w.table, candidates)
	w.ix.method.order(w, len(candidates))
}

// setEdges replaces the edges of the node whose candidates are in the table, but keeps those that chain its copies.
func (w *worker) setEdges(node uint32, edges []graph.Edge) {
	g, row := w.edit(node)
	if slices.ContainsFunc(w.table.Columns, func(column []float32) bool { return slices.Contains(column, 0) }) {
		edges = repair.KeepRings(w.ix.store, node, g.AppendEdges(make([]graph.Edge, 0, 96), row), edges, w.ix.opts.M)
	}
	g.Set(row, edges)
}
