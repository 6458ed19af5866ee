package deg_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
)

// BenchmarkSketches searches one index with and without its sketches in turns, each at the least ef that gives recall
// 0.95. It counts the cache lines that a query reads, which do not depend on the processor.
func BenchmarkSketches(b *testing.B) {
	for _, spec := range []datasets.Spec{{Name: "places"}, {Name: "embedding"}, {Name: "embedding", Size: 500_000}} {
		b.Run(fmt.Sprintf("%s/size=%d", spec.Name, spec.Size), func(b *testing.B) {
			set, batch := loadSet(b, spec)
			ix := buildIndex(b, batch, deg.Options{Borrow: true})
			for _, k := range []int{10, 100} {
				truths, err := set.Truth(b.Context(), []datasets.Interval{{Hi: 1}}, datasets.TruthOptions{K: k})
				must(b, err)
				b.Run(fmt.Sprint("k=", k), func(b *testing.B) { compareSketches(b, ix, set, truths[0], k) })
			}
		})
	}
}

func compareSketches(b *testing.B, ix *deg.Index, set *datasets.Set, truth *datasets.Truth, k int) {
	b.Helper()
	s, queries := ix.NewSearcher(), float64(len(truth.Alphas))
	// pass runs all queries, and shows each one's hits to judge if that is set.
	pass := func(side, ef int, judge func(query int, hits []deg.Hit)) {
		run := func() {
			for i, alpha := range truth.Alphas {
				hits, err := s.Search(deg.Query{E: set.QueryE.Row(i), S: set.QueryS.Row(i), Alpha: alpha, K: k, Ef: ef})
				must(b, err)
				if judge != nil {
					judge(i, hits)
				}
			}
		}
		if side == 0 {
			run()
		} else {
			ix.WithoutSketches(run)
		}
	}
	var ef [2]int
	var lines [2]float64
	for side := range ef {
		for recall := 0.0; recall < 0.95; {
			ef[side], recall, lines[side] = max(k, int(math.Ceil(1.05*float64(ef[side])))), 0, 0
			pass(side, ef[side], func(query int, hits []deg.Hit) {
				var rows []uint32
				for _, hit := range hits {
					rows = append(rows, uint32(hit.ID))
				}
				recall += truth.Recall(query, rows) / queries
				lines[side] += float64(s.Lines()) / queries
			})
		}
	}
	var spent [2]time.Duration
	for b.Loop() {
		for side := range spent {
			start := time.Now()
			pass(side, ef[side], nil)
			spent[side] += time.Since(start)
		}
	}
	b.ReportMetric(float64(spent[0])/float64(b.N)/queries, "ns/op")
	b.ReportMetric(float64(spent[1])/float64(spent[0]), "x-speed")
	b.ReportMetric(lines[0], "lines/op")
	b.ReportMetric(lines[1], "lines-without/op")
}
