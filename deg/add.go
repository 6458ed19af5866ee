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
	if ix.closed {
		return ErrClosed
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
	if err := ix.store(b, borrow); err != nil {
		return err
	}
	ix.fit(first)
	ix.unsettled += b.E.Len()
	ix.insert(ctx, graph.Shuffled(first, len(ix.ids), ix.opts.Seed))
	if first > 0 { // the first batch is settled at once
		ix.ringCopies(first)
	}
	return ctx.Err()
}

// store appends the batch as hidden nodes without edges. It fills the room behind the arrays, which no search
// reads, and then lengthens them.
func (ix *Index) store(b Batch, borrow bool) error {
	first, n := len(ix.ids), len(ix.ids)+b.E.Len()
	rows := [2]newRows{
		takeRows(&ix.space.E, b.E, ix.opts.CosineE, borrow),
		takeRows(&ix.space.S, b.S, ix.opts.CosineS, borrow),
	}
	if err := ix.reserve(n); err != nil {
		return err
	}
	ix.borrowed = borrow
	for i, m := range ix.space.Both() {
		rows[i].writeBehind(m)
	}
	nextID := writeIDs(ix.ids[first:n], b.IDs, ix.nextID)
	ix.publish(func() {
		ix.setLen(n)
		ix.nextID = nextID
		ix.hideFrom(first)
	})
	return nil
}

// newRows are vectors that have yet to be copied into a modality.
type newRows struct {
	values    []float32
	normalise bool
}

// takeRows returns what m must copy of v. That is nothing if it can borrow v, as only an empty m does.
func takeRows(m *space.Modality, v Vectors, cosine, borrow bool) newRows {
	normalise := cosine && !space.Normalised(v.Data, m.Dim)
	if borrow && !normalise {
		m.Rows = slices.Clip(v.Data)
		return newRows{}
	}
	return newRows{values: v.Data, normalise: normalise}
}

func (r newRows) writeBehind(m *space.Modality) {
	room := m.Rows[len(m.Rows):][:len(r.values)]
	copyInPieces(room, r.values)
	if r.normalise {
		space.Normalise(room, m.Dim)
	}
}

// writeIDs fills ids with the given ones or else counts on from next, and returns the next id after that.
func writeIDs(ids, given []uint64, next uint64) uint64 {
	for i := range ids {
		ids[i] = next
		if given != nil {
			ids[i] = given[i]
		}
		next = max(next, min(ids[i], math.MaxUint64-1)+1)
	}
	return next
}

// fit gives the nodes from first on their codes. Each time that half of the objects are new, it fits the
// codecs and the centroid afresh, so they follow the data at a constant cost per object.
func (ix *Index) fit(first int) {
	ix.untrained += len(ix.ids) - first
	refit := 2*ix.untrained >= len(ix.ids)
	threads := ix.backgroundThreads()
	for _, m := range ix.space.Both() {
		// Until now all vectors were the same, so no edge depends on this normaliser.
		if m.Max == 0 && varies(m, first) {
			if d := diameter(Vectors{Dim: m.Dim, Data: m.Rows}, threads); d >= minNormaliser {
				ix.publish(func() { m.Max = d })
			}
		}
		switch {
		case refit && ix.opts.Codes == CodesAuto:
			codes := space.Compress(m, threads)
			ix.publish(func() { m.SetCodes(codes) })
		case m.Codes != nil:
			m.Codes.Encode(m, first, threads) // no search reads a hidden, unlinked node
		}
	}
	if refit {
		all := graph.Range(0, len(ix.ids))
		ix.centroid = [2][]float32{space.Mean(&ix.space.E, all), space.Mean(&ix.space.S, all)}
		ix.untrained = 0
	}
}
