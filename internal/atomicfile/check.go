package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// CheckTarget fails if path exists and is no plain file that this user may change. A rename asks only for
// the right to change the folder, so Write alone replaces a read-only file. The error does not name path.
func CheckTarget(path string) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return errors.Unwrap(err)
	case !old.Mode().IsRegular():
		return errors.New("it is a folder or device; name a file")
	case old.Mode()&0o222 == 0: // root may write to it, but was asked not to
		return fmt.Errorf("%w: the file is read-only; make it writable or work on a copy", fs.ErrPermission)
	}
	return checkAccess(Resolve(path), old)
}

// Rehearse calls CheckTarget and takes the steps of Write up to the rename, with an empty file that it then
// removes. If the file would not keep its owner or group, warning says so. The error does not name path.
func Rehearse(path string) (warning string, err error) {
	if err := CheckTarget(path); err != nil {
		return "", err
	}
	target := Resolve(path)
	temp, old, err := createTemp(target)
	if err != nil {
		cause := errors.Unwrap(err)
		if old == nil && target != path {
			cause = fmt.Errorf("it links to %s: %w", target, cause)
		}
		return "", fmt.Errorf("%w; choose a folder that exists and is writable", cause)
	}
	defer discard(temp)
	if old == nil {
		return "", nil
	}
	if warning, err = copyAccess(temp, target, old); err != nil {
		return "", fmt.Errorf("its permissions cannot be kept: %w; choose another name", errors.Unwrap(err))
	}
	return warning, nil
}
