//go:build !race

package deg_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/memory"
)

// inOwnProcess reports whether the test runs alone, and otherwise runs it so.
func inOwnProcess(t *testing.T) bool {
	t.Helper()
	if os.Getenv("HVQ_TEST_ALONE") != "" {
		return true
	}
	if out, err := rerun(t, t.Name(), "HVQ_TEST_ALONE=1", "GOMAXPROCS=2").CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS") {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

// wideStream draws objects of 16 KiB near a few directions.
func wideStream(first, n int) deg.Stream {
	const dim, rows = 4100, 50
	return deg.Stream{Len: n, Batches: func(yield func(deg.Batch, error) bool) {
		v := deg.Vectors{Dim: dim, Data: make([]float32, rows*dim)}
		for start := first; start < first+n; start += rows {
			for i := range rows {
				rng, row := rand.New(rand.NewPCG(uint64(start+i), 1)), v.Row(i)
				for j := range 12 {
					row[j] = rng.Float32()
				}
				for done := 12; done < dim; {
					done += copy(row[done:], row[:done])
				}
			}
			if !yield(deg.Batch{Columns: []deg.Column{{Name: "v", Vectors: v}}}, nil) {
				return
			}
		}
	}}
}

func TestAllWorksUnaskedWithLessMemoryThanTheVectorsTake(t *testing.T) {
	if slow(t); !inOwnProcess(t) {
		return
	}
	const n, room = 9000, 100 << 20 // for 141 MiB of vectors
	status := string(readFile(t, "/proc/self/status"))
	var mapped uint64
	_, err := fmt.Sscan(status[strings.Index(status, "VmData:")+len("VmData:"):], &mapped)
	must(t, errors.Join(err, syscall.Setrlimit(syscall.RLIMIT_DATA, &syscall.Rlimit{Cur: mapped<<10 + room, Max: mapped<<10 + room})))
	memory.Restrain()

	o, path := deg.Options{M: 8, EfConstruction: 16, ScratchDir: t.TempDir()}, filepath.Join(t.TempDir(), "wide.hvq")
	_, err = deg.BuildStream(t.Context(), wideStream(0, 50_000_000), o)
	wantError(t, err, deg.ErrTooLarge, "50000000 objects", "GiB of memory", "MiB")
	ix, err := deg.BuildStream(t.Context(), wideStream(0, n), o)
	must(t, err)
	must(t, errors.Join(ix.Save(path), ix.Close()))
	must(t, deg.Update(t.Context(), path, func(ix *deg.Index) error {
		_, err := ix.Delete(span(0, 400)...)
		return errors.Join(err, ix.AddStream(t.Context(), wideStream(n, 100)))
	}))
	ix = opener(deg.Open).must(t, path)
	for b, err := range wideStream(n, 50).Batches {
		must(t, err)
		hits, err := ix.Search(deg.Query{K: 1, Terms: []deg.Term{{Name: "v", Vector: b.Columns[0].Vectors.Row(7), Weight: 1}}})
		if err != nil || hits[0].ID != n+7 || !ix.OnDisk() || ix.Len() != n-300 {
			t.Errorf("among %d objects, found %v, %v", ix.Len(), hits, err)
		}
	}
}

func TestAScratchFileThatCannotGrowLeavesTheIndexWhole(t *testing.T) {
	if !inOwnProcess(t) {
		return
	}
	o := deg.Options{M: 8, EfConstruction: 16, OnDisk: true, ScratchDir: t.TempDir()}
	ix, err := deg.BuildStream(t.Context(), wideStream(0, 50), o)
	must(t, err)
	signal.Ignore(syscall.SIGXFSZ)
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4 << 20, Max: 4 << 20}))
	wantError(t, ix.AddStream(t.Context(), wideStream(50, 500)), syscall.EFBIG, "scratch file in "+o.ScratchDir)
	must(t, errors.Join(ix.AddStream(t.Context(), wideStream(50, 50)), ix.Verify()))
	if ix.Len() != 100 {
		t.Errorf("%d objects", ix.Len())
	}
}
