package deg

// The repairs that end a build or a run of writes.

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/repair"
	"github.com/hvq/hvq/internal/starts"
)

// settleIfDue spreads the cost of settle, which reads the whole graph, over many changes.
func (ix *Index) settleIfDue(ctx context.Context) error {
	if 32*ix.unsettled < ix.store.Len() {
		return nil
	}
	return ix.settle(ctx)
}

// settle removes the hidden nodes and makes all others findable. It does nothing if nothing has changed. If ctx ends
// first, the index stays usable and unsettled.
func (ix *Index) settle(ctx context.Context) error {
	if ix.unsettled == 0 {
		return nil
	}
	s := ix.store
	if err := s.MakeEdgesWritable(); err != nil {
		return err
	}
	asPublished, moves := ix.opts.Preset == PresetPaper && ix.unsettled == s.Len(), s.AnyHidden()
	ix.ringed = 0
	if moves {
		ix.bypassHidden(ctx)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.Compact()
	if moves {
		ix.guides.Refresh(s) // for the searches that run during the repairs
	}
	repair.Rings(ctx, s, 0)
	if !asPublished {
		seeds := starts.SeedMissed(ctx, s, ix.chooseSeeds(slices.Clone(s.Seeds())))
		if err := ctx.Err(); err != nil {
			return err
		}
		s.SetSeeds(seeds)
	}
	repair.Reachability(ctx, s)
	if ix.method.reseed != nil {
		s.SetSeeds(ix.method.reseed(ix))
		repair.Reachability(ctx, s)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	ix.guides.Refresh(s)
	ix.unsettled, ix.ringed = 0, s.Len()
	ix.workers = nil // their scratch space has grown with the largest write
	return nil
}

// bypassHidden replaces the edges and the seeds that lead to hidden nodes, until ctx is done.
func (ix *Index) bypassHidden(ctx context.Context) {
	s := ix.store
	ix.rewire(ctx, repair.LinkedToHidden(s), func(w *worker, node uint32) {
		w.nodes = repair.AppendBypass(w.nodes[:0], s, &w.visited, node, ix.opts.M)
		g, row := w.edit(node) // a ring edge to a hidden node would outlast the pruning
		g.Set(row, slices.DeleteFunc(g.AppendEdges(w.edges[:0], row), func(e graph.Edge) bool { return s.Hidden(e.To) }))
		w.chooseEdges(node, w.nodes, ix.method.finalPrune)
	})
	var seeds []uint32
	for nodes := range slices.Chunk(s.LiveNodes(), graph.MaxBatch) {
		if ctx.Err() != nil {
			return
		}
		seeds = ix.chooseSeeds(slices.Concat(seeds, nodes))
	}
	s.SetSeeds(keepSeeds(seeds, slices.DeleteFunc(slices.Clone(s.Seeds()), s.Hidden)))
}
