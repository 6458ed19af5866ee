package deg

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/indexfile"
)

// Open reads a saved index into memory, and verifies all of it. A bad file gives ErrDamaged or ErrVersion.
// Later writes use all the cores that GOMAXPROCS allows.
func Open(path string) (*Index, error) {
	ix, err := open(path, indexfile.Read)
	if err != nil {
		return nil, err
	}
	if err := ix.backing.VerifyAll(); err != nil {
		return nil, err
	}
	ix.backing, ix.space.E.Guard, ix.space.S.Guard = nil, nil, nil
	return ix, nil
}

// OpenMapped maps a saved index, so that float32 vectors are read from the disk only when a search needs
// them. It verifies the graph, the ids and the codes at once, and each vector when it is first read. Once a
// search has come across damage, it and all later ones fail with ErrDamaged.
//
// The first Add or Delete verifies the rest and copies the index into memory. Save and Update may replace
// the file meanwhile, but nothing may overwrite it in place. Call [Index.Close] to unmap it.
func OpenMapped(path string) (*Index, error) { return open(path, indexfile.Map) }

// open returns an index that is backed by the file, and whose float32 rows are not verified yet.
func open(path string, read func(string) (*indexfile.File, error)) (*Index, error) {
	f, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, indexfile.Cause(err))
	}
	ix, err := decode(f)
	if err != nil {
		_ = f.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	ix.backing = &openFile{file: f, path: path, ids: ix.ids, nextID: ix.nextID}
	ix.files.see(path, f.Digest)
	return ix, nil
}

// openFile is a backing whose errors name the file.
type openFile struct {
	file   *indexfile.File
	path   string
	ids    []uint64
	nextID uint64
}

func (f *openFile) Err() error { return f.named(f.file.Err()) }

func (f *openFile) Close() error { return f.named(f.file.Close()) }

func (f *openFile) VerifyAll() error {
	if err := f.file.VerifyAll(); err != nil {
		return f.named(err)
	}
	return f.named(checkIDs(f.ids, f.nextID))
}

func (f *openFile) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("read %s: %w", f.path, err)
}

// checkIDs checks what writes rely on: that no id is there twice, and that counting on gives new ones.
func checkIDs(ids []uint64, nextID uint64) error {
	if !slices.IsSorted(ids) {
		ids = slices.Clone(ids)
		slices.Sort(ids)
	}
	for i, id := range ids {
		if i > 0 && id == ids[i-1] || id >= nextID && nextID != math.MaxUint64 {
			return indexfile.Damaged(fmt.Sprintf("id %d is there twice or was never given out", id))
		}
	}
	return nil
}
