package objects

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/space"
)

// Batch is a set of valid objects.
type Batch struct {
	Labels
	// Vectors holds the vectors of each modality, row after row, or nil if all objects lack them.
	Vectors [][]float32
	// Borrow lets an empty store keep the vectors instead of a copy. A store on disk takes them for a mapped file.
	Borrow bool
}

// Labels name some objects.
type Labels struct {
	Len int
	// Without IDs, an object takes the id of the one with its key, or else the next.
	IDs  []uint64
	Keys []string
}

// An Intake gathers the batches of one write. It puts their rows behind those of the store, where no search reads, so the
// store is unchanged until Commit.
type Intake struct {
	Labels // of all batches so far

	store          *Store
	rows           []exact.Rows // the store's and the new ones, by modality
	expected, room int          // new objects
	buffer         []float32
}

// Intake starts a write of about so many objects, or of an unknown number if that is 0. It fails if their graph and codes
// would not fit in memory. The caller ends it with Discard.
func (s *Store) Intake(expected int) (*Intake, error) {
	if err := s.checkWritable(); err != nil {
		return nil, err
	}
	if err := s.checkGrowth(s.Len() + expected); err != nil {
		return nil, err
	}
	return &Intake{store: s, rows: s.rowsToChange(), expected: expected}, nil
}

// Add takes in a batch.
func (in *Intake) Add(b Batch) error {
	if b.Borrow {
		in.borrow(&b)
	}
	if err := in.makeRoom(&b); err != nil {
		return err
	}
	for i, m := range in.store.space.Modalities {
		if in.borrows(i) {
			continue
		}
		if err := in.write(&in.rows[i], m, b.Vectors[i], b.Len); err != nil {
			return err
		}
	}
	in.Len, in.IDs, in.Keys = in.Len+b.Len, append(in.IDs, b.IDs...), append(in.Keys, b.Keys...)
	return nil
}

func (in *Intake) borrow(b *Batch) {
	for i, m := range in.store.space.Modalities {
		if b.Vectors[i] != nil && !m.Format().Half && m.StoresAsGiven(b.Vectors[i]) {
			in.rows[i] = m.Borrow(b.Vectors[i], in.store.disk.Always)
			keepHashes(m, &in.rows[i])
		}
	}
}

// borrows reports whether a modality has the rows of the present batch already.
func (in *Intake) borrows(modality int) bool { return in.rows[modality].Len() > in.store.Len()+in.Len }

// makeRoom doubles the room whenever more objects come than were expected.
func (in *Intake) makeRoom(b *Batch) error {
	if in.Len+b.Len <= in.room {
		return nil
	}
	in.room = max(in.Len+b.Len, in.expected, 2*in.Len)
	return in.store.fitRows(in.rows, in.store.Len()+in.room, in.borrows)
}

// write appends the stored form of n vectors, a piece at a time.
func (in *Intake) write(rows *exact.Rows, m *space.Modality, vectors []float32, n int) error {
	const pieceValues = 1 << 18
	for done, most := 0, pieceValues/m.Dim; done < n; done += most {
		count := min(most, n-done)
		in.buffer = slices.Grow(in.buffer[:0], count*m.Dim)[:count*m.Dim]
		if vectors != nil {
			m.Embed(in.buffer, vectors[done*m.InputDim:][:count*m.InputDim])
		}
		for i := 0; vectors == nil && i < len(in.buffer); i++ {
			in.buffer[i] = float32(math.NaN())
		}
		if err := rows.Append(in.buffer); err != nil {
			return err
		}
	}
	return nil
}

// Modality returns one vector of the store with the new rows behind its own, and without codes.
func (in *Intake) Modality(i int) *space.Modality {
	m := space.NewModality(in.store.space.Modalities[i].Schema)
	m.Rows = in.rows[i]
	return m
}

// Commit adds the objects as hidden nodes without edges or codes, and gives all nodes room for so many edges. It fills the
// room behind the arrays, which no search reads, and then lengthens them.
func (in *Intake) Commit(capacity int) error {
	s := in.store
	first, n := s.Len(), s.Len()+in.Len
	if err := s.fitArrays(n, capacity); err != nil {
		return err
	}
	for i, m := range s.space.Modalities {
		m.WriteLengths(&in.rows[i], first)
	}
	nextID := in.writeIDs(s.ids[first:n])
	keys := append(s.keys, in.Keys...) //nolint:gocritic // it is published below
	s.publish(func() {
		s.setRows(in.rows)
		s.setLen(n)
		for _, m := range s.space.Modalities {
			m.NoteLengths(first)
		}
		s.keys, s.nextID = keys, nextID
		s.hideFrom(first)
	})
	in.rows, in.IDs, in.Keys = nil, nil, nil
	return nil
}

// Discard drops what has not been committed.
func (in *Intake) Discard() { in.store.discardRows(in.rows) }

// writeIDs fills ids with those of the new objects, and returns the next id after them.
func (in *Intake) writeIDs(ids []uint64) (next uint64) {
	s := in.store
	var known map[string]uint64
	if len(s.keys) > 0 {
		known = s.idsByKey()
	}
	if s.Len() > 0 && (in.IDs != nil || known != nil) {
		s.nodes() // Reveal needs it to replace an object
	}
	next = s.nextID
	for i := range ids {
		ids[i] = next
		if in.IDs != nil {
			ids[i] = in.IDs[i]
		} else if known != nil {
			if id, ok := known[in.Keys[i]]; ok {
				ids[i] = id
			}
		}
		next = max(next, min(ids[i], math.MaxUint64-1)+1)
	}
	return next
}
