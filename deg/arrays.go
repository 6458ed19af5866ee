package deg

import (
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// own makes the arrays writable, by copying those that belong to the caller or to a mapped file.
func (ix *Index) own() error { return ix.reserve(len(ix.ids)) }

// reserve is own, and gives the arrays room for n nodes without changing their lengths.
func (ix *Index) reserve(n int) error {
	if ix.closed {
		return ErrClosed
	}
	file := ix.backing
	if file != nil {
		if err := file.VerifyAll(); err != nil {
			return err
		}
	}
	ix.fitArrays(n)
	ix.borrowed = false
	if file == nil {
		return nil
	}
	ix.publish(func() { ix.backing, ix.space.E.Guard, ix.space.S.Guard = nil, nil, nil })
	return file.Close()
}

// fitArrays moves each array that is not writable, too small for n nodes, or over twice too large.
func (ix *Index) fitArrays(n int) {
	mapped := ix.backing != nil
	for _, m := range ix.space.Both() {
		fitArray(ix, &m.Rows, n*m.Dim, mapped || ix.borrowed)
		if c := m.Codes; c != nil {
			fitArray(ix, &c.Rows, n*c.Stride(), mapped)
		}
	}
	fitArray(ix, &ix.graph.Words, n*ix.graph.Stride(), mapped)
	fitArray(ix, &ix.ids, n, mapped)
}

// fitArray moves one array, if it must, while searches go on reading the old one.
func fitArray[T kernel.Plain](ix *Index, array *[]T, size int, readOnly bool) {
	old := *array
	if !readOnly && size <= cap(old) && cap(old)/2 <= size {
		return
	}
	moved := kernel.AllocWithRoom[T](size)[:len(old)]
	copyInPieces(moved, old)
	ix.publish(func() { *array = moved })
}

// copyInPieces is copy for large arrays. One copy cannot be preempted, so a garbage collection that began
// meanwhile would stop all searches until its end.
func copyInPieces[T kernel.Plain](dst, src []T) {
	const piece = 1 << 16
	par.All(1, (len(src)+piece-1)/piece, func(_, i int) {
		copy(dst[i*piece:], src[i*piece:min(len(src), (i+1)*piece)])
	})
}

// setLen sets the number of nodes, within the arrays' room. The caller holds mu.
func (ix *Index) setLen(n int) {
	ix.space.E.SetLen(n)
	ix.space.S.SetLen(n)
	ix.graph.SetLen(n)
	ix.ids = ix.ids[:n]
}
