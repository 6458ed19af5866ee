package deg_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

func TestCopiesDoNotHideOtherObjects(t *testing.T) {
	slow(t)
	for _, same := range []string{"both", "e", "s"} {
		t.Run(same, func(t *testing.T) {
			const distinct, copies = 2000, 500
			b := newSource(1).batch(0, distinct+copies)
			for i := distinct; i < distinct+copies; i++ {
				if same != "s" {
					copy(b.E.Row(i), b.E.Row(distinct))
				}
				if same != "e" {
					copy(b.S.Row(i), b.S.Row(distinct))
				}
			}
			forPresets(t, func(t *testing.T, o deg.Options) {
				m := build(t, b, o)
				for _, alpha := range []float64{0, 0.5, 1} {
					wantFindThemselves(t, m.ix, b, distinct, alpha)
					hits, _ := m.search(deg.Query{E: b.E.Row(distinct), S: b.S.Row(distinct), Alpha: alpha, K: 50}, nil)
					allTie := same == "both" || same == "e" && alpha == 1 || same == "s" && alpha == 0
					if last := hits[len(hits)-1]; hits[0].Distance != 0 || allTie && last.Distance != 0 {
						t.Errorf("at α = %g a query at the copies finds %+v to %+v", alpha, hits[0], last)
					}
				}
			})
		})
	}
}

// wantFindThemselves checks that a query at each of the first objects finds it. The paper preset keeps few of
// its M edges for α = 0 and 1, so there it may lose as many as a float32 HNSW with the same M does.
func wantFindThemselves(t *testing.T, ix *deg.Index, b deg.Batch, first int, alpha float64) {
	t.Helper()
	countLost := func(search func(deg.Query) []uint64) (lost int) {
		for i, id := range b.IDs[:first] {
			if search(deg.Query{E: b.E.Row(i), S: b.S.Row(i), Alpha: alpha, K: 1, Ef: 100})[0] != id {
				lost++
			}
		}
		return lost
	}
	lost, allowed := countLost(searchOf(t, ix)), 1 // with or without copies, a graph loses one object in some ten thousand
	if info := ix.Info(); lost > 0 && info.Preset == deg.PresetPaper && (alpha == 0 || alpha == 1) {
		allowed = max(allowed, countLost(hnswLike(t, b, info)))
	}
	if lost > allowed {
		t.Errorf("at α = %g, %d of %d objects do not find themselves, want at most %d", alpha, lost, first, allowed)
	}
}

func TestAConstantModalityCountsAsZero(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		src := newSource(2)
		b := src.batch(0, 400)
		for i := range b.S.Data {
			b.S.Data[i] = 3
		}
		m := build(t, b, o)
		if sMax := m.ix.Info().SMax; sMax != 0 {
			t.Fatalf("s_max is %g, want 0", sMax)
		}
		wantRecall(t, m.recall(src.queries(25)), 0.97)

		m.add(src.batch(400, 400))
		if m.ix.Info().SMax == 0 {
			t.Fatal("s_max is still 0 now that s varies")
		}
		wantRecall(t, m.recall(src.queries(25)), 0.95)
	})
}

func TestALargeKReturnsEverythingInOrder(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		src := newSource(3)
		for _, n := range []int{0, 1, 2, 101, 301} {
			b := src.batch(0, n)
			if n > 100 {
				transform(cut(b, n-1, n), 1, 1000)
			}
			m := build(t, b, o)
			for _, q := range src.queries(len(alphas)) {
				for _, k := range []int{max(1, n), n + 1, deg.MaxK} {
					q.K, q.Ef = k, 1
					m.wantExact(q)
				}
			}
		}
	})
}

func TestEfIsRaisedToK(t *testing.T) {
	forPresets(t, func(t *testing.T, o deg.Options) {
		src := newSource(4)
		ix, queries := build(t, src.batch(0, 400), o).ix, src.queries(10)
		for i := range queries {
			queries[i].K, queries[i].Ef = 30, 30
		}
		want := answers(t, ix, queries)
		for i := range queries {
			queries[i].Ef = 1
		}
		wantAnswers(t, ix, queries, want)
	})
}

// clusters draws tight, far-apart clusters one after another, and a few queries in each.
func clusters(src *source, count, size int) (deg.Batch, []deg.Query) {
	const queriesEach = 3
	centres := transform(src.batch(0, count), 100, 0)
	around := func(each int) deg.Batch {
		b := src.batch(0, count*each)
		for i := range b.E.Data {
			b.E.Data[i] += centres.E.Row(i / dimE / each)[i%dimE]
		}
		for i := range b.S.Data {
			b.S.Data[i] += centres.S.Row(i / dimS / each)[i%dimS]
		}
		return b
	}
	return around(size), queriesAt(around(queriesEach))
}

