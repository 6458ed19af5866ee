package deg

import (
	"context"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// Batch is a set of objects: row i of E and of S belong to IDs[i].
type Batch struct {
	// IDs are the caller's own. If it is nil, ids count on from the highest that the index ever held, or from 0.
	IDs  []uint64
	E, S Vectors
}

// Add copies a batch into the index. An object whose id is there already is replaced, and a search sees
// either the old or the new one.
//
// An invalid batch changes nothing. If ctx ends first, Add returns its error and the index holds some of
// the batch.
func (ix *Index) Add(ctx context.Context, b Batch) error {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	if err := ix.check(b); err != nil {
		return err
	}
	if err := ix.own(); err != nil {
		return err
	}
	if b.IDs != nil {
		ix.nodes()
	}
	err := ix.add(ctx, b, false)
	ix.settleIfDue()
	return err
}

func (ix *Index) add(ctx context.Context, b Batch, borrow bool) error {
	if err := ctx.Err(); err != nil || b.E.Len() == 0 {
		return err
	}
	first := len(ix.ids)
	ix.publish(func() { ix.store(b, borrow) })
	ix.fit(first)
	ix.unsettled += b.E.Len()
	ix.insert(ctx, graph.Shuffled(first, len(ix.ids), ix.opts.Seed))
	return ctx.Err()
}

// store appends the batch as hidden nodes without edges.
func (ix *Index) store(b Batch, borrow bool) {
	first, n := len(ix.ids), b.E.Len()
	storeRows(&ix.space.E, b.E, ix.opts.CosineE, borrow)
	storeRows(&ix.space.S, b.S, ix.opts.CosineS, borrow)
	ix.borrowed = borrow
	ix.graph.Resize(first + n)
	ix.ids = space.Resize(ix.ids, first+n)
	for i := range n {
		id := ix.nextID
		if b.IDs != nil {
			id = b.IDs[i]
		}
		ix.ids[first+i] = id
		ix.nextID = max(ix.nextID, min(id, math.MaxUint64-1)+1)
		ix.hide(uint32(first + i))
	}
}

func storeRows(m *space.Modality, v Vectors, cosine, borrow bool) {
	cosine = cosine && !space.Normalised(v.Data, m.Dim)
	if borrow && !cosine {
		m.Rows = slices.Clip(v.Data)
		return
	}
	first := m.Len()
	m.Resize(first + v.Len())
	copy(m.Rows[first*m.Dim:], v.Data)
	if cosine {
		space.Normalise(m.Rows[first*m.Dim:], m.Dim)
	}
}

// fit gives the nodes from first on their codes. Each time that half of the objects are new, it fits the
// codecs and the centroid afresh, so they follow the data at a constant cost per object.
func (ix *Index) fit(first int) {
	ix.untrained += len(ix.ids) - first
	refit := 2*ix.untrained >= len(ix.ids)
	for _, m := range ix.space.Both() {
		// Until now all vectors were the same, so no edge depends on this normaliser.
		if m.Max == 0 {
			if d := diameter(Vectors{Dim: m.Dim, Data: m.Rows}, ix.opts.Threads); d >= minNormaliser {
				ix.publish(func() { m.Max = d })
			}
		}
		switch {
		case refit && ix.opts.Codes == CodesAuto:
			codes := space.Compress(m, ix.opts.Threads)
			ix.publish(func() { m.SetCodes(codes) })
		case m.Codes != nil:
			m.Codes.Encode(m, first, ix.opts.Threads) // no search reads a hidden, unlinked node
		}
	}
	if refit {
		all := graph.Range(0, len(ix.ids))
		ix.centroid = [2][]float32{space.Mean(&ix.space.E, all), space.Mean(&ix.space.S, all)}
		ix.untrained = 0
	}
}
