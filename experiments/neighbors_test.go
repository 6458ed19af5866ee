package experiments

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// benchmarkFile returns an .npz with the arrays of ann-benchmarks. Its neighbours come from a plain scan.
func benchmarkFile(t *testing.T, distance func(a, b []float64) float64, firstID int) string {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) (rows [][]float64) {
		for range n {
			length := 1 + 9*random.Float64()
			rows = append(rows, []float64{length * random.NormFloat64(), length * random.NormFloat64(), length * random.NormFloat64()})
		}
		return rows
	}
	train, test := draw(300), draw(20)
	var neighbors [][]float64
	for _, q := range test {
		var ids []float64
		for id := range train {
			ids = append(ids, float64(id+firstID))
		}
		from := func(id float64) float64 { return distance(q, train[int(id)-firstID]) }
		slices.SortFunc(ids, func(a, b float64) int { return cmp.Compare(from(a), from(b)) })
		neighbors = append(neighbors, ids[:30])
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, rows := range map[string][][]float64{"train": train, "test": test, "neighbors": neighbors} {
		member, err := archive.Create(name + ".npy")
		check(t, err)
		header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", len(rows), len(rows[0]))
		fmt.Fprintf(member, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header)
		check(t, binary.Write(member, binary.LittleEndian, slices.Concat(rows...)))
	}
	check(t, archive.Close())
	return file.String()
}

func TestAFilesOwnNeighborsCheckTheGroundTruth(t *testing.T) {
	euclidean := func(a, b []float64) float64 { return math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2]) }
	angular := func(a, b []float64) float64 {
		return -(a[0]*b[0] + a[1]*b[1] + a[2]*b[2]) / euclidean(b, []float64{0, 0, 0})
	}
	farthest := func(a, b []float64) float64 { return -euclidean(a, b) }
	for name, c := range map[string]struct {
		distance  func(a, b []float64) float64
		firstID   int
		keys, say string
		stops     bool
	}{
		"the same metric":       {euclidean, 0, "", "agrees with", false},
		"the start of the file": {euclidean, 0, "size = 60\nqueries = 7\n", "in 100.00 %", false},
		"another metric":        {angular, 0, "", `set metric = "cosine"`, true},
		"ids from 1":            {euclidean, 1, "", "count from 1", true},
		"other lists":           {farthest, 0, "", "other objects or queries", true},
		"ignored":               {farthest, 0, "neighbors = 'ignore'\n", "loading", false},
		"named":                 {euclidean, 0, "neighbors = 'a.npz:test'\n", "a.npz:test", true},
	} {
		w := newWorkspace(t)
		w.write("a.npz", benchmarkFile(t, c.distance, c.firstID))
		path := w.write("a.toml", "repeats = 1\n[[dataset]]\nname = 'a'\n"+c.keys+
			"[[dataset.vector]]\nname = 'v'\nbase = 'a.npz:train'\nquery = 'a.npz:test'\n"+methods("exact"))
		var log strings.Builder
		err := Run(t.Context(), []string{path}, Options{Out: w.dir, Stderr: &log})
		if said := fmt.Sprint(log.String(), err); (err != nil) != c.stops || !strings.Contains(said, c.say) {
			t.Errorf("%s: want %q and a stop %t, got %s", name, c.say, c.stops, said)
		}
	}
}
