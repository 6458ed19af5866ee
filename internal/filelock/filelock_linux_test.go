package filelock_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/hvq/hvq/internal/filelock"
)

// accessModes returns how each of this process's descriptors of a file is open.
func accessModes(name string) (modes []int) {
	var want, got unix.Stat_t
	if unix.Stat(name, &want) != nil {
		return nil
	}
	for fd := range 256 {
		if unix.Fstat(fd, &got) == nil && got.Dev == want.Dev && got.Ino == want.Ino {
			flags, _ := unix.FcntlInt(uintptr(fd), unix.F_GETFL, 0)
			modes = append(modes, flags&unix.O_ACCMODE)
		}
	}
	return modes
}

// NFSv4 refuses an exclusive lock on a descriptor that is open only for reading.
func TestTheLockIsOpenForWritingAndToAllUsersUnderAnyUmask(t *testing.T) {
	name := filepath.Join(t.TempDir(), "lock")
	defer syscall.Umask(syscall.Umask(0))
	for _, umask := range []int{0, 0o022, 0o077, 0o277} {
		syscall.Umask(umask)
		unlock, err := filelock.TryLock(name)
		must(t, err)
		info, err := os.Stat(name)
		must(t, err)
		if modes := accessModes(name); len(modes) != 1 || modes[0] != unix.O_RDWR || info.Mode() != 0o666 {
			t.Errorf("umask %03o: the file has mode %v and is open as %v", umask, info.Mode(), modes)
		}
		unlock()
	}
}
