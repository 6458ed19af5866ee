package deg_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
)

func loadSet(b *testing.B, spec datasets.Spec) (*datasets.Set, deg.Batch) {
	b.Helper()
	set, err := datasets.Load(b.Context(), spec)
	if err != nil {
		b.Fatal(err)
	}
	return set, deg.Batch{E: set.BaseE, S: set.BaseS}
}

func buildIndex(b *testing.B, batch deg.Batch, o deg.Options) *deg.Index {
	b.Helper()
	ix, err := deg.Build(b.Context(), batch, o)
	if err != nil {
		b.Fatal(err)
	}
	return ix
}

func BenchmarkBuild(b *testing.B) {
	_, batch := loadSet(b, datasets.Spec{Name: "places", Size: 10_000})
	for _, preset := range []deg.Preset{deg.PresetFast, deg.PresetPaper} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("%s/threads=%d", preset, threads), func(b *testing.B) {
				for b.Loop() {
					buildIndex(b, batch, deg.Options{Preset: preset, Threads: threads, Borrow: true})
				}
			})
		}
	}
}

// BenchmarkSearch times queries at random α, with and without a filter, beside an exact scan of the objects
// that pass.
func BenchmarkSearch(b *testing.B) {
	set, batch := loadSet(b, datasets.Spec{Name: "synthetic", Size: 50_000, Queries: 500})
	s := buildIndex(b, batch, deg.Options{Borrow: true}).NewSearcher()
	alphas := set.Alphas(datasets.Interval{Hi: 1}, 0)
	search := func(b *testing.B, i int, q deg.Query) []deg.Hit {
		i %= len(alphas)
		q.E, q.S, q.Alpha = set.QueryE.Row(i), set.QueryS.Row(i), alphas[i]
		hits, err := s.Search(q)
		if err != nil {
			b.Fatal(err)
		}
		return hits
	}
	run := func(name string, q deg.Query) {
		b.Run(name, func(b *testing.B) {
			const judged = 50
			found := 0
			for i := range judged {
				want := slices.Clone(search(b, i, deg.Query{Exact: true, Filter: q.Filter}))
				for _, hit := range search(b, i, q) {
					if hit.Distance <= want[len(want)-1].Distance {
						found++
					}
				}
			}
			for i := 0; b.Loop(); i++ {
				search(b, i, q)
			}
			b.ReportMetric(float64(found)/(10*judged), "recall")
		})
	}
	run("all", deg.Query{Ef: 32})
	for _, percent := range []float64{50, 20, 5, 0.1} {
		ids := make([]uint64, int(float64(batch.E.Len())*percent/100))
		for i, id := range rand.New(rand.NewPCG(1, 1)).Perm(batch.E.Len())[:len(ids)] {
			ids[i] = uint64(id)
		}
		filter := deg.AllowIDs(ids)
		run(fmt.Sprintf("pass=%g%%/search", percent), deg.Query{Filter: filter})
		run(fmt.Sprintf("pass=%g%%/scan", percent), deg.Query{Filter: filter, Exact: true})
	}
}
