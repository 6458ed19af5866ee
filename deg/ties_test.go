package deg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

// tags sets count random values of a row to 1.
func tags(rng *rand.Rand, count int) func([]float32) {
	return func(row []float32) {
		for range count {
			row[rng.IntN(len(row))] = 1
		}
	}
}

// rounded draws integers, among them -0.
func rounded(rng *rand.Rand, deviation float64) func([]float32) {
	return func(row []float32) {
		for j := range row {
			row[j] = float32(math.Round(deviation * rng.NormFloat64()))
		}
	}
}

func bits(rng *rand.Rand) func([]float32) {
	return func(row []float32) {
		for j := range row {
			row[j] = float32(rng.IntN(2))
		}
	}
}

func rowOf(rng *rand.Rand, v deg.Vectors) func([]float32) {
	return func(row []float32) { copy(row, v.Row(rng.IntN(v.Len()))) }
}

func TestTiesDoNotCostRecall(t *testing.T) {
	slow(t)
	const n, queries = 3000, 30
	rng := rand.New(rand.NewPCG(1, 8))
	type side struct {
		dim  int
		draw func([]float32)
	}
	plain := side{6, normal(rng, 1)}
	for _, c := range []struct {
		name string
		e, s side
	}{
		{"one-hot s", plain, side{200, tags(rng, 1)}},
		{"two tags in e", side{200, tags(rng, 2)}, plain},
		{"a vector for each category", plain, side{24, rowOf(rng, drawRows(100, 24, normal(rng, 1)))}},
		{"integer grids", side{5, rounded(rng, 1.2)}, side{2, rounded(rng, 4)}},
		{"binary vectors", side{20, bits(rng)}, side{12, bits(rng)}},
	} {
		b := deg.Batch{IDs: span(0, n), E: drawRows(n, c.e.dim, c.e.draw), S: drawRows(n, c.s.dim, c.s.draw)}
		at := deg.Batch{E: drawRows(queries, c.e.dim, c.e.draw), S: drawRows(queries, c.s.dim, c.s.draw)}
		o := newOracle(b, at, deg.Info{EMax: deg.Diameter(b.E), SMax: deg.Diameter(b.S)})
		t.Run(c.name, func(t *testing.T) {
			forPresets(t, func(t *testing.T, opts deg.Options) {
				// The last objects join an opened index, and are too few to settle it.
				const late = n / 40
				opts.EMax, opts.SMax, opts.EfConstruction = deg.Diameter(b.E), deg.Diameter(b.S), 60
				ix := opener(deg.Open).must(t, save(t, build(t, cut(b, 0, n-late), opts).ix))
				answers(t, ix, queriesAt(at))
				must(t, ix.Add(t.Context(), cut(b, n-late, n)))
				for _, alpha := range alphas {
					wantRecall(t, o.recall(t, ix, deg.Query{Alpha: alpha}), 0.97)
				}
			})
		})
	}
}

func TestCopiesDoNotNarrowTheSearch(t *testing.T) {
	slow(t)
	// The distant objects are there so that the copies do not count as categories.
	const originals, copies, distant, queries = 250, 24, 2000, 100
	const n = originals*copies + distant
	rng := rand.New(rand.NewPCG(3, 8))
	draw := func(n int) deg.Batch {
		return deg.Batch{IDs: span(0, n), E: drawRows(n, 12, normal(rng, 1)), S: drawRows(n, 4, normal(rng, 1))}
	}
	b := draw(n)
	for i := originals; i < n-distant; i++ {
		copy(b.E.Row(i), b.E.Row(i%originals))
		copy(b.S.Row(i), b.S.Row(i%originals))
	}
	transform(cut(b, n-distant, n), 1, 4)
	ix := build(t, b, deg.Options{EfConstruction: 100}).ix
	o := newOracle(b, draw(queries), ix.Info())
	for _, alpha := range alphas {
		for _, k := range []int{10, 50} {
			wantRecall(t, o.recall(t, ix, deg.Query{Alpha: alpha, K: k}), 0.97)
		}
	}
}

func TestAQueryAtCopiesFindsAllOfThem(t *testing.T) {
	slow(t)
	// Most objects are distinct, so the copies do not count as categories.
	const n, originals, copies, late = 2400, 3, 120, 20
	for _, same := range []string{"both", "e", "s"} {
		t.Run(same, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(2, 8))
			draw := func(first uint64, n int) deg.Batch {
				return deg.Batch{IDs: span(first, n), E: drawRows(n, 32, normal(rng, 1)), S: drawRows(n, 3, normal(rng, 1))}
			}
			at := draw(0, originals+1) // the last gets only late copies
			copyTo := func(b deg.Batch, row, original int) {
				if same != "s" {
					copy(b.E.Row(row), at.E.Row(original))
				}
				if same != "e" {
					copy(b.S.Row(row), at.S.Row(original))
				}
			}
			b, later := draw(0, n), draw(n, 3*late)
			for i, row := range rng.Perm(n)[:originals*copies] {
				copyTo(b, row, i%originals)
			}
			for row := range later.IDs {
				copyTo(later, row, []int{0, originals, 1}[row/late])
			}
			tied := map[string][]float64{"both": alphas, "e": {1}, "s": {0}}[same]

			forPresets(t, func(t *testing.T, o deg.Options) {
				o.M, o.EfConstruction = 12, 40 // rows are full, so every new edge has them pruned
				m := build(t, b, o)
				check := func(when string, counts ...int) {
					t.Helper()
					for i, count := range counts {
						for _, alpha := range tied {
							wantCopies(t, m.ix, when, deg.Query{E: at.E.Row(i), S: at.S.Row(i), Alpha: alpha}, count)
						}
					}
				}
				check("built", copies, copies, copies)
				m.add(cut(later, 0, 2*late))
				for row := 2 * late; row < 3*late; row++ {
					m.add(cut(later, row, row+1))
				}
				check("after small writes", copies+late, copies+late, copies, late)
				m.delete(later.IDs...)
				check("after deletes", copies, copies, copies)
			})
		})
	}
}

// wantCopies checks that a query at count copies finds k of them, or all if k is larger.
func wantCopies(t *testing.T, ix *deg.Index, when string, q deg.Query, count int) {
	t.Helper()
	for _, q.K = range []int{10, count, count + 30} {
		hits, err := ix.Search(q)
		must(t, err)
		if found := len(slices.DeleteFunc(hits, func(h deg.Hit) bool { return h.Distance > 0 })); found != min(q.K, count) {
			t.Errorf("%s, α = %g, k = %d: found %d of %d copies", when, q.Alpha, q.K, found, count)
		}
	}
}
