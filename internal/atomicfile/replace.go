package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"
)

// replace renames temp to path, which is in the same folder.
func replace(temp, path string) error {
	if runtime.GOOS != "windows" {
		return os.Rename(temp, path)
	}
	return whileHeld(func() error { return renameInFolder(temp, path) }, time.Sleep)
}

// renameInFolder can replace a file that is open on Windows, if its readers allow deletion. There os.Root
// asks for a rename with POSIX semantics, which os.Rename does not.
func renameInFolder(temp, path string) error {
	root, err := os.OpenRoot(folder(path))
	if err != nil { // a folder may be writable without being readable
		return os.Rename(temp, path)
	}
	defer func() { _ = root.Close() }()
	return root.Rename(filepath.Base(temp), filepath.Base(path))
}

// What Windows answers while another program, such as a virus scanner, has the file open.
const (
	errAccessDenied     = syscall.Errno(5)
	errSharingViolation = syscall.Errno(32)
)

// whileHeld repeats rename for about four seconds while Windows says that the file is in use.
func whileHeld(rename func() error, sleep func(time.Duration)) error {
	for pause := time.Millisecond; ; pause *= 2 {
		err := rename()
		if !errors.Is(err, errAccessDenied) && !errors.Is(err, errSharingViolation) {
			return err
		}
		if pause > 4*time.Second {
			return fmt.Errorf("%w; close any program that has the file open, or choose another name", errors.Unwrap(err))
		}
		sleep(pause)
	}
}
