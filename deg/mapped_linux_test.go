package deg

import (
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/hvq/hvq/internal/space"
)

// unannounced keeps a guard from hearing of rows ahead, so that each is a page fault of its own.
type unannounced struct{ space.Guard }

func (unannounced) Expect([]uint32) {}

// BenchmarkColdMapped times the first queries of a mapped file whose vectors are not in memory, in turns with
// queries that wait for one row after another. The temporary folder must be on a disk.
func BenchmarkColdMapped(b *testing.B) {
	const objects, dim, queries = 40_000, 512, 40
	rng := rand.New(rand.NewPCG(1, 1))
	e, s := randomVectors(rng, objects+queries, dim), randomVectors(rng, objects+queries, dim)
	for i := range e.Data {
		fall := 1 / float32(1+i%dim/4) // a spectrum that suits codes
		e.Data[i], s.Data[i] = fall*e.Data[i], fall*s.Data[i]
	}
	built, err := Build(b.Context(), rowsOf(Batch{E: e, S: s}, 0, objects), Options{EfConstruction: 60})
	succeed(b, err)
	path := mustSave(b, built)
	var together, oneByOne time.Duration
	search := func(ix *Index) time.Duration {
		defer func() { succeed(b, ix.Close()) }()
		start := time.Now()
		for i := objects; i < objects+queries; i++ {
			_, err := ix.Search(Query{E: e.Row(i), S: s.Row(i), Alpha: 0.5, Ef: 40})
			succeed(b, err)
		}
		return time.Since(start)
	}
	for b.Loop() {
		together += search(openCold(b, path))
		ix := openCold(b, path)
		for _, m := range ix.store.Space().Modalities {
			m.Guard = unannounced{m.Guard}
		}
		oneByOne += search(ix)
	}
	b.ReportMetric(together.Seconds()*1e3/float64(b.N*queries), "ms/query")
	b.ReportMetric(float64(oneByOne)/float64(together), "speed-up")
}

// openCold maps a file, and has the system forget the pages that opening it has not mapped.
func openCold(b *testing.B, path string) *Index {
	b.Helper()
	ix := mustOpen(b, OpenMapped, path)
	f, err := os.Open(path)
	succeed(b, err)
	succeed(b, unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
	succeed(b, f.Close())
	return ix
}
