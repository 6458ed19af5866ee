package atomicfile

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// copyACL gives f the access control list of the file at path, where the file system has such lists.
func copyACL(f *os.File, path string) {
	const attribute = "system.posix_acl_access"
	size, err := unix.Getxattr(path, attribute, nil)
	if errors.Is(err, unix.ENODATA) {
		_ = unix.Fremovexattr(int(f.Fd()), attribute) // f may have one from its folder
	}
	if err != nil {
		return
	}
	acl := make([]byte, size)
	if size, err = unix.Getxattr(path, attribute, acl); err == nil {
		_ = unix.Fsetxattr(int(f.Fd()), attribute, acl[:size], 0)
	}
}
