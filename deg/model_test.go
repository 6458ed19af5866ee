package deg_test

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

// The dimensions at which e can get a projected code and s a rotated one.
const dimE, dimS = 112, 32

var alphas = []float64{0, 0.1, 0.5, 0.9, 1}

// A source draws objects that look like embeddings: a few hidden factors, mapped up, and a little noise.
type source struct {
	rng          *rand.Rand
	axesE, axesS [][]float64
}

func newSource(seed uint64) *source {
	src := &source{rng: rand.New(rand.NewPCG(seed, 1))}
	src.axesE, src.axesS = src.axes(8, dimE), src.axes(4, dimS)
	return src
}

func (src *source) axes(count, dim int) [][]float64 {
	axes := make([][]float64, count)
	for i := range axes {
		for range dim {
			axes[i] = append(axes[i], src.rng.NormFloat64()/math.Sqrt(float64(count)))
		}
	}
	return axes
}

func (src *source) vectors(axes [][]float64, n int) deg.Vectors {
	v := deg.Vectors{Dim: len(axes[0]), Data: make([]float32, n*len(axes[0]))}
	for i := range n {
		row := v.Row(i)
		for _, axis := range axes {
			factor := src.rng.NormFloat64()
			for j, x := range axis {
				row[j] += float32(factor * x)
			}
		}
		for j := range row {
			row[j] += 0.02 * (src.rng.Float32() - 0.5)
		}
	}
	return v
}

// batch draws n objects with the ids from first on.
func (src *source) batch(first uint64, n int) deg.Batch {
	return deg.Batch{IDs: span(first, n), E: src.vectors(src.axesE, n), S: src.vectors(src.axesS, n)}
}

func (src *source) queries(n int) []deg.Query { return queriesAt(src.batch(0, n)) }

// queriesAt returns a query at each object, with the weights of alphas in turn.
func queriesAt(b deg.Batch) []deg.Query {
	queries := make([]deg.Query, b.E.Len())
	for i := range queries {
		queries[i] = deg.Query{E: b.E.Row(i), S: b.S.Row(i), Alpha: alphas[i%len(alphas)], K: 10, Ef: 40}
	}
	return queries
}

func span(first uint64, n int) []uint64 {
	ids := make([]uint64, n)
	for i := range ids {
		ids[i] = first + uint64(i)
	}
	return ids
}

// pick copies some rows of a batch.
func pick(b deg.Batch, rows ...int) deg.Batch {
	part := deg.Batch{E: deg.Vectors{Dim: b.E.Dim}, S: deg.Vectors{Dim: b.S.Dim}}
	for _, i := range rows {
		part.IDs = append(part.IDs, b.IDs[i])
		part.E.Data = append(part.E.Data, b.E.Row(i)...)
		part.S.Data = append(part.S.Data, b.S.Row(i)...)
	}
	return part
}

// cut returns a range of a batch's rows without copying them.
func cut(b deg.Batch, from, to int) deg.Batch {
	return deg.Batch{
		IDs: b.IDs[from:to],
		E:   deg.Vectors{Dim: b.E.Dim, Data: b.E.Data[from*b.E.Dim : to*b.E.Dim]},
		S:   deg.Vectors{Dim: b.S.Dim, Data: b.S.Data[from*b.S.Dim : to*b.S.Dim]},
	}
}

// transform sets every value x of both modalities to scale·x + shift.
func transform(b deg.Batch, scale, shift float32) deg.Batch {
	for _, values := range [][]float32{b.E.Data, b.S.Data} {
		for i, x := range values {
			values[i] = scale*x + shift
		}
	}
	return b
}

// forPresets runs a test for each preset, with a graph small enough to build in a moment.
func forPresets(t *testing.T, test func(*testing.T, deg.Options)) {
	t.Helper()
	for _, preset := range []deg.Preset{deg.PresetFast, deg.PresetPaper} {
		t.Run(string(preset), func(t *testing.T) { test(t, deg.Options{Preset: preset, M: 24, EfConstruction: 80, Threads: 2}) })
	}
}

// slow skips a test of recall under -short, since the race detector has nothing to find in it.
func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds too much for -short")
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError checks that err is the sentinel, takes one line and mentions all the words.
func wantError(t testing.TB, err, sentinel error, words ...string) {
	t.Helper()
	if !errors.Is(err, sentinel) {
		t.Fatalf("got error %v, want %v", err, sentinel)
	}
	if strings.Contains(err.Error(), "\n") {
		t.Errorf("error %q takes several lines", err)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("error %q does not mention %q", err, word)
		}
	}
}

func wantRecall(t *testing.T, got, least float64) {
	t.Helper()
	t.Logf("recall %.3f", got)
	if got < least {
		t.Errorf("recall is %.3f, want at least %.3f", got, least)
	}
}

func answers(t testing.TB, ix *deg.Index, queries []deg.Query) [][]deg.Hit {
	t.Helper()
	hits, err := ix.SearchBatch(t.Context(), queries, 1)
	must(t, err)
	return hits
}

func wantAnswers(t testing.TB, ix *deg.Index, queries []deg.Query, want [][]deg.Hit) {
	t.Helper()
	for i, got := range answers(t, ix, queries) {
		if !slices.Equal(got, want[i]) {
			t.Fatalf("query %d gives\n%v, want\n%v", i, got, want[i])
		}
	}
}

func idsOf(hits []deg.Hit) []uint64 {
	ids := make([]uint64, len(hits))
	for i, hit := range hits {
		ids[i] = hit.ID
	}
	return ids
}

