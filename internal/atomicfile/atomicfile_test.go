package atomicfile_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hvq/hvq/internal/atomicfile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, atomicfile.WriteBytes(path, []byte("old")))
	return path
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("the file holds %.20q, %v; want %.20q", got, err, want)
	}
}

func wantAlone(t *testing.T, path string) {
	t.Helper()
	if entries, err := os.ReadDir(filepath.Dir(path)); err != nil || len(entries) != 1 {
		t.Errorf("the folder holds %v, %v", entries, err)
	}
}

func TestTheOldContentStaysUntilAllIsWritten(t *testing.T) {
	path, content := oldFile(t), strings.Repeat("new", 100_000)
	must(t, atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		wantContent(t, path, "old")
		return err
	}))
	wantContent(t, path, content)
	wantAlone(t, path)
}

func TestAFailedWriteLeavesOnlyTheOldFile(t *testing.T) {
	path, failure := oldFile(t), errors.New("no luck")
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		return errors.Join(err, failure)
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v, want %v", err, failure)
	}
	wantContent(t, path, "old")
	wantAlone(t, path)
}

func TestAnErrorNamesTheTargetAndNotTheTemporaryFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "file")
	err := atomicfile.WriteBytes(path, nil)
	if !errors.Is(err, fs.ErrNotExist) || strings.Count(err.Error(), path) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestAFolderIsNotReplaced(t *testing.T) {
	path := oldFile(t)
	if err := atomicfile.WriteBytes(filepath.Dir(path), nil); err == nil {
		t.Error("writing to a folder succeeds")
	}
	wantContent(t, path, "old")
	wantAlone(t, filepath.Dir(path))
}

func TestALinkIsFollowedAndPermissionsAreKept(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix permissions")
	}
	path, link := oldFile(t), filepath.Join(t.TempDir(), "link")
	must(t, os.Chmod(path, 0o640))
	must(t, os.Symlink(path, link))
	must(t, atomicfile.WriteBytes(link, []byte("new")))
	wantContent(t, path, "new")
	info, err := os.Stat(path)
	must(t, err)
	if info.Mode().Perm() != 0o640 {
		t.Errorf("the mode is %v, want 0640", info.Mode())
	}
}

func TestADanglingLinkIsFollowed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links")
	}
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o700))
	// Seen from short, the folder above is a.
	for link, target := range map[string]string{"short": "a/b", "a/b/second": "../file", "first": "short/second", "loop": "loop"} {
		must(t, os.Symlink(target, link))
	}
	must(t, atomicfile.WriteBytes("first", []byte("new")))
	wantContent(t, "a/file", "new")
	wantContent(t, "first", "new")
	if err := atomicfile.WriteBytes("loop", nil); err == nil {
		t.Error("a link to itself is replaced")
	}
}
