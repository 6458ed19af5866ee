package deg_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

// filtersOf returns both kinds of filter for the model's ids that allow passes, and their number.
func filtersOf(m *model, allow func(uint64) bool) (filters map[string]*deg.Filter, passing int) {
	ids := slices.DeleteFunc(m.ids(), func(id uint64) bool { return !allow(id) })
	return map[string]*deg.Filter{"AllowIDs": deg.AllowIDs(ids), "AllowFunc": deg.AllowFunc(allow)}, len(ids)
}

func TestFiltersKeepRecallAtBoundedWork(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		const n, distant = 5000, 12
		src := newSource(30)
		b, queries := src.batch(0, n), src.queries(20)
		transform(cut(b, n-distant, n), 1, 20)
		m := build(t, b, o)
		m.wantCodes()
		for name, allow := range map[string]func(uint64) bool{
			"50 %":          func(id uint64) bool { return id%2 == 0 },
			"5 %":           func(id uint64) bool { return id%20 == 0 },
			"0.1 %":         func(id uint64) bool { return id%1000 == 0 },
			"nothing":       func(uint64) bool { return false },
			"12 distant":    func(id uint64) bool { return id >= n-distant },
			"one side only": func(id uint64) bool { return b.S.Row(int(id))[0] > 0 },
		} {
			filters, passing := filtersOf(m, allow)
			for kind, filter := range filters {
				t.Run(name+" "+kind, func(t *testing.T) {
					m, searcher := &model{t, m.ix, m.objects}, m.ix.NewSearcher()
					var sum float64
					for _, q := range queries {
						q.Filter, q.Ef = filter, 20
						_, recall := m.search(q, allow)
						sum += recall
						_, err := searcher.Search(q)
						must(t, err)
						if searcher.Scored() > 2*passing {
							t.Errorf("scored %d objects although only %d pass", searcher.Scored(), passing)
						}
					}
					wantRecall(t, sum/float64(len(queries)), 0.95)
				})
			}
		}
	})
}

func TestAllowIDsIgnoresRepeatedAbsentAndDeletedIDs(t *testing.T) {
	src := newSource(31)
	m, q := build(t, src.batch(0, 100), deg.Options{}), src.queries(3)[2]
	m.delete(9)
	q.Filter = deg.AllowIDs([]uint64{7, 9, 7, 1000, 3})
	for _, q.Exact = range []bool{false, true} {
		m.search(q, func(id uint64) bool { return id == 3 || id == 7 })
	}
}

func TestAWalkScoresFewObjectsAndAScanAll(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		const n = 2000
		src := newSource(32)
		m, queries := build(t, src.batch(0, n), o), src.queries(50)
		m.wantCodes()
		wantRecall(t, m.recall(queries), 0.98)
		searcher := m.ix.NewSearcher()
		for _, q := range queries[:len(alphas)] {
			for _, q.Exact = range []bool{false, true} {
				_, err := searcher.Search(q)
				must(t, err)
				if scored := searcher.Scored(); q.Exact && scored != n || !q.Exact && scored > n/2 {
					t.Errorf("with Exact %t and α = %g, %d of %d objects were scored", q.Exact, q.Alpha, scored, n)
				}
			}
			m.wantExact(q)
		}
	})
}

func TestAWarmSearcherAllocatesNothing(t *testing.T) {
	forPresets(t, func(t *testing.T, o deg.Options) {
		o.CosineS = true
		src := newSource(33)
		m, queries := build(t, src.batch(0, 500), o), src.queries(20)
		mapped := opener(deg.OpenMapped).must(t, save(t, m.ix))
		m.delete(3)
		queries[1].Exact, queries[2].Filter = true, deg.AllowIDs(span(0, 30))
		queries[3].Filter = deg.AllowFunc(func(id uint64) bool { return id%2 == 0 })
		for _, ix := range []*deg.Index{m.ix, mapped} {
			searcher := ix.NewSearcher()
			allocations := testing.AllocsPerRun(1, func() { // it runs once beforehand
				for _, q := range queries {
					if _, err := searcher.Search(q); err != nil {
						t.Error(err)
					}
				}
			})
			if allocations != 0 {
				t.Errorf("%d queries allocate %g times", len(queries), allocations)
			}
		}
	})
}

func TestHitsOfSearchOutliveTheNextSearch(t *testing.T) {
	ix, queries := opener(deg.Open).must(t, goldenPath), newSource(34).queries(5)
	hits, err := ix.Search(queries[0])
	must(t, err)
	before := fmt.Sprint(hits)
	answers(t, ix, queries)
	if after := fmt.Sprint(hits); after != before {
		t.Errorf("the hits went from %s to %s", before, after)
	}
}
