// Package space is the distance layer that every index shares: the two modalities' vectors, their
// compressed codes, and the scoring of stored objects against a query.
package space

import "github.com/hvq/hvq/internal/kernel"

// Space holds the vectors of all objects. An object is named by its row.
type Space struct{ E, S Modality }

// Len returns the number of objects.
func (s *Space) Len() int { return s.E.Len() }

// Both returns the two modalities, E first.
func (s *Space) Both() [2]*Modality { return [2]*Modality{&s.E, &s.S} }

// CodeBytes returns the size of both modalities' codes and codecs.
func (s *Space) CodeBytes() int64 { return s.E.Codes.Bytes() + s.S.Codes.Bytes() }

// Modality is one of the two vectors of every object.
type Modality struct {
	Dim   int
	Rows  []float32
	Max   float64 // the normaliser; when it is 0, so is every distance
	Codes *Codes  // nil when the modality is walked in float32

	// Guard, if set, sees the ids of float32 rows before they are scored. A mapped file checks its
	// checksums there.
	Guard func(ids []uint32)
}

// Len returns the number of rows.
func (m *Modality) Len() int { return len(m.Rows) / m.Dim }

// Row returns one vector without copying it.
func (m *Modality) Row(id uint32) []float32 {
	start := int(id) * m.Dim
	return m.Rows[start : start+m.Dim : start+m.Dim]
}

// SetLen sets the number of rows, within the capacity of the vectors and the codes. New rows hold whatever
// was there.
func (m *Modality) SetLen(n int) {
	m.Rows = m.Rows[:n*m.Dim]
	if c := m.Codes; c != nil {
		c.Rows = c.Rows[:n*c.Stride()]
	}
}

// SetCodes replaces the codes. It empties the old ones, which idle probes may still point to.
func (m *Modality) SetCodes(c *Codes) {
	if m.Codes != nil {
		*m.Codes = Codes{}
	}
	m.Codes = c
}

// Move copies the vector and the code of one row over another's.
func (m *Modality) Move(to, from uint32) {
	copy(m.Row(to), m.Row(from))
	if c := m.Codes; c != nil {
		copy(c.row(to), c.row(from))
	}
}

// walkBytes is how much memory scoring one object reads.
func (m *Modality) walkBytes() int {
	if m.Codes != nil {
		return m.Codes.Stride()
	}
	return 4 * m.Dim
}

// Clone copies s into aligned memory of its own.
func Clone[T kernel.Plain](s []T) []T {
	c := kernel.Alloc[T](len(s))
	copy(c, s)
	return c
}

// sized returns a scratch slice of length n, reusing s when it is large enough.
func sized[T kernel.Plain](s []T, n int) []T {
	if n > cap(s) {
		return kernel.Alloc[T](2 * n)[:n]
	}
	return s[:n]
}
