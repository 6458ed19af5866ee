package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestRenameIsRepeatedOnlyWhileTheFileIsHeldAndNotForEver(t *testing.T) {
	const errPathNotFound = syscall.Errno(3)
	for _, c := range []struct {
		answer          syscall.Errno
		failures, calls int
		want            error
	}{
		{errAccessDenied, 3, 4, nil},
		{errSharingViolation, 3, 4, nil},
		{errSharingViolation, 1000, 13, errSharingViolation},
		{errPathNotFound, 3, 1, errPathNotFound},
	} {
		calls, slept := 0, time.Duration(0)
		err := whileHeld(func() error {
			if calls++; calls > c.failures {
				return nil
			}
			return &os.LinkError{Op: "rename", Err: c.answer}
		}, func(d time.Duration) { slept += d })
		if !errors.Is(err, c.want) || calls != c.calls || slept > 5*time.Second {
			t.Errorf("%+v: error %v after %d calls and %v", c, err, calls, slept)
		}
	}
}

func TestRenameInFolderReplacesByAnyFormOfPath(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	for _, path := range []string{"a", "./a", filepath.Join(dir, "a"), "../" + filepath.Base(dir) + "/a"} {
		if err := errors.Join(os.WriteFile(path+tempExt, []byte(path), 0o600), renameInFolder(path+tempExt, path)); err != nil {
			t.Fatal(err)
		}
		got, _ := os.ReadFile("a")
		if _, err := os.Stat(path + tempExt); string(got) != path || !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s holds %q; its temporary file: %v", path, got, err)
		}
	}
}
