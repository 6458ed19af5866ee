package objects

import (
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
)

// MakeWritable copies the arrays that belong to the caller or to a mapped file.
func (s *Store) MakeWritable() error { return s.reserve(s.Len()) }

// Unmap is MakeWritable for a mapped store. Any other's edges are writable already, and its vectors may stay borrowed.
func (s *Store) Unmap() error {
	if s.file == nil {
		return nil
	}
	return s.MakeWritable()
}

// reserve is MakeWritable, and gives the arrays room for n nodes without changing their lengths.
func (s *Store) reserve(n int) error {
	if s.closed {
		return ErrClosed
	}
	file := s.file
	if file != nil {
		if err := file.verifyAll(); err != nil {
			return err
		}
	}
	s.fitArrays(n)
	s.borrowed = false
	if file == nil {
		return nil
	}
	s.publish(s.dropFile)
	return file.close()
}

// fitArrays moves each array that is not writable, too small for n nodes, or over twice too large.
func (s *Store) fitArrays(n int) {
	mapped := s.file != nil
	for _, m := range s.space.Modalities {
		fitArray(s, &m.Rows, n*m.Dim, mapped || s.borrowed)
		if m.Metric == space.Dot {
			fitArray(s, &m.Lengths, n, mapped)
		}
		if c := m.Codes; c != nil {
			fitArray(s, &c.Rows, n*c.Stride(), mapped)
		}
	}
	if k := s.space.Sketches; k != nil {
		fitArray(s, &k.Rows, n*kernel.SketchBytes, mapped)
	}
	fitArray(s, &s.graph.Words, n*s.graph.Stride(), mapped)
	fitArray(s, &s.ids, n, mapped)
}

// fitArray moves one array, if it must, while searches go on reading the old one.
func fitArray[T kernel.Plain](s *Store, array *[]T, size int, readOnly bool) {
	old := *array
	if !readOnly && size <= cap(old) && cap(old)/2 <= size {
		return
	}
	moved := kernel.AllocWithRoom[T](size)[:len(old)]
	copyInPieces(moved, old)
	s.publish(func() { *array = moved })
}

// copyInPieces is copy for large arrays. One copy cannot be preempted, so a garbage collection that began
// meanwhile would stop all searches until its end.
func copyInPieces[T kernel.Plain](dst, src []T) {
	const piece = 1 << 16
	par.All(1, (len(src)+piece-1)/piece, func(_, i int) {
		copy(dst[i*piece:], src[i*piece:min(len(src), (i+1)*piece)])
	})
}

// setLen sets the number of nodes, within the arrays' room, and leaves the keys alone. It belongs within publish.
func (s *Store) setLen(n int) {
	s.space.SetLen(n)
	s.graph.SetLen(n)
	s.ids = s.ids[:n]
}

// SetCap sets how many edges a node's row can hold.
func (s *Store) SetCap(capacity int) {
	g := s.graph.WithCap(capacity)
	s.publish(func() { *s.graph = *g })
}
