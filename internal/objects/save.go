package objects

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"runtime"

	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/memory"
)

// ErrConflict means that Save would have overwritten what another writer saved in the meantime.
var ErrConflict = errors.New("another writer has changed the file")

// files is what a store knows about the files that it has been in, by their canonical paths.
type files struct {
	// seen holds each file's digest as of when the store was opened from it or last saved to it.
	seen map[string]indexfile.Digest
	// locked is the file whose lock is held for the life of the store.
	locked string
}

func (f *files) see(path string, digest indexfile.Digest) {
	if f.seen == nil {
		f.seen = map[string]indexfile.Digest{}
	}
	f.seen[indexfile.Canonical(path)] = digest
}

// HoldsLockOf tells a store that is not shared yet that its owner holds a file's lock for as long as it lives.
func (s *Store) HoldsLockOf(path string) { s.files.locked = indexfile.Canonical(path) }

// LockFile takes the lock that Save needs, unless it is held already.
func (s *Store) LockFile(path string) (unlock func(), err error) {
	if indexfile.Canonical(path) == s.files.locked {
		return func() {}, nil
	}
	return indexfile.Lock(context.Background(), path)
}

// Save replaces a locked file by the store, which has no hidden nodes.
func (s *Store) Save(path string, set Settings) error {
	if err := s.prepareSave(path); err != nil {
		return fmt.Errorf("save %s: %w", path, err)
	}
	sections, err := s.sections(set)
	if err != nil {
		return err
	}
	var size int64
	for _, section := range sections {
		size += section.Len()
	}
	if err := memory.CheckDisk(fmt.Sprint(s.Len(), " objects"), filepath.Dir(indexfile.Canonical(path)), size); err != nil {
		return fmt.Errorf("save %s: %w", path, err)
	}
	var digest indexfile.Digest
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		digest, err = indexfile.Write(w, sections)
		return cmp.Or(s.Err(), err) // rows are verified as they are read, and damaged ones must not get fresh checksums
	})
	if err == nil {
		s.files.see(path, digest)
	}
	return err
}

func (s *Store) prepareSave(path string) error {
	if s.closed {
		return ErrClosed
	}
	seen, known := s.files.seen[indexfile.Canonical(path)]
	switch now, err := indexfile.ReadDigest(path); {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, indexfile.ErrDamaged): // nobody's changes are there to lose
	case err != nil && !errors.Is(err, indexfile.ErrVersion):
		return indexfile.Cause(err)
	case known && now != seen:
		return fmt.Errorf("%w since this index read or wrote it; open it again, or make changes with Update", ErrConflict)
	}
	if known && s.file != nil && runtime.GOOS == "windows" { // it cannot replace a mapped file
		return s.detach()
	}
	if err := s.checkWritable(); err != nil {
		return err
	}
	return s.changeRows(func([]exact.Rows) error { return nil }) // which gives the rows of an older file their hashes
}
