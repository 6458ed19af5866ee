package deg

import (
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"
)

// cheap builds a large index in a moment.
var cheap = Options{M: 6, EfConstruction: 12, Threads: 2}

// wideBatch returns n objects whose vectors outweigh their edges, and whose e gets codes.
func wideBatch(seed uint64, n int) Batch {
	rng := rand.New(rand.NewPCG(seed, 4))
	return Batch{E: randomVectors(rng, n, 96), S: randomVectors(rng, n, 2)}
}

func rowsOf(b Batch, from, to int) Batch {
	return Batch{
		E: Vectors{Dim: b.E.Dim, Data: b.E.Data[from*b.E.Dim : to*b.E.Dim]},
		S: Vectors{Dim: b.S.Dim, Data: b.S.Data[from*b.S.Dim : to*b.S.Dim]},
	}
}

func idRange(from, to int) []uint64 {
	ids := make([]uint64, to-from)
	for i := range ids {
		ids[i] = uint64(from + i)
	}
	return ids
}

func succeed(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func mustDelete(tb testing.TB, ix *Index, ids ...uint64) {
	tb.Helper()
	if n, err := ix.Delete(ids...); err != nil || n != len(ids) {
		tb.Fatalf("Delete gives %d, %v; want %d", n, err, len(ids))
	}
}

func mustSave(tb testing.TB, ix *Index) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "index.hvq")
	succeed(tb, ix.Save(path))
	return path
}

func mustOpen(tb testing.TB, open func(string) (*Index, error), path string) *Index {
	tb.Helper()
	ix, err := open(path)
	succeed(tb, err)
	return ix
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // a sync.Pool takes two to empty
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func allocatedSoFar() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.TotalAlloc)
}

func contentBytes(ix *Index) int64 {
	info := ix.Info()
	return info.VectorBytes + info.CodeBytes + info.GraphBytes
}

func TestTheHeapFollowsTheContent(t *testing.T) {
	const n, more, scratch = 4000, 600, 100 << 10
	b := wideBatch(1, 3*n)
	path := mustSave(t, mustBuild(t, rowsOf(b, 0, n), cheap))
	for name, start := range map[string]func() *Index{
		"built":  func() *Index { return mustBuild(t, rowsOf(b, 0, n), cheap) },
		"opened": func() *Index { return mustOpen(t, Open, path) },
		"mapped": func() *Index { return mustOpen(t, OpenMapped, path) },
	} {
		t.Run(name, func(t *testing.T) {
			before := liveHeap()
			ix := start()
			succeed(t, ix.SetThreads(4)) // single Adds leave three workers idle
			idle := ix.NewSearcher()
			step := func(name string, write func()) {
				_, err := idle.Search(Query{E: b.E.Row(0), S: b.S.Row(0), Alpha: 0.5})
				succeed(t, err)
				write()
				heap, content := liveHeap()-before, contentBytes(ix)
				t.Logf("%s: %d bytes for %d of content", name, heap, content)
				if heap > content+content/4+scratch {
					t.Errorf("%s: the heap holds %d bytes for %d of content", name, heap, content)
				}
			}
			step("single Adds past the arrays' room", func() {
				succeed(t, ix.Add(t.Context(), rowsOf(b, n, n+50)))
				for i := n + 50; i < n+more; i++ {
					succeed(t, ix.Add(t.Context(), rowsOf(b, i, i+1)))
				}
			})
			step("refitted codes", func() { succeed(t, ix.Add(t.Context(), rowsOf(b, n+more, 3*n))) })
			step("99 % deleted and saved", func() {
				mustDelete(t, ix, idRange(3*n/100, 3*n)...)
				mustSave(t, ix)
			})
			step("filled again and closed", func() {
				succeed(t, ix.Add(t.Context(), rowsOf(b, 0, n)))
				_, err := idle.Search(Query{E: b.E.Row(0), S: b.S.Row(0), Alpha: 0.5})
				succeed(t, err)
				succeed(t, ix.Close())
			})
			runtime.KeepAlive(idle)
		})
	}
}

func TestAFirstSmallAddAllocatesLittle(t *testing.T) {
	const n = 8000
	b := wideBatch(2, n+1)
	built := mustBuild(t, rowsOf(b, 0, n), cheap)
	constant := Batch{E: b.E, S: Vectors{Dim: 2, Data: make([]float32, 2*(n+1))}}
	for name, c := range map[string]struct {
		ix *Index
		b  Batch
	}{
		"built":  {built, b},
		"opened": {mustOpen(t, Open, mustSave(t, built)), b},
		// Measuring a diameter takes 12 bytes for each object.
		"constant s": {mustBuild(t, rowsOf(constant, 0, n), cheap), constant},
	} {
		before := allocatedSoFar()
		succeed(t, c.ix.Add(t.Context(), rowsOf(c.b, n, n+1)))
		if got := allocatedSoFar() - before; got > 10*n {
			t.Errorf("%s: one Add allocates %d bytes beside %d of content", name, got, contentBytes(c.ix))
		}
	}
}

// A search that never ends holds up every step that takes the lock, but not the copying.
func TestVectorsAreCopiedWhileSearchesRun(t *testing.T) {
	const n = 2000
	b, borrow := wideBatch(3, 2*n), cheap
	borrow.Borrow = true
	built := mustBuild(t, rowsOf(b, 0, n), cheap)
	for name, c := range map[string]struct {
		ix  *Index
		end int
	}{
		"borrowed":    {mustBuild(t, rowsOf(b, 0, n), borrow), n + 1},
		"mapped":      {mustOpen(t, OpenMapped, mustSave(t, built)), n + 1},
		"out of room": {built, 2 * n},
	} {
		c.ix.mu.RLock()
		before, done := allocatedSoFar(), make(chan error)
		go func() { done <- c.ix.Add(t.Context(), rowsOf(b, n, c.end)) }()
		for c.ix.mu.TryRLock() { // until Add asks for the lock
			c.ix.mu.RUnlock()
			time.Sleep(time.Millisecond)
		}
		if got, want := allocatedSoFar()-before, int64(4*n*b.E.Dim); got < want {
			t.Errorf("%s: Add asks for the lock after allocating %d bytes, before it has copied %d", name, got, want)
		}
		c.ix.mu.RUnlock()
		succeed(t, <-done)
		if !slices.Equal(c.ix.space.E.Rows, rowsOf(b, 0, c.end).E.Data) {
			t.Errorf("%s: the vectors have changed", name)
		}
	}
}
