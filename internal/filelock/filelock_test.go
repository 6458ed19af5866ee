package filelock_test

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/hvq/hvq/internal/filelock"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTryLockFailsWithErrHeldUntilTheHolderLetsGo(t *testing.T) {
	name := filepath.Join(t.TempDir(), "lock")
	for range 2 {
		unlock, err := filelock.TryLock(name)
		must(t, err)
		if _, err := filelock.TryLock(name); !errors.Is(err, filelock.ErrHeld) {
			t.Errorf("got %v, want ErrHeld", err)
		}
		unlock()
	}
}

func TestALockHasOneHolderAtATime(t *testing.T) {
	name := filepath.Join(t.TempDir(), "lock")
	var holders atomic.Int32
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for range 100 {
				unlock, err := filelock.Lock(t.Context(), name)
				if err != nil {
					t.Error(err)
					return
				}
				if holders.Add(1) != 1 {
					t.Error("two hold the lock")
				}
				runtime.Gosched()
				holders.Add(-1)
				unlock()
			}
		})
	}
	all.Wait()
}

func TestANameThatIsNoFileIsRefused(t *testing.T) {
	dir := t.TempDir()
	link := filepath.Join(dir, "link")
	if err := os.Symlink("missing", link); err != nil {
		t.Skip(err)
	}
	for _, name := range []string{dir, link, filepath.Join(dir, "missing", "lock")} {
		if _, err := filelock.TryLock(name); err == nil || errors.Is(err, filelock.ErrHeld) || strings.Count(err.Error(), name) != 1 {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