func TestTheOrderOfInsertionDoesNotMatter(t *testing.T) {
	slow(t)
	const pieces, size = 30, 60
	src := newSource(5)
	clustered, inClusters := clusters(src, pieces, size)
	plain, order := src.batch(0, pieces*size), src.rng.Perm(pieces*size)
	shuffle := slices.Clone(order)
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(plain.S.Row(a)[0], plain.S.Row(b)[0]) })
	for name, c := range map[string]struct {
		batch   deg.Batch
		queries []deg.Query
	}{"clusters": {clustered, inClusters}, "sorted": {pick(plain, order...), src.queries(60)}} {
		t.Run(name, func(t *testing.T) {
			forPresets(t, func(t *testing.T, o deg.Options) {
				shuffled := build(t, pick(c.batch, shuffle...), o).recall(c.queries)
				wantRecall(t, shuffled, 0.95)
				t.Run("one batch", func(t *testing.T) {
					wantRecall(t, build(t, c.batch, o).recall(c.queries), shuffled-0.02)
				})
				t.Run("piece by piece", func(t *testing.T) {
					o.EMax, o.SMax = deg.Diameter(c.batch.E), deg.Diameter(c.batch.S)
					m := empty(t, o)
					for i := range pieces {
						m.add(cut(c.batch, i*size, (i+1)*size))
					}
					wantRecall(t, m.recall(c.queries), shuffled-0.02)
				})
			})
		})
	}
}

func TestCodesKeepTheRecallOfFloat32(t *testing.T) {
	slow(t)
	const n = 1000
	for name, distort := range map[string]func(deg.Vectors){
		"five huge values": func(v deg.Vectors) {
			for i := range 5 {
				v.Row(i * 200)[i*5] = 10_000
			}
		},
		"one wide dimension": func(v deg.Vectors) {
			for i := range v.Len() {
				v.Row(i)[3] *= 100
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			all := newSource(6).batch(0, n+60)
			distort(all.E)
			distort(all.S)
			b, queries := cut(all, 0, n), queriesAt(cut(all, n, n+60))
			forPresets(t, func(t *testing.T, o deg.Options) {
				o.Codes = deg.CodesOff
				plain := build(t, b, o).recall(queries)
				wantRecall(t, plain, 0.95)
				o.Codes = deg.CodesAuto
				coded := build(t, b, o)
				t.Logf("e: %s, s: %s", coded.ix.Info().CodesE, coded.ix.Info().CodesS)
				wantRecall(t, coded.recall(queries), plain-0.01)
			})
		})
	}
}

func TestRecallDoesNotCollapseOnLaterDataUnlikeTheFirst(t *testing.T) {
	slow(t)
	const first, later, queries = 900, 300, 30 // too few new objects for the codecs to be fitted again
	for name, b := range map[string]deg.Batch{
		"far away":       transform(newSource(7).batch(first, later+queries), 1, 500),
		"far wider":      transform(newSource(7).batch(first, later+queries), 1000, 0),
		"far tighter":    transform(newSource(7).batch(first, later+queries), 0.001, 0),
		"other subspace": newSource(8).batch(first, later+queries),
	} {
		t.Run(name, func(t *testing.T) {
			forPresets(t, func(t *testing.T, o deg.Options) {
				src := newSource(7)
				m := build(t, src.batch(0, first), o)
				before := m.ix.Info()
				m.add(cut(b, 0, later))
				m.wantCodes()
				if after := m.ix.Info(); after.EMax != before.EMax || after.SMax != before.SMax {
					t.Errorf("the normalisers went from %+v to %+v", before, after)
				}
				wantRecall(t, m.recall(queriesAt(cut(b, later, later+queries))), 0.95)
				wantRecall(t, m.recall(src.queries(queries)), 0.95)
			})
		})
	}
}

// Where a query's 50 nearest objects are deleted, any graph misses more at a narrow Ef. One set of holes decides
// little, so the test takes the mean of five.
func TestAroundHolesANarrowSearchIsWithinTwoPercentOfAFreshHNSW(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		const sets = 5
		var got, hnsw float64
		for seed := range uint64(sets) {
			src := newSource(11 + seed)
			m, queries := build(t, src.batch(0, 1700), o), src.queries(10)
			for _, q := range queries {
				q.K, q.Exact = 50, true
				m.delete(searchOf(t, m.ix)(q)...)
			}
			got, hnsw = got+m.recall(queries)/sets, hnsw+m.hnswRecall(t, queries)/sets
		}
		t.Logf("the HNSW's recall is %.3f", hnsw)
		wantRecall(t, got, hnsw-0.02)
	})
}

func TestCosineIgnoresLength(t *testing.T) {
	slow(t)
	for _, cosine := range [][2]bool{{true, false}, {false, true}, {true, true}} {
		t.Run(fmt.Sprint(cosine), func(t *testing.T) {
			forPresets(t, func(t *testing.T, o deg.Options) {
				o.CosineE, o.CosineS = cosine[0], cosine[1]
				b := newSource(9).batch(0, 420)
				for i, v := range []deg.Vectors{b.E, b.S} {
					for j := 0; cosine[i] && j < len(v.Data); j++ {
						v.Data[j] *= []float32{1e-20, 1, 1e10}[j/v.Dim%3]
					}
				}
				m := build(t, cut(b, 0, 300), o)
				m.add(cut(b, 300, 400))
				wantRecall(t, m.recall(queriesAt(cut(b, 400, 420))), 0.97)
			})
		})
	}
}

func TestValuesAtTheLimitGiveFiniteDistances(t *testing.T) {
	slow(t)
	forPresets(t, func(t *testing.T, o deg.Options) {
		b := transform(newSource(10).batch(0, 320), deg.MaxValue/10, 0)
		b.E.Data[0], b.E.Data[dimE] = deg.MaxValue, -deg.MaxValue
		wantRecall(t, build(t, cut(b, 0, 300), o).recall(queriesAt(cut(b, 300, 320))), 0.97)
	})
}
