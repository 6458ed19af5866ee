package deg_test

import (
	"cmp"
	"slices"
	"testing"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/deg"
)

// An oracle holds the float64 distances from some queries to all objects, whose ids are their rows. Unlike a
// model, it measures them once for any number of indexes and settings.
type oracle struct {
	queries deg.Batch
	e, s    [][]float64
}

func newOracle(objects, queries deg.Batch, info deg.Info) *oracle {
	table := func(objects, queries deg.Vectors, normaliser float64) [][]float64 {
		rows := make([][]float64, queries.Len())
		for q := range rows {
			rows[q] = make([]float64, objects.Len())
			for i := range rows[q] {
				rows[q][i] = distance(queries.Row(q), objects.Row(i), normaliser, false)
			}
		}
		return rows
	}
	return &oracle{queries, table(objects.E, queries.E, info.EMax), table(objects.S, queries.S, info.SMax)}
}

// recall asks all queries with the settings of q. A filter must pass the first half of the objects.
func (o *oracle) recall(t *testing.T, ix *deg.Index, q deg.Query) float64 {
	t.Helper()
	return o.recallOf(q, searchOf(t, ix))
}

func searchOf(t *testing.T, ix *deg.Index) func(deg.Query) []uint64 {
	return func(q deg.Query) []uint64 {
		hits, err := ix.Search(q)
		must(t, err)
		return idsOf(hits)
	}
}

// recallOf is recall for any search. A tie with the k-th nearest counts as right.
func (o *oracle) recallOf(q deg.Query, search func(deg.Query) []uint64) float64 {
	k, right := cmp.Or(q.K, 10), 0
	for i, e := range o.e {
		if q.Filter != nil {
			e = e[:len(e)/2]
		}
		hybrid := make([]float64, len(e))
		for id := range hybrid {
			hybrid[id] = q.Alpha*e[id] + (1-q.Alpha)*o.s[i][id]
		}
		limit := slices.Sorted(slices.Values(hybrid))[k-1] * (1 + 1e-6)
		q.E, q.S = o.queries.E.Row(i), o.queries.S.Row(i)
		for _, id := range slices.Compact(slices.Sorted(slices.Values(search(q)))) {
			if hybrid[id] <= limit {
				right++
			}
		}
	}
	return float64(right) / float64(k*len(o.e))
}

// hnswLike builds a float32 HNSW that serves every α with the settings of an index, and returns its search.
// Ids are rows of the batch.
func hnswLike(t *testing.T, b deg.Batch, info deg.Info) func(deg.Query) []uint64 {
	t.Helper()
	data := baselines.Data{E: b.E, S: b.S, EMax: info.EMax, SMax: info.SMax}
	hnsw, err := baselines.Fusion(t.Context(), data, baselines.Options{M: info.M, EfConstruction: info.EfConstruction})
	must(t, err)
	s := hnsw.NewSearcher()
	return func(q deg.Query) (ids []uint64) {
		rows, _ := s.Search(baselines.Query{E: q.E, S: q.S, Alpha: q.Alpha, K: q.K, Ef: q.Ef})
		for _, row := range rows {
			ids = append(ids, uint64(row))
		}
		return ids
	}
}

// hnswRecall returns the recall of queries on an HNSW that is built afresh from the model's objects.
func (m *model) hnswRecall(t *testing.T, queries []deg.Query) float64 {
	t.Helper()
	b, info := deg.Batch{E: deg.Vectors{Dim: dimE}, S: deg.Vectors{Dim: dimS}}, m.ix.Info()
	for _, id := range m.ids() {
		b.E.Data, b.S.Data = append(b.E.Data, m.objects[id].e...), append(b.S.Data, m.objects[id].s...)
	}
	search, sum := hnswLike(t, b, info), 0.0
	for _, q := range queries {
		at := deg.Batch{E: deg.Vectors{Dim: dimE, Data: q.E}, S: deg.Vectors{Dim: dimS, Data: q.S}}
		sum += newOracle(b, at, info).recallOf(q, search)
	}
	return sum / float64(len(queries))
}
