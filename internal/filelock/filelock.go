// Package filelock keeps goroutines and processes apart by an exclusive lock on an empty file, which exists
// while the lock is held. It works between users and on NFS, and the system frees a lock whose process dies.
package filelock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"time"

	"github.com/gofrs/flock"
)

// ErrHeld means that someone else holds the lock.
var ErrHeld = errors.New("the lock is held")

// errGone means that the file was removed during an attempt to lock it, as each holder does before letting go.
var errGone = errors.New("the lock file is gone")

// errForeign means that the file's permissions keep this user from locking it.
var errForeign = fmt.Errorf("%w; another user made this lock file, so delete it once that user's command has ended", fs.ErrPermission)

const retry = 10 * time.Millisecond

// Lock waits until it has the lock of this name, or until ctx ends.
func Lock(ctx context.Context, name string) (unlock func(), err error) {
	for ctx.Err() == nil {
		if unlock, err := TryLock(name); !errors.Is(err, ErrHeld) {
			return unlock, err
		}
		select {
		case <-ctx.Done():
		case <-time.After(retry):
		}
	}
	return nil, fmt.Errorf("lock %s: %w", name, ctx.Err())
}

// TryLock takes the lock of this name, or fails with ErrHeld.
func TryLock(name string) (unlock func(), err error) {
	// A file that another user has only just created is closed to others for a moment.
	patience := int(time.Second / retry)
	for {
		switch unlock, err := attempt(name); {
		case err == nil:
			return unlock, nil
		case errors.Is(err, errForeign) && patience > 0:
			patience--
			time.Sleep(retry)
		case !errors.Is(err, errGone):
			if onPath, ok := errors.AsType[*fs.PathError](err); ok {
				err = onPath.Err
			}
			return nil, fmt.Errorf("lock %s: %w", name, err)
		}
	}
}

func attempt(name string) (unlock func(), err error) {
	created, err := create(name)
	if err != nil {
		return nil, err
	}
	lock, err := acquire(name)
	switch {
	case err == nil:
		return func() {
			_ = os.Remove(name) // Windows refuses, and the empty file does no harm
			_ = lock.Unlock()
		}, nil
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ESTALE):
		return nil, errGone
	case errors.Is(err, errors.ErrUnsupported), errors.Is(err, syscall.ENOLCK):
		if created {
			_ = os.Remove(name)
		}
		return nil, fmt.Errorf("%w; choose a folder on a file system that has locks", err)
	}
	return nil, err
}

// create makes the file unless it exists. Whatever the umask is, every user may open it for writing.
func create(name string) (created bool, err error) {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		_ = f.Chmod(0o666) // not every file system has modes
		return true, f.Close()
	}
	if !errors.Is(err, fs.ErrExist) {
		return false, err
	}
	if info, err := os.Lstat(name); err == nil && !info.Mode().IsRegular() {
		return false, errors.New("it is no plain file; delete it")
	}
	return false, nil
}

// acquire locks an existing file. NFS locks only a file that is open for writing. Other file systems are
// content with reading, which may be all that another user's file allows.
func acquire(name string) (*flock.Flock, error) {
	lock, err := acquireAs(name, os.O_RDWR)
	if errors.Is(err, fs.ErrPermission) {
		lock, err = acquireAs(name, os.O_RDONLY)
		if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EBADF) {
			return nil, errForeign
		}
	}
	return lock, err
}

func acquireAs(name string, flag int) (*flock.Flock, error) {
	lock := flock.New(name, flock.SetFlag(flag))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, err
	}
	if !locked {
		return nil, ErrHeld
	}
	if err := checkNamed(lock); err != nil {
		_ = lock.Unlock()
		return nil, err
	}
	return lock, nil
}

// checkNamed fails if the locked file has lost its name, since a lock on a removed file keeps nobody out.
func checkNamed(lock *flock.Flock) error {
	held, err := lock.Stat()
	if err != nil {
		return err
	}
	named, err := os.Stat(lock.Path())
	if err == nil && !os.SameFile(held, named) {
		return errGone
	}
	return err
}
