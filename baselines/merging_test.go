package baselines

import (
	"cmp"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/graph"
)

// nearest returns the k of the rows with the smallest distances, nearest first.
func nearest(rows []uint32, distances []float64, k int) []uint32 {
	slices.SortFunc(rows, func(a, b uint32) int { return cmp.Compare(distances[a], distances[b]) })
	return slices.Compact(rows)[:k]
}

func TestMergingRanksTheUnionOfBothModalitiesNearest(t *testing.T) {
	const n, k, candidates = 700, 10, 15
	d := testData(n, 3, 2)
	s := mustBuild(t, Merging, d, Options{}).NewSearcher()
	for _, q := range testQueries(d, k, candidates) {
		var union []uint32
		for _, alpha := range []float64{0, 1} {
			union = append(union, nearest(graph.Range(0, n), plainScan(d, Query{E: q.E, S: q.S, Alpha: alpha}), candidates)...)
		}
		got, scored := s.Search(q)
		if want := nearest(union, plainScan(d, q), k); !slices.Equal(got, want) || scored < 2*candidates {
			t.Fatalf("alpha %g: got %v after scoring %d; want %v", q.Alpha, got, scored, want)
		}
	}
}

func TestRTreeAgreesWithAScan(t *testing.T) {
	const f = rtreeFanout
	for _, n := range []int{1, 2, f, f + 1, f * f, f*f + 1, f*f*f - 1, f * f * f, f*f*f + 1, 1500} {
		for dim := 2; dim <= 3; dim++ {
			d := testData(n, 1, dim)
			// Every fourth object shares its place with the first.
			for i := 0; i < n; i += 4 {
				copy(d.S.Row(i), d.S.Row(0))
			}
			s := buildRTree(&spaceOf(d).S).newSearcher()
			for i, q := range testQueries(d, 0, 0) {
				q.Alpha = 0
				k, all := min(1+i*i, n), plainScan(d, q)
				rows, _ := s.appendNearest(nil, q.S, k)
				var got []float64
				for _, row := range slices.Compact(slices.Sorted(slices.Values(rows))) {
					got = append(got, all[row])
				}
				slices.Sort(got)
				slices.Sort(all)
				if !slices.Equal(got, all[:k]) {
					t.Fatalf("%d objects, %d dimensions: wrong %d nearest", n, dim, k)
				}
			}
		}
	}
}
