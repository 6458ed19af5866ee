package deg

import "github.com/hvq/hvq/internal/repair"

// Verify checks all that the index relies on, and returns the first fault as ErrDamaged: that every id and key leads
// to its object, that edges and their masks are well formed, that copies lie on rings, and that a path leads to every
// object at all weights. Writes put off that last repair, so it is checked only in an index that has not changed since
// it was built, opened or saved.
//
// Verify reads the whole index, and of a mapped one the whole file. Searches go on meanwhile, and writes wait.
func (ix *Index) Verify() error {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	if err := ix.store.Check(); err != nil {
		return err
	}
	if err := repair.CheckRings(ix.store, ix.ringed, ix.opts.M); err != nil || ix.unsettled > 0 {
		return err
	}
	return repair.CheckReachability(ix.store)
}
