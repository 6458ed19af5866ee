package deg_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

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

// uniformIndex builds a cheap index of n objects that are uniform in a cube (e) and a square (s).
func uniformIndex(b *testing.B, n, dim int) (*deg.Searcher, deg.Batch) {
	b.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	batch := deg.Batch{E: drawRows(n, dim, uniform(rng)), S: drawRows(n, 2, uniform(rng))}
	return buildIndex(b, batch, deg.Options{M: 24, EfConstruction: 32, Borrow: true}).NewSearcher(), batch
}

// besideExact times a search and the same query with Exact in turns, and reports the ratio as x-exact.
func besideExact(b *testing.B, name string, s *deg.Searcher, queries []deg.Query) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		var spent [2]time.Duration
		scored := 0
		for i := 0; b.Loop(); i++ {
			for side, exact := range []bool{true, false} {
				q, start := queries[i%len(queries)], time.Now()
				q.Exact = exact
				_, err := s.Search(q)
				spent[side] += time.Since(start)
				must(b, err)
			}
			scored += s.Scored()
		}
		b.ReportMetric(float64(spent[1])/float64(b.N), "ns/op")
		b.ReportMetric(float64(spent[0])/float64(b.N), "exact-ns/op")
		b.ReportMetric(float64(spent[1])/float64(spent[0]), "x-exact")
		b.ReportMetric(float64(scored)/float64(b.N), "scored/op")
	})
}

// BenchmarkHostileFilter times filters that pass only objects far from the query, and one that passes a random half.
func BenchmarkHostileFilter(b *testing.B) {
	for _, n := range []int{20_000, 200_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			s, batch := uniformIndex(b, n, 4)
			for _, c := range []struct {
				name  string
				allow func(id uint64) bool
			}{
				{"far=90%", func(id uint64) bool { return batch.S.Data[2*id] > 0.1 }},
				{"far=50%", func(id uint64) bool { return batch.S.Data[2*id] > 0.5 }},
				{"far=10%", func(id uint64) bool { return batch.S.Data[2*id] > 0.9 }},
				{"random=50%", func(id uint64) bool { return id%2 == 0 }},
			} {
				ids := slices.DeleteFunc(span(0, n), func(id uint64) bool { return !c.allow(id) })
				for kind, filter := range []*deg.Filter{deg.AllowFunc(c.allow), deg.AllowIDs(ids)} {
					queries := make([]deg.Query, 32)
					for i := range queries {
						queries[i] = deg.Query{E: batch.E.Row(i), S: []float32{0, batch.S.Row(i)[1]}, Alpha: 0.1, Filter: filter}
					}
					besideExact(b, c.name+"/"+[]string{"AllowFunc", "AllowIDs"}[kind], s, queries)
				}
			}
		})
	}
}

// BenchmarkLargeK times queries for a growing share of all objects.
func BenchmarkLargeK(b *testing.B) {
	for _, n := range []int{20_000, 200_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			s, batch := uniformIndex(b, n, 4)
			for _, share := range []int{200, 100, 10, 1} {
				q := deg.Query{E: batch.E.Row(0), S: batch.S.Row(1), Alpha: 0.5, K: n / share}
				besideExact(b, fmt.Sprintf("k=%d", q.K), s, []deg.Query{q})
			}
		})
	}
}
