package objects

import (
	"cmp"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/memory"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
)

// MakeWritable copies what belongs to the caller or to a mapped file, except for exact rows on disk. It also moves the
// arrays that have become far too large.
func (s *Store) MakeWritable() error {
	if err := s.checkWritable(); err != nil {
		return err
	}
	if err := s.fitArrays(s.Len(), s.graph.Cap); err != nil {
		return err
	}
	return s.changeRows(func(all []exact.Rows) error { return s.fitRows(all, s.Len(), nil) })
}

// MakeEdgesWritable is MakeWritable for a mapped store. Any other's edges are writable, and its vectors may stay borrowed.
func (s *Store) MakeEdgesWritable() error {
	if s.file == nil {
		return nil
	}
	return s.MakeWritable()
}

func (s *Store) checkWritable() error {
	if err := s.Err(); err != nil || s.file == nil {
		return err
	}
	return s.file.checkNames()
}

// fitArrays moves each array that is not writable, too small for n nodes, or over twice too large. It gives the nodes room
// for so many edges, and changes no length.
func (s *Store) fitArrays(n, capacity int) (err error) {
	if capacity == s.graph.Cap {
		err = fitArray(s, &s.graph.Words, n*s.graph.Stride())
	} else {
		err = s.copyGraph(n, capacity)
	}
	for _, m := range s.space.Modalities {
		if m.Metric == space.Dot {
			err = cmp.Or(err, fitArray(s, &m.Lengths, n))
		}
		if c := m.Codes; c != nil {
			err = cmp.Or(err, fitArray(s, &c.Rows, n*c.Stride()))
		}
	}
	if k := s.space.Sketches; k != nil {
		err = cmp.Or(err, fitArray(s, &k.Rows, n*kernel.SketchBytes))
	}
	if err = cmp.Or(err, fitArray(s, &s.ids, n)); err != nil {
		s.Narrow()
		return err
	}
	s.viewed = false
	return nil
}

// fitArray moves one array, if it must, while searches go on reading the old one.
func fitArray[T kernel.Plain](s *Store, array *[]T, size int) error {
	old := *array
	if !s.viewed && size <= cap(old) && cap(old)/2 <= size {
		return nil
	}
	if err := checkArray[T](size); err != nil {
		return err
	}
	moved := kernel.AllocWithRoom[T](size)[:len(old)]
	copyInPieces(moved, old)
	s.publish(func() { *array = moved })
	return nil
}

func checkArray[T kernel.Plain](size int) error {
	var one [1]T
	return memory.Check("the graph and codes", memory.WithRoom(int64(size)*int64(len(kernel.Bytes(one[:])))))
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

// copyGraph moves the graph to one with room for n nodes of so many edges.
func (s *Store) copyGraph(n, capacity int) error {
	if err := checkArray[uint32](n * (1 + (1+s.graph.MaskWords)*capacity)); err != nil {
		return err
	}
	g := s.graph.WithCap(capacity, n)
	s.publish(func() { *s.graph = *g })
	return nil
}

// Narrow takes back the room for edges that Intake.Commit has added. It does so in place unless that would keep searches
// waiting, and there is memory for a copy.
func (s *Store) Narrow() {
	if s.graph.Cap > s.m && (s.unshared || s.copyGraph(s.Len(), s.m) != nil) {
		s.publish(func() { s.graph.Narrow(s.m) })
	}
}
