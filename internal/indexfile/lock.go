package indexfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/hvq/hvq/internal/atomicfile"
)

// Canonical returns the one name that all paths to a file share, whether or not it exists yet.
func Canonical(path string) string {
	dir, name := filepath.Split(atomicfile.Resolve(path))
	dir = atomicfile.Resolve(dir + ".")
	if wd, err := os.Getwd(); err == nil && filepath.VolumeName(dir) == "" && !os.IsPathSeparator(dir[0]) {
		// A leading ".." starts from the real working directory, which Getwd may name by way of a link.
		dir = filepath.Join(atomicfile.Resolve(wd), dir)
	}
	return filepath.Join(dir, name)
}

// Lock waits until no other goroutine or process holds the writers' lock of a file, and takes it. The lock
// is on a file beside it, because saving replaces the file itself. The system frees it if the process dies.
func Lock(ctx context.Context, path string) (unlock func(), err error) {
	const retry = 10 * time.Millisecond
	name := Canonical(path) + ".lock"
	for {
		lock := flock.New(name, flock.SetPermissions(0o666))
		if _, err := lock.TryLockContext(ctx, retry); err != nil {
			return nil, fmt.Errorf("lock %s: %w", path, Cause(err))
		}
		current, err := isCurrent(lock)
		if current {
			return func() {
				_ = os.Remove(name) // Windows refuses, and the empty file does no harm
				_ = lock.Unlock()
			}, nil
		}
		_ = lock.Unlock()
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("lock %s: %w", path, Cause(err))
		}
	}
}

// isCurrent reports whether the locked file still has its name. Each holder removes it before letting go,
// and a lock on a removed file keeps nobody out.
func isCurrent(lock *flock.Flock) (bool, error) {
	held, err := lock.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(lock.Path())
	return err == nil && os.SameFile(held, named), err
}

// Cause strips the operation and the path from an error of package os, for a message that names its own.
func Cause(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}
