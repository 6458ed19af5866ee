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

func TestMergingAtAnExtremeIsTheGraphOfThatModality(t *testing.T) {
	d, o := testData(500, 40, 8), Options{EfConstruction: 30}
	merging := mustBuild(t, Merging, d, o)
	for _, alpha := range []float64{0, 1} {
		queries := testQueries(d, 10, 25)
		for i := range queries {
			queries[i].Alpha = alpha
		}
		if !slices.Equal(answers(merging, queries), answers(mustBuild(t, oracleAt(alpha), d, o), queries)) {
			t.Errorf("alpha %g: the answers or the counts are not those of the oracle", alpha)
		}
	}
}

func TestPublishedMergingAsksBothIndexesAtAnExtremeAndIsMergingElsewhere(t *testing.T) {
	d, o := testData(500, 40, 8), Options{EfConstruction: 30}
	published, merging := mustBuild(t, PublishedMerging, d, o), mustBuild(t, Merging, d, o)
	queries := testQueries(d, 10, 25)
	for i := range queries {
		queries[i].Alpha = 0.3
	}
	if !slices.Equal(answers(published, queries), answers(merging, queries)) {
		t.Error("alpha 0.3: the answers or the counts are not those of Merging")
	}
	for _, q := range queries {
		_, both := merging.NewSearcher().Search(q)
		for _, q.Alpha = range []float64{0, 1} {
			want, alone := merging.NewSearcher().Search(q)
			got, scored := published.NewSearcher().Search(q)
			if scored != both || scored <= alone || got[0] != want[0] {
				t.Fatalf("alpha %g: found %v after scoring %d; want %v after %d", q.Alpha, got, scored, want, both)
			}
		}
	}
}

func TestRTreeScoresFewPointsBeyondItsAnswer(t *testing.T) {
	const k = 100
	d := testData(10_000, 1, 2)
	s := buildRTree(spaceOf(d).Modalities[1]).newSearcher()
	for _, q := range testQueries(d, 0, 0) {
		if _, scored := s.appendNearest(nil, q.S, k); scored < k || scored > 10*k {
			t.Errorf("scored %d points", scored)
		}
	}
}

func TestRTreesAgreeWithAScan(t *testing.T) {
	for _, name := range []string{"packed", "rtreego"} {
		t.Run(name, func(t *testing.T) { checkTree(t, name) })
	}
}

func checkTree(t *testing.T, name string) {
	const f = rtreeLeaf
	for _, n := range []int{1, 2, f, f + 1, 2 * f, 2*f + 1, 4*f + 1, f*f - 1, f * f, f*f + 1, 1500} {
		for dim := 2; dim <= 3; dim++ {
			d := testData(n, 1, dim)
			// Every fourth object shares its place with the first.
			for i := 0; i < n; i += 4 {
				copy(d.S.Row(i), d.S.Row(0))
			}
			s := bothTrees(d)[name].newSearcher()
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
