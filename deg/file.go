package deg

import (
	"cmp"
	"context"
	"runtime"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

// Open reads a saved index into memory, and verifies all of it. If the exact vectors would not fit, it leaves them in the
// file as [OpenMapped] does. A bad file gives ErrDamaged or ErrVersion. Later writes use all the cores that GOMAXPROCS allows.
func Open(path string) (*Index, error) { return open(path, false) }

// OpenMapped maps a saved index, so that exact vectors are read from the disk only when a search needs
// them. It verifies the graph, the ids and the codes at once, and each vector when it is first read. Once a
// search has come across damage, it and all later ones fail with ErrDamaged.
//
// The first Add or Delete copies the graph and codes into memory, and the vectors stay where they are. Save and Update
// may replace the file meanwhile, but nothing may overwrite it in place. Call [Index.Close] to unmap it.
func OpenMapped(path string) (*Index, error) { return open(path, true) }

func open(path string, mapped bool) (ix *Index, err error) {
	store, err := objects.Open(path, mapped, func(s objects.Settings, schemas []space.Schema) (err error) {
		o := Options{
			Preset: Preset(s.Preset), Codes: Codes(s.Codes), Variant: Variant(s.Variant),
			M: s.M, EfConstruction: s.EfConstruction, Threshold: s.Threshold, Seed: s.Seed,
		}
		if schemas[0].Half {
			o.Store = StoreFloat16
		}
		if err = cmp.Or(o.Validate(), input.Schemas(schemas)); err == nil {
			ix, err = withOptions(o, len(schemas))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	ix.store, ix.ringed = store, store.Len()
	if store.Outdated() {
		ix.unsettled, ix.ringed = 1, 0 // so that Save repairs it
	}
	return ix, nil
}

// Save writes the index to a file. If it fails or the process dies, the old file stays whole. Searches go
// on meanwhile, and writes wait. Options.Threads, Borrow, Progress, OnDisk and ScratchDir are not saved.
//
// Save follows symbolic links, and refuses a read-only file with [io/fs.ErrPermission]. A replaced file keeps its
// permissions, and its owner and group as far as the system lets this user give a file away.
//
// If the index was opened from this file or saved to it before, and another writer has replaced the file
// since, Save fails with ErrConflict. Writers that share a file take turns with [Update].
func (ix *Index) Save(path string) error {
	// The file's lock comes before the index's, as it does in Update.
	unlock, err := ix.store.LockFile(path)
	if err != nil {
		return err
	}
	defer unlock()
	ix.writer.Lock()
	defer ix.writer.Unlock()
	if err := ix.settle(context.Background()); err != nil {
		return err
	}
	o := ix.opts
	return ix.store.Save(path, objects.Settings{
		Preset: string(o.Preset), Codes: string(o.Codes), Variant: string(o.Variant),
		M: o.M, EfConstruction: o.EfConstruction, Threshold: o.Threshold, Seed: o.Seed,
	})
}

// Update maps the index in a file, lets change work on it, saves it and closes it. It holds the file's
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
	ix, err := open(path, runtime.GOOS != "windows") // which would have to copy it before saving
	if err != nil {
		return err
	}
	defer func() { _ = ix.Close() }() // nothing is lost if unmapping fails
	ix.store.HoldsLockOf(path)
	if err := change(ix); err != nil {
		return err
	}
	ix.writer.Lock()
	err = cmp.Or(ix.settle(ctx), ctx.Err())
	ix.writer.Unlock()
	if err != nil {
		return err
	}
	return ix.Save(path)
}
