package deg_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

const diskDim = 768

func diskSet(b *testing.B, size int) (*datasets.Set, *datasets.Truth) {
	b.Helper()
	set, err := datasets.Load(b.Context(), datasets.Spec{Name: "embedding", Size: size, DimE: diskDim, DimS: diskDim, Queries: 2000})
	must(b, err)
	truths, err := set.Truth(b.Context(), []datasets.Interval{{Lo: 0, Hi: 1}}, datasets.TruthOptions{K: 10})
	must(b, err)
	return set, truths[0]
}

// BenchmarkDiskBuild times a build whose vectors go to a scratch file in turns with one in memory.
func BenchmarkDiskBuild(b *testing.B) {
	set, _ := diskSet(b, 30_000)
	for _, odd := range []string{"none", "copies", "absent"} {
		b.Run(odd, func(b *testing.B) {
			batch := deg.Batch{E: set.BaseE, S: deg.Vectors{Dim: diskDim, Data: slices.Clone(set.BaseS.Data)}}
			for row := 1; odd != "none" && row < batch.S.Len(); row += 10 {
				copy(batch.S.Row(row), slices.Repeat([]float32{nan}, diskDim))
				if odd == "copies" {
					copy(batch.S.Row(row), batch.S.Row(row/100*100))
				}
			}
			var spent [2]time.Duration
			for b.Loop() {
				for _, onDisk := range []bool{false, true} {
					start := time.Now()
					ix, err := deg.Build(b.Context(), batch, deg.Options{OnDisk: onDisk, Fields: []deg.Field{{Name: "s", Optional: true}}})
					spent[kernel.Bit(onDisk)] += time.Since(start)
					must(b, errors.Join(err, ix.Close()))
				}
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "disk/memory")
		})
	}
}

// A diskPass is the means over some queries.
type diskPass struct {
	recall, reads float64
	time          time.Duration
}

func passOver(b *testing.B, s *deg.Searcher, set *datasets.Set, truth *datasets.Truth, ef, from, to int) (p diskPass) {
	b.Helper()
	for q := from; q < to; q++ {
		start := time.Now()
		hits, err := s.Search(deg.Query{E: set.QueryE.Row(q), S: set.QueryS.Row(q), Alpha: truth.Alphas[q], Ef: ef})
		p.time += time.Since(start)
		must(b, err)
		var rows []uint32
		for _, hit := range hits {
			rows = append(rows, uint32(hit.ID))
		}
		p.recall, p.reads = p.recall+truth.Recall(q, rows), p.reads+float64(s.Reads())
	}
	n := to - from
	return diskPass{p.recall / float64(n), p.reads / float64(n), p.time / time.Duration(n)}
}

// BenchmarkDiskSearch asks a mapped file at the least ef that gives a recall of 0.95. It times queries whose rows the system
// has dropped in turns with as many bare reads of such rows, issued together. The temporary folder must be on a disk.
func BenchmarkDiskSearch(b *testing.B) {
	set, truth := diskSet(b, 84_000)
	ef, all := 10, set.QueryE.Len()
	for _, store := range []deg.Store{deg.StoreFloat32, deg.StoreFloat16} {
		b.Run(string(store), func(b *testing.B) {
			built, err := deg.Build(b.Context(), set.Batch(), deg.Options{Store: store, Borrow: true})
			must(b, err)
			path := save(b, built)
			s := opener(deg.OpenMapped).must(b, path).NewSearcher()
			for store == deg.StoreFloat32 && passOver(b, s, set, truth, ef, 0, all).recall < 0.95 {
				ef += 2
			}
			passOver(b, s, set, truth, ef, 0, all)
			warm, inMemory := passOver(b, s, set, truth, ef, 0, all), passOver(b, built.NewSearcher(), set, truth, ef, 0, all)
			file := mapRows(b, path, int(built.Info().VectorBytes)/2/built.Len(), built.Len())
			const queries = 20
			var cold, bare time.Duration
			for round := 0; b.Loop(); round++ {
				from := round * queries % all
				file.drop(b)
				pass := passOver(b, s, set, truth, ef, from, from+queries)
				cold, bare = cold+pass.time, bare+file.readTogether(queries, int(2*pass.reads+0.5))
			}
			b.ReportMetric(float64(ef), "ef")
			b.ReportMetric(warm.recall, "recall")
			b.ReportMetric(warm.reads, "objects/query")
			b.ReportMetric(float64(inMemory.time.Microseconds()), "memory-µs")
			b.ReportMetric(float64(warm.time.Microseconds()), "warm-µs")
			b.ReportMetric(float64(cold.Microseconds())/float64(b.N), "cold-µs")
			b.ReportMetric(float64(cold)/float64(bare), "cold/bare")
		})
	}
}

// mappedRows is a second view of an index file of two vectors, which ends in the rows of the second.
type mappedRows struct {
	file           *os.File
	data           []byte
	rowBytes, rows int
	rng            *rand.Rand
	sum            byte // keeps the reads from being optimised away
}

func mapRows(b *testing.B, path string, rowBytes, rows int) *mappedRows {
	b.Helper()
	file, err := os.Open(path)
	must(b, err)
	return &mappedRows{file: file, data: mapWithoutReadAhead(b, file), rowBytes: rowBytes, rows: rows, rng: rand.New(rand.NewPCG(1, 1))}
}

// drop empties the cache of the rows. The index's own mappings of them are those that it has advised to be random.
func (m *mappedRows) drop(b *testing.B) {
	b.Helper()
	var start, end uintptr
	ours := false
	for line := range strings.Lines(string(readFile(b, "/proc/self/smaps"))) {
		var from, to uintptr
		if n, _ := fmt.Sscanf(line, "%x-%x", &from, &to); n == 2 {
			start, end, ours = from, to, strings.Contains(line, m.file.Name())
		}
		if ours && strings.HasPrefix(line, "VmFlags:") && strings.Contains(line, " rr") {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
		}
	}
	must(b, unix.Fadvise(int(m.file.Fd()), 0, 0, unix.FADV_DONTNEED))
}

// readTogether returns the mean time of some batches of random rows.
func (m *mappedRows) readTogether(batches, size int) time.Duration {
	rows, start := make([][]byte, size), time.Now()
	for range batches {
		for i := range rows {
			rows[i] = m.data[len(m.data)-(1+m.rng.IntN(m.rows))*m.rowBytes:][:m.rowBytes]
			kernel.AdviseNeeded(rows[i])
		}
		for _, row := range rows {
			m.sum += row[0] + row[len(row)-1]
		}
	}
	return time.Since(start) / time.Duration(batches)
}
