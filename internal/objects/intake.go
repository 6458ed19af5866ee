package objects

import (
	"context"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Batch is a set of valid objects.
type Batch struct {
	Len int
	// Vectors holds the vectors of each modality, row after row, or nil if all objects lack them.
	Vectors [][]float32
	// Without IDs, an object takes the id of the one with its key, or else the next.
	IDs  []uint64
	Keys []string
	// Borrow lets an empty store keep the vectors instead of a copy.
	Borrow bool
}

// Append adds the batch as hidden nodes without edges or codes. It fills the room behind the arrays, which no
// search reads, and then lengthens them.
func (s *Store) Append(b Batch) error {
	first, n := s.Len(), s.Len()+b.Len
	asGiven := make([]bool, len(b.Vectors))
	for i, m := range s.space.Modalities {
		if asGiven[i] = b.Vectors[i] != nil && m.StoresAsGiven(b.Vectors[i]); asGiven[i] && b.Borrow {
			m.Rows = slices.Clip(b.Vectors[i])
		}
	}
	if err := s.reserve(n); err != nil {
		return err
	}
	s.borrowed = b.Borrow
	for i, m := range s.space.Modalities {
		writeRows(m, m.Rows[len(m.Rows):n*m.Dim], b.Vectors[i], asGiven[i])
		m.WriteLengths(first, m.Rows[first*m.Dim:n*m.Dim])
	}
	nextID := s.writeIDs(s.ids[first:n], &b)
	keys := append(s.keys, b.Keys...) //nolint:gocritic // it is published below
	s.publish(func() {
		s.setLen(n)
		for _, m := range s.space.Modalities {
			m.NoteLengths(first)
		}
		s.keys, s.nextID = keys, nextID
		s.hideFrom(first)
	})
	return nil
}

// writeRows fills room, which is empty if m has borrowed the vectors.
func writeRows(m *space.Modality, room, vectors []float32, asGiven bool) {
	switch {
	case vectors == nil:
		for i := range room {
			room[i] = float32(math.NaN())
		}
	case asGiven:
		copyInPieces(room, vectors[:len(room)])
	default:
		m.Embed(room, vectors)
	}
}

// writeIDs fills ids with those of the batch, and returns the next id after them.
func (s *Store) writeIDs(ids []uint64, b *Batch) (next uint64) {
	var known map[string]uint64
	if len(s.keys) > 0 {
		known = s.idsByKey()
	}
	if s.Len() > 0 && (b.IDs != nil || known != nil) {
		s.nodes() // Reveal needs it to replace an object
	}
	next = s.nextID
	for i := range ids {
		ids[i] = next
		if b.IDs != nil {
			ids[i] = b.IDs[i]
		} else if known != nil {
			if id, ok := known[b.Keys[i]]; ok {
				ids[i] = id
			}
		}
		next = max(next, min(ids[i], math.MaxUint64-1)+1)
	}
	return next
}

// Fit gives the nodes from first on their codes, and a modality that has begun to vary its normaliser. Each time
// that half of the objects are new, it fits the codecs afresh and reports that, so they follow the data at a
// constant cost per object. If ctx ends first, those nodes must stay hidden and unlinked.
func (s *Store) Fit(ctx context.Context, first int, compress bool, threads int) (refitted bool, err error) {
	untrained := s.untrained + s.Len() - first
	refitted, threads = 2*untrained >= s.Len(), s.backgroundThreads(threads)
	for i, m := range s.space.Modalities {
		if err := s.fitNormaliser(ctx, m, first, threads); err != nil {
			return false, err
		}
		switch {
		case refitted && compress:
			var codes *space.Codes
			if codes, err = space.Compress(ctx, m, threads); err == nil {
				s.publish(func() { s.space.SetCodes(i, codes) })
			}
		case m.Codes != nil:
			err = m.Codes.Encode(ctx, m, first, threads) // no search reads a hidden, unlinked node
		}
		if err != nil {
			return false, err
		}
	}
	if err := s.fitSketches(ctx, first, refitted, threads); err != nil {
		return false, err
	}
	s.untrained = untrained
	if refitted {
		s.untrained = 0
	}
	return refitted, nil
}

func (s *Store) fitNormaliser(ctx context.Context, m *space.Modality, first, threads int) error {
	// Until now all vectors were the same, so no edge depends on this normaliser.
	if m.Max == 0 && m.Varies(first) {
		if d := m.Diameter(ctx, threads); d >= space.MinNormaliser && ctx.Err() == nil {
			s.publish(func() { m.Max = d })
		}
	}
	return ctx.Err()
}

// fitSketches gives the nodes from first on their sketches. If there are none and try is set, it tries for all nodes.
func (s *Store) fitSketches(ctx context.Context, first int, try bool, threads int) error {
	if k := s.space.Sketches; k != nil {
		return k.Encode(ctx, s.space, first, threads)
	}
	if !try {
		return nil
	}
	sketches, err := s.space.Sketch(ctx, threads)
	if sketches != nil {
		s.publish(func() { s.space.Sketches = sketches })
	}
	return err
}
