package deg

import (
	"cmp"
	"context"
	"fmt"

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
	return ix.addAndSettle(ctx, checked)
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
	b := objects.Batch{Labels: objects.Labels{Len: 1, IDs: []uint64{id}}}
	for i := range s.Space().Modalities {
		b.Vectors = append(b.Vectors, s.Vector(node, i))
	}
	if b.Vectors[at] = nil; len(vector) > 0 {
		b.Vectors[at] = vector
	}
	if key := s.Key(node); key != "" {
		b.Keys = []string{key}
	}
	return ix.addAndSettle(ctx, b)
}

func (ix *Index) addAndSettle(ctx context.Context, b objects.Batch) error {
	if err := ix.add(ctx, b); err != nil {
		return err
	}
	return ix.settleIfDue(ctx)
}

func (ix *Index) add(ctx context.Context, b objects.Batch) error {
	if err := cmp.Or(ix.store.Err(), ctx.Err()); err != nil || b.Len == 0 {
		return err
	}
	in, err := ix.store.Intake(b.Len)
	if err != nil {
		return err
	}
	defer in.Discard()
	if err := in.Add(b); err != nil {
		return err
	}
	return ix.admit(ctx, in)
}

// admit makes the checked objects of a write part of the index.
func (ix *Index) admit(ctx context.Context, in *objects.Intake) error {
	// Reverse edges pile up in spare room, so that a node is pruned once for many of them. The room takes
	// a copy of the graph, which only a large write pays for.
	s, first, capacity := ix.store, ix.store.Len(), ix.opts.M
	if in.Len >= (first+in.Len)/8 {
		capacity = objects.BuildingCap(ix.opts.M)
	}
	if err := in.Commit(capacity); err != nil {
		return err
	}
	ix.unsettled += in.Len
	refitted, err := s.Fit(ctx, first, ix.opts.Codes == CodesAuto, ix.opts.Threads)
	if err != nil {
		s.Narrow()
		return err
	}
	if refitted {
		ix.centroid = nil
	}
	ix.insert(ctx, graph.Shuffled(first, s.Len(), ix.opts.Seed))
	if first > 0 { // the first batch is settled at once
		repair.Rings(ctx, s, first)
	}
	return cmp.Or(s.Err(), ctx.Err())
}

// Delete removes the objects with these ids, and returns how many there were. Searches stop returning them
// at once. The graph is repaired and their space reclaimed once a 32nd of the index has changed, and by Save.
func (ix *Index) Delete(ids ...uint64) (deleted int, err error) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	deleted, err = ix.store.Delete(ids)
	ix.unsettled += deleted
	return deleted, cmp.Or(err, ix.settleIfDue(context.Background()))
}
