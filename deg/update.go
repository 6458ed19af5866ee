package deg

import (
	"context"

	"github.com/hvq/hvq/internal/indexfile"
)

// Update opens the index in a file, lets change work on it, saves it and closes it. It holds the file's
// lock throughout, so the updates of several goroutines or processes take turns and none is lost. Readers
// need no lock. A file that is read-only or cannot be locked is refused before change is called.
//
// If change fails, or ctx ends before the saving starts, Update returns that error and leaves the file as it
// was. Within change, calling Update on the same file or saving another index to it would wait for ever.
func Update(ctx context.Context, path string, change func(*Index) error) error {
	unlock, err := indexfile.Lock(ctx, path)
	if err != nil {
		return err
	}
	defer unlock()
	ix, err := Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = ix.Close() }() // only a mapped index can fail to close
	ix.files.locked = indexfile.Canonical(path)
	if err := change(ix); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return ix.Save(path)
}
