package exact

// A page fault reads one row and waits for it, while a disk can work on dozens at once. So rows are announced to the
// system before they are read. That takes a system call for each, which costs as much as reading a cached row, so
// searches do it only where the rows may be missing.

import (
	"iter"
	"time"

	"github.com/hvq/hvq/internal/kernel"
)

const (
	// Reading some rows has waited for the disk if it took longer than this, and this for each row. Memory stays well
	// below, even with the page faults of a first use, and a single read from a fast disk takes about twice as long.
	slowBatch, slowRow = 25 * time.Microsecond, 3 * time.Microsecond
	// coldBatches is for how many batches after such a wait all rows are announced. When too few, more batches wait row by
	// row; when too many, a pause of the process makes more of them pay for needless calls.
	coldBatches = 256
	// slabBytes is how far a pass reads ahead.
	slabBytes = 8 << 20
)

// Expect announces those of some rows that may not be in memory: the ones that were never read, and all of them while
// recent reads show that the system has dropped rows.
func (r *Rows) Expect(ids []uint32) {
	switch {
	case r.cold == nil:
	case r.cold.Load() > 0:
		r.Fetch(ids)
	case r.guard != nil:
		r.announce(ids, func(slot uint32) bool { return r.isFixed(slot) && !r.guard.Verified(slot) })
	}
}

// Fetch announces all of some rows that are on disk.
func (r *Rows) Fetch(ids []uint32) {
	if r.OnDisk() {
		r.announce(ids, func(slot uint32) bool { return r.isFixed(slot) || r.tail.scratch != nil })
	}
}

// announce joins successive slots into one call.
func (r *Rows) announce(ids []uint32, wanted func(slot uint32) bool) {
	first, slots := uint32(0), 0
	for _, id := range ids {
		switch slot := r.slotOf(id); {
		case !wanted(slot):
		case slot == first+uint32(slots) && r.isFixed(slot) == r.isFixed(first):
			slots++
		default:
			kernel.AdviseNeeded(r.span(first, slots))
			first, slots = slot, 1
		}
	}
	kernel.AdviseNeeded(r.span(first, slots))
}

// Slabs cuts a pass over some rows into parts, and has the disk read each while the caller works on the one before.
func (r *Rows) Slabs(ids []uint32) iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		size := len(ids)
		if r.OnDisk() {
			size = min(size, slabBytes/r.RowBytes())
		}
		r.Fetch(ids[:size])
		for rest := ids; len(rest) > 0; {
			slab := rest[:min(size, len(rest))]
			rest = rest[len(slab):]
			r.Fetch(rest[:min(size, len(rest))])
			if !yield(slab) {
				return
			}
		}
	}
}

// epoch lets a watch read the monotonic clock alone.
var epoch = time.Now()

func (r *Rows) startWatch() time.Duration {
	if r.cold == nil {
		return 0
	}
	return time.Since(epoch)
}

// stopWatch notes whether reading some rows has waited for the disk.
func (r *Rows) stopWatch(start time.Duration, rows int) {
	switch {
	case r.cold == nil:
	case time.Since(epoch)-start > slowBatch+time.Duration(rows)*slowRow:
		r.cold.Store(coldBatches)
	case r.cold.Load() > 0:
		r.cold.Add(-1)
	}
}
