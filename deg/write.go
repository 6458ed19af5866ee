package deg

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/repair"
)

// Add copies a batch into the index. An object whose id or key is there already is replaced, and a search sees
// either the old or the new one.
//
// An invalid batch changes nothing. If ctx ends first, Add returns its error and the index holds some of
// the batch.
func (ix *Index) Add(ctx context.Context, b Batch) error {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	checked, err := ix.check(b)
	if err != nil {
		return err
	}
	defer ix.settleIfDue()
	return ix.add(ctx, checked)
}

// Replace changes one vector of an object and keeps its others. A nil vector removes an optional one. It costs as
// much as adding the object.
func (ix *Index) Replace(ctx context.Context, id uint64, name string, vector []float32) error {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	s := ix.store
	node, err := ix.find(id)
	if err != nil {
		return err
	}
	at := s.Space().Find(name)
	switch {
	case at < 0:
		return input.Unknown(name, s.Space())
	case len(vector) == 0 && !s.Space().Modalities[at].Optional:
		return fmt.Errorf("%w: %s is not optional, so it cannot be removed", ErrShape, name)
	}
	if err := input.Rows(&s.Space().Modalities[at].Schema, len(vector), vector); err != nil {
		return err
	}
	b := objects.Batch{Len: 1, IDs: []uint64{id}}
	for i := range s.Space().Modalities {
		b.Vectors = append(b.Vectors, s.Vector(node, i))
	}
	if b.Vectors[at] = nil; len(vector) > 0 {
		b.Vectors[at] = vector
	}
	if key := s.Key(node); key != "" {
		b.Keys = []string{key}
	}
	defer ix.settleIfDue()
	return ix.add(ctx, b)
}

func (ix *Index) add(ctx context.Context, b objects.Batch) error {
	s, first := ix.store, ix.store.Len()
	if err := s.Err(); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil || b.Len == 0 {
		return err
	}
	if err := s.Append(b); err != nil {
		return err
	}
	ix.unsettled += b.Len
	refitted, err := s.Fit(ctx, first, ix.opts.Codes == CodesAuto, ix.opts.Threads)
	if err != nil {
		return err
	}
	if refitted {
		ix.centroid = nil
	}
	ix.insert(ctx, graph.Shuffled(first, s.Len(), ix.opts.Seed))
	if first > 0 { // the first batch is settled at once
		repair.Rings(s, first)
	}
	return ctx.Err()
}

// Delete removes the objects with these ids, and returns how many there were. Searches stop returning them
// at once. The graph is repaired and their space reclaimed once a 32nd of the index has changed, and by Save.
func (ix *Index) Delete(ids ...uint64) (deleted int, err error) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	deleted, err = ix.store.Delete(ids)
	ix.unsettled += deleted
	ix.settleIfDue()
	return deleted, err
}

// settleIfDue spreads the cost of settle, which reads the whole graph, over many changes.
func (ix *Index) settleIfDue() {
	if 32*ix.unsettled >= ix.store.Len() {
		ix.settle()
	}
}

// settle ends a build or a run of writes: it removes the hidden nodes and makes all others findable. It does
// nothing if nothing has changed.
func (ix *Index) settle() {
	if ix.unsettled == 0 {
		return
	}
	s := ix.store
	asPublished := ix.opts.Preset == PresetPaper && ix.unsettled == s.Len()
	if s.AnyHidden() {
		ix.bypassHidden()
	}
	s.Compact()
	repair.Rings(s, 0)
	ix.refreshEntrances()
	if !asPublished {
		s.SetSeeds(repair.SeedMissedClusters(s, ix.method.seeds(ix, slices.Clone(s.Seeds()))))
	}
	ix.method.connect(s)
	if ix.method.reseed != nil {
		s.SetSeeds(ix.method.reseed(ix))
		repair.Reachability(s)
	}
	ix.unsettled = 0
	ix.workers = nil // their scratch space has grown with the largest write
}

// refreshEntrances brings up to date where searches start besides the seeds.
func (ix *Index) refreshEntrances() {
	if ix.categories.Refresh(ix.store); ix.method.startNearby {
		ix.nearby.Refresh(ix.store)
	}
}

// bypassHidden replaces the edges and the seeds that lead to hidden nodes.
func (ix *Index) bypassHidden() {
	s := ix.store
	ix.rewire(context.Background(), repair.LinkedToHidden(s), func(w *worker, node uint32) {
		w.nodes = repair.AppendBypass(w.nodes[:0], s, &w.visited, node, ix.opts.M)
		w.chooseEdges(node, w.nodes, ix.method.finalPrune)
	})
	var seeds []uint32
	for nodes := range slices.Chunk(s.LiveNodes(), graph.MaxBatch) {
		seeds = ix.method.seeds(ix, slices.Concat(seeds, nodes))
	}
	s.SetSeeds(repair.KeepSeeds(seeds, slices.DeleteFunc(slices.Clone(s.Seeds()), s.Hidden)))
}
