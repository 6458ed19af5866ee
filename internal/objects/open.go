package objects

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/memory"
	"github.com/hvq/hvq/internal/space"
)

// Open reads a file and verifies all of it. If it is asked to, or if memory is short, it maps the file instead and leaves the
// exact rows to be verified as they are read. accept must refuse any settings and schemas that New could not be given.
func Open(path string, mapped bool, accept func(Settings, []space.Schema) error) (*Store, error) {
	read := indexfile.Read
	if info, err := os.Stat(path); mapped || err == nil && !memory.Ample(memory.WithRoom(info.Size())) {
		read = indexfile.Map
	}
	f, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", path, indexfile.Cause(err))
	}
	s, err := decode(f, accept)
	if err != nil {
		_ = f.Close()
		return nil, fmt.Errorf("open %s: %w", path, err)
	}
	s.file = &openFile{file: f, path: path, ids: s.ids, keys: s.keys, nextID: s.nextID}
	s.version, s.viewed, s.disk.Dir = f.Version, f.Mapped(), filepath.Dir(indexfile.Canonical(path))
	s.files.see(path, f.Digest)
	if f.Mapped() {
		runtime.AddCleanup(s, func(f *indexfile.File) { _ = f.Close() }, f)
	} else {
		if err := s.file.verifyAll(); err != nil {
			return nil, err
		}
		s.file = nil
	}
	// Rows that pass through the system's cache must not push graph and codes out of it.
	if s.viewed && !mapped && memory.Ample(memory.WithRoom(s.graph.Bytes()+s.space.CodeBytes())) {
		_ = s.fitArrays(s.Len(), s.m) // what does not fit stays mapped
	}
	return s, s.fitSketches(context.Background(), s.Len(), true, 0)
}

// Outdated reports whether the store comes from a file of version 1 or 2, whose rings of copies may be missing or broken.
func (s *Store) Outdated() bool { return s.version == 1 || s.version == 2 }

// openFile is the file under a store. Its errors name it.
type openFile struct {
	file   *indexfile.File
	path   string
	ids    []uint64
	keys   []string
	nextID uint64
}

func (f *openFile) err() error { return f.named(f.file.Err()) }

func (f *openFile) close() error { return f.named(f.file.Close()) }

func (f *openFile) verifyAll() error {
	if err := f.file.VerifyAll(); err != nil {
		return f.named(err)
	}
	return f.checkNames()
}

// checkNames checks once what writes rely on: that no id or key is there twice, and that counting on gives new ids.
func (f *openFile) checkNames() error {
	if id, ok := repeated(f.ids); ok {
		return f.named(indexfile.Damaged(fmt.Sprintf("id %d is there twice", id)))
	}
	if len(f.ids) > 0 && slices.Max(f.ids) >= f.nextID && f.nextID != math.MaxUint64 {
		return f.named(indexfile.Damaged(fmt.Sprintf("id %d was never given out", slices.Max(f.ids))))
	}
	if key, ok := repeated(f.keys); ok {
		return f.named(indexfile.Damaged(fmt.Sprintf("the key %q is there twice", key)))
	}
	f.ids, f.keys = nil, nil
	return nil
}

func (f *openFile) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("read %s: %w", f.path, err)
}

// repeated returns a value that occurs twice, if one does.
func repeated[T uint64 | string](values []T) (value T, ok bool) {
	if !slices.IsSorted(values) {
		values = slices.Clone(values)
		slices.Sort(values)
	}
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] {
			return values[i], true
		}
	}
	return value, false
}
