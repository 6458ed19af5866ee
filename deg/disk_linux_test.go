package deg_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/edsrzf/mmap-go"
	"golang.org/x/sys/unix"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

// waitsForTheDisk counts the page faults of this process that have had to.
func waitsForTheDisk(t *testing.T) int {
	t.Helper()
	var usage unix.Rusage
	must(t, unix.Getrusage(unix.RUSAGE_SELF, &usage))
	return int(usage.Majflt)
}

// mapWithoutReadAhead maps a file, and closes it when the test ends.
func mapWithoutReadAhead(tb testing.TB, file *os.File) []byte {
	tb.Helper()
	data, err := mmap.Map(file, mmap.RDONLY, 0)
	must(tb, err)
	tb.Cleanup(func() { must(tb, errors.Join(data.Unmap(), file.Close())) })
	kernel.AdviseRandom(data)
	return data
}

// uncachedFile maps a copy of some values that the system neither caches nor reads ahead in, as in a file beyond memory.
func uncachedFile(t *testing.T, values []float32) []float32 {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "rows"))
	must(t, err)
	_, err = file.Write(kernel.Bytes(values))
	must(t, errors.Join(err, file.Sync(), unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED)))
	mapped, _ := kernel.View[float32](mapWithoutReadAhead(t, file))
	return mapped
}

func TestABuildDoesNotReadAMappedBatchPageByPage(t *testing.T) {
	const rows, dim = 2000, 1024 // a row is a page
	values, rng := make([]float32, rows*dim), rand.New(rand.NewPCG(1, 1))
	for i := range values {
		values[i] = rng.Float32()
	}
	before := waitsForTheDisk(t)
	if !slices.Equal(uncachedFile(t, values), values) || waitsForTheDisk(t)-before <= rows/2 {
		t.Skip("the temporary folder is not on a disk")
	}
	batch := deg.Batch{Columns: []deg.Column{{Name: "v", Vectors: deg.Vectors{Dim: dim, Data: uncachedFile(t, values)}}}}
	before = waitsForTheDisk(t)
	ix, err := deg.Build(t.Context(), batch, deg.Options{M: 8, EfConstruction: 16, Borrow: true, OnDisk: true})
	must(t, err)
	must(t, ix.Close())
	if waits := waitsForTheDisk(t) - before; waits > rows/2 {
		t.Errorf("waited for the disk %d times to read %d rows", waits, rows)
	}
}
