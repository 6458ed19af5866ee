package deg

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"

	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/indexfile"
)

// files is what an index knows about the files that it has been in, by their canonical paths.
type files struct {
	// seen holds each file's digest as of when the index was opened from it or last saved to it. It belongs
	// to the writer.
	seen map[string]indexfile.Digest
	// locked is the file whose lock Update holds for the life of the index.
	locked string
}

// Save writes the index to a file. If it fails or the process dies, the old file stays whole. Searches go
// on meanwhile, and writes wait. Options.Threads, Borrow and Progress are not saved.
//
// Save follows symbolic links, and refuses a read-only file with [fs.ErrPermission]. A replaced file keeps its
// permissions, and its owner and group as far as the system lets this user give a file away.
//
// If the index was opened from this file or saved to it before, and another writer has replaced the file
// since, Save fails with ErrConflict. Writers that share a file take turns with [Update].
func (ix *Index) Save(path string) error {
	// The file's lock comes before the index's, as it does in Update.
	if indexfile.Canonical(path) != ix.files.locked {
		unlock, err := indexfile.Lock(context.Background(), path)
		if err != nil {
			return err
		}
		defer unlock()
	}
	ix.writer.Lock()
	defer ix.writer.Unlock()
	if err := ix.prepareSave(path); err != nil {
		return fmt.Errorf("save %s: %w", path, err)
	}
	sections, err := ix.sections()
	if err != nil {
		return err
	}
	var digest indexfile.Digest
	err = atomicfile.Write(path, func(w io.Writer) (err error) {
		digest, err = indexfile.Write(w, sections)
		return err
	})
	if err == nil {
		ix.files.see(path, digest)
	}
	return err
}

func (ix *Index) prepareSave(path string) error {
	if ix.closed {
		return ErrClosed
	}
	seen, known := ix.files.seen[indexfile.Canonical(path)]
	switch now, err := indexfile.ReadDigest(path); {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, ErrDamaged): // nobody's changes are there to lose
	case err != nil && !errors.Is(err, ErrVersion):
		return indexfile.Cause(err)
	case known && now != seen:
		return fmt.Errorf("%w since this index read or wrote it; open it again, or make changes with Update", ErrConflict)
	}
	if ix.backing != nil {
		if known && runtime.GOOS == "windows" { // it cannot replace a mapped file
			return ix.own()
		}
		// Otherwise damaged rows would get fresh checksums.
		return ix.backing.VerifyAll()
	}
	ix.settle()
	return nil
}

func (f *files) see(path string, digest indexfile.Digest) {
	if f.seen == nil {
		f.seen = map[string]indexfile.Digest{}
	}
	f.seen[indexfile.Canonical(path)] = digest
}
