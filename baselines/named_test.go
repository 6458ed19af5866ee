package baselines

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/graph"
)

// namedData has a cosine vector, places of which every fifth is absent, and a Euclidean vector.
func namedData(n int) (d Data, queries []Query) {
	d.Fields = []deg.Field{{Name: "a", Metric: deg.MetricCosine, Max: 2}, {Name: "b", Metric: deg.MetricGeo, Max: 900, Optional: true}, {Name: "c", Max: 20}}
	const asked = 24
	var all []deg.Vectors
	for i, dim := range []int{40, 2, 8} {
		all = append(all, vectors(n+asked, dim, uint64(i)))
		d.Vectors = append(d.Vectors, deg.Vectors{Dim: dim, Data: all[i].Data[:n*dim]})
	}
	for row := 0; row < n; row += 5 {
		copy(d.Vectors[1].Row(row), slices.Repeat([]float32{float32(math.NaN())}, 2))
	}
	for i := range asked {
		q := Query{K: 10, Ef: 100}
		for j, weight := range [][]float64{{1, 1, 1}, {1, 0, 0}, {0, 2, 0}, {5, 0, 1}, {1, 8, 2}, {1, 2, 9}}[i%6] {
			q.Terms = append(q.Terms, deg.Term{Name: d.Fields[j].Name, Vector: all[j].Row(n + i), Weight: weight})
		}
		queries = append(queries, q)
	}
	return d, queries
}

// trueRows asks the scan of package deg, whose own tests hold it to float64.
func trueRows(t *testing.T, d Data, queries []Query) (truth [][]uint32) {
	t.Helper()
	var b deg.Batch
	for i, f := range d.Fields {
		b.Columns = append(b.Columns, deg.Column{Name: f.Name, Vectors: d.Vectors[i]})
	}
	ix, err := deg.Build(t.Context(), b, deg.Options{Fields: d.Fields, M: 2, EfConstruction: 2})
	for _, q := range queries {
		var hits []deg.Hit
		if err == nil {
			hits, err = ix.Search(deg.Query{Terms: q.Terms, K: q.K, Exact: true})
		}
		if err != nil {
			t.Fatal(err)
		}
		truth = append(truth, nil)
		for _, hit := range hits {
			truth[len(truth)-1] = append(truth[len(truth)-1], uint32(hit.ID))
		}
	}
	return truth
}

func shareFound(ix Index, queries []Query, truth [][]uint32) (share float64) {
	s := ix.NewSearcher()
	for i, q := range queries {
		rows, _ := s.Search(q)
		share += float64(len(slices.DeleteFunc(rows, func(row uint32) bool { return !slices.Contains(truth[i], row) })))
	}
	return share / float64(len(queries)*queries[0].K)
}

func TestBaselinesTakeNamedVectors(t *testing.T) {
	d, queries := namedData(600)
	truth := trueRows(t, d, queries)
	oracle := func(ctx context.Context, d Data, o Options) (Index, error) {
		return OracleAt(ctx, d, o, []float64{2, 1, 1})
	}
	for name, build := range map[string]func(context.Context, Data, Options) (Index, error){
		"exact": Exact, "fusion": Fusion, "merging": Merging, "widening": WideningMerging, "oracle": oracle,
	} {
		for _, codes := range []bool{false, true} {
			if got := shareFound(mustBuild(t, build, d, Options{Codes: codes, EfConstruction: 40}), queries, truth); got < 0.95 {
				t.Errorf("%s, codes %t: recall %.3f", name, codes, got)
			}
		}
	}
	if _, err := Overlay(t.Context(), d, Options{}); !errors.Is(err, deg.ErrOption) {
		t.Errorf("Overlay gives %v", err)
	}
	for _, weights := range [][]float64{{1, 1}, {0, 0, 0}, {1, -1, 1}, {1, math.NaN(), 1}} {
		if _, err := OracleAt(t.Context(), d, Options{}, weights); !errors.Is(err, deg.ErrOption) {
			t.Errorf("the weights %v give %v", weights, err)
		}
	}
}

func TestWideningFindsWhatANarrowMergingMisses(t *testing.T) {
	d, queries := namedData(1500)
	truth, o := trueRows(t, d, queries), Options{EfConstruction: 40}
	for i := range queries {
		queries[i].Ef = 10
	}
	if narrow, wide := shareFound(mustBuild(t, Merging, d, o), queries, truth), shareFound(mustBuild(t, WideningMerging, d, o), queries, truth); narrow > 0.8 || wide < 0.93 {
		t.Errorf("recall is %.3f without widening and %.3f with it", narrow, wide)
	}
}

func TestAWidenedWalkScoresNoObjectTwice(t *testing.T) {
	const n = 400
	d := testData(n, 8, 4)
	h := mustBuild(t, oracleAt(1), d, Options{EfConstruction: 40}).(*graphs).parts[0].(*hnsw)
	q := testQueries(d, 10, 10)[0]
	q.Alpha = 1
	s := search{space: spaceOf(d)}
	s.begin(q)
	s.beam.Logging = true
	h.searchLayer(&s.beam, h.layers[0], h.entry[:], q.Ef)
	q.Ef = n
	h.widen(&s.beam, nil, q)
	if want := nearest(graph.Range(0, n), plainScan(d, q), n); s.beam.Scored != n || !slices.Equal(s.beam.Nodes(), want) {
		t.Errorf("scored %d of %d objects, and found %d", s.beam.Scored, n, len(s.beam.Nodes()))
	}
}