type object struct{ e, s []float32 }

// A model keeps an index beside a map of what it should hold, and judges its answers by a float64 scan.
type model struct {
	t       testing.TB
	ix      *deg.Index
	objects map[uint64]object
}

func newModel(t testing.TB, ix *deg.Index, batches ...deg.Batch) *model {
	m := &model{t: t, ix: ix, objects: map[uint64]object{}}
	for _, b := range batches {
		m.record(b)
	}
	return m
}

func build(t testing.TB, b deg.Batch, o deg.Options) *model {
	t.Helper()
	ix, err := deg.Build(t.Context(), b, o)
	must(t, err)
	must(t, ix.Verify())
	return newModel(t, ix, b)
}

func empty(t testing.TB, o deg.Options) *model {
	t.Helper()
	ix, err := deg.New(dimE, dimS, o)
	must(t, err)
	return newModel(t, ix)
}

func (m *model) record(b deg.Batch) {
	for i, id := range b.IDs {
		m.objects[id] = object{slices.Clone(b.E.Row(i)), slices.Clone(b.S.Row(i))}
	}
}

func (m *model) ids() []uint64 { return slices.Sorted(maps.Keys(m.objects)) }

func (m *model) add(b deg.Batch) {
	m.t.Helper()
	must(m.t, m.ix.Add(m.t.Context(), b))
	must(m.t, m.ix.Verify())
	m.record(b)
}

func (m *model) delete(ids ...uint64) {
	m.t.Helper()
	before := len(m.objects)
	for _, id := range ids {
		delete(m.objects, id)
	}
	if n, err := m.ix.Delete(ids...); err != nil || n != before-len(m.objects) {
		m.t.Fatalf("Delete gives %d, %v; want %d", n, err, before-len(m.objects))
	}
	must(m.t, m.ix.Verify())
}

// wantCodes guards a test of the fast preset against passing in float32.
func (m *model) wantCodes() {
	m.t.Helper()
	if info := m.ix.Info(); info.Preset == deg.PresetFast && (info.CodesE == "float32" || info.CodesS == "float32") {
		m.t.Fatalf("e is walked in %s and s in %s, want codes for both", info.CodesE, info.CodesS)
	}
}

func distance(a, b []float32, normaliser float64, cosine bool) float64 {
	if normaliser == 0 {
		return 0
	}
	scaleA, scaleB := 1.0, 1.0
	if cosine {
		zero := make([]float32, len(a))
		scaleA, scaleB = 1/distance(a, zero, 1, false), 1/distance(b, zero, 1, false)
	}
	var sum float64
	for i, x := range a {
		d := scaleA*float64(x) - scaleB*float64(b[i])
		sum += d * d
	}
	return math.Sqrt(sum) / normaliser
}

func near(got float32, want float64) bool {
	return math.Abs(float64(got)-want) <= 1e-5*math.Abs(want)+1e-7
}

// search fails unless the hits are as many as they should be, distinct, allowed, in order and rightly
// measured. It returns them with their recall, in which a tie with the k-th nearest counts as right.
func (m *model) search(q deg.Query, allow func(uint64) bool) (hits []deg.Hit, recall float64) {
	m.t.Helper()
	hits, err := m.ix.Search(q)
	must(m.t, err)
	info := m.ix.Info()
	measure := func(o object) (hybrid, e, s float64) {
		e, s = distance(q.E, o.e, info.EMax, info.CosineE), distance(q.S, o.s, info.SMax, info.CosineS)
		return q.Alpha*e + (1-q.Alpha)*s, e, s
	}
	var all []float64
	for id, o := range m.objects {
		if allow == nil || allow(id) {
			d, _, _ := measure(o)
			all = append(all, d)
		}
	}
	slices.Sort(all)
	k := min(cmp.Or(q.K, 10), len(all))
	if len(hits) != k || info.Objects != len(m.objects) {
		m.t.Fatalf("got %d hits of %d objects, want %d of %d", len(hits), info.Objects, k, len(m.objects))
	}
	if k == 0 {
		return hits, 1
	}
	right, seen := 0, map[uint64]bool{}
	for i, hit := range hits {
		o, ok := m.objects[hit.ID]
		if !ok || seen[hit.ID] || allow != nil && !allow(hit.ID) || i > 0 && hit.Distance < hits[i-1].Distance {
			m.t.Fatalf("hit %d of %v is absent, repeated, filtered out or out of order", i, hits)
		}
		seen[hit.ID] = true
		d, e, s := measure(o)
		if !near(hit.Distance, d) || !near(hit.E, e) || !near(hit.S, s) {
			m.t.Fatalf("at α = %g got %+v, want distance %g, e %g and s %g", q.Alpha, hit, d, e, s)
		}
		if d <= all[k-1]*(1+1e-5) {
			right++
		}
	}
	return hits, float64(right) / float64(k)
}

func (m *model) recall(queries []deg.Query) float64 {
	m.t.Helper()
	var sum float64
	for _, q := range queries {
		_, recall := m.search(q, nil)
		sum += recall
	}
	return sum / float64(len(queries))
}

// wantExact fails unless the query finds the very nearest objects.
func (m *model) wantExact(q deg.Query) []deg.Hit {
	m.t.Helper()
	hits, recall := m.search(q, nil)
	if recall != 1 {
		m.t.Fatalf("at α = %g the recall is %g, want 1", q.Alpha, recall)
	}
	return hits
}
