package deg_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/hvq/hvq/deg"
)

var nan, inf = float32(math.NaN()), float32(math.Inf(1))

func TestErrOptionNamesTheOption(t *testing.T) {
	for _, c := range []struct {
		word    string
		options deg.Options
	}{
		{"preset", deg.Options{Preset: "quick"}},
		{"codes", deg.Options{Codes: "on"}},
		{"variant", deg.Options{Variant: "all"}},
		{"m is", deg.Options{M: 1}},
		{"m is", deg.Options{M: deg.MaxM + 1}},
		{"ef_construction", deg.Options{EfConstruction: -1}},
		{"ef_construction", deg.Options{EfConstruction: deg.MaxEf + 1}},
		{"th is", deg.Options{Threshold: 1.5}},
		{"th is", deg.Options{Threshold: math.NaN()}},
		{"e_max", deg.Options{EMax: -1}},
		{"e_max", deg.Options{EMax: math.NaN()}},
		{"s_max", deg.Options{SMax: math.Inf(1)}},
		{"threads", deg.Options{Threads: -1}},
	} {
		wantError(t, c.options.Validate(), deg.ErrOption, c.word)
		_, err := deg.Build(t.Context(), newSource(1).batch(0, 3), c.options)
		wantError(t, err, deg.ErrOption, c.word)
	}
}

func TestDimensionsBeyondTheLimitsAreErrShape(t *testing.T) {
	for _, dims := range [][2]int{{0, 2}, {2, -1}, {deg.MaxDim + 1, 2}} {
		_, err := deg.New(dims[0], dims[1], deg.Options{})
		wantError(t, err, deg.ErrShape, "65536")
	}
	_, err := deg.Build(t.Context(), deg.Batch{}, deg.Options{})
	wantError(t, err, deg.ErrShape)
}

func TestABadBatchIsLocatedAndChangesNothing(t *testing.T) {
	forPresets(t, func(t *testing.T, o deg.Options) {
		o.CosineS = true
		src := newSource(1)
		ix, queries := build(t, src.batch(0, 300), o).ix, src.queries(10)
		info, hits := ix.Info(), answers(t, ix, queries)
		for _, c := range []struct {
			spoil    func(*deg.Batch)
			sentinel error
			words    []string
		}{
			{func(b *deg.Batch) { b.E.Row(7)[5] = nan }, deg.ErrValue, []string{"e row 7", "column 5", "NaN"}},
			{func(b *deg.Batch) { b.S.Row(9)[31] = -inf }, deg.ErrValue, []string{"s row 9", "column 31", "-Inf"}},
			{func(b *deg.Batch) { b.E.Row(0)[0] = 2 * deg.MaxValue }, deg.ErrValue, []string{"e row 0", "column 0"}},
			{func(b *deg.Batch) { clear(b.S.Row(4)) }, deg.ErrValue, []string{"s row 4", "cosine"}},
			{func(b *deg.Batch) { b.E.Dim /= 2 }, deg.ErrShape, []string{"56", "112"}},
			{func(b *deg.Batch) { b.S.Dim = 0 }, deg.ErrShape, []string{"dimension 0"}},
			{func(b *deg.Batch) { b.S.Data = b.S.Data[1:] }, deg.ErrShape, []string{"319"}},
			{func(b *deg.Batch) { b.S.Data = b.S.Data[dimS:] }, deg.ErrShape, []string{"10", "9"}},
			{func(b *deg.Batch) { b.IDs = b.IDs[:8] }, deg.ErrShape, []string{"8 ids", "10 rows"}},
			{func(b *deg.Batch) { b.IDs[6] = b.IDs[2] }, deg.ErrDuplicateID, []string{"rows 2 and 6", "297"}},
		} {
			b := src.batch(295, 10)
			c.spoil(&b)
			wantError(t, ix.Add(t.Context(), b), c.sentinel, c.words...)
			if _, err := deg.Build(t.Context(), b, o); err == nil {
				t.Errorf("Build accepts the batch with the fault %q", c.words)
			}
		}
		if ix.Info() != info {
			t.Errorf("the index went from %+v to %+v", info, ix.Info())
		}
		wantAnswers(t, ix, queries, hits)
	})
}

func TestABadQueryIsLocated(t *testing.T) {
	src := newSource(1)
	ix := build(t, src.batch(0, 20), deg.Options{CosineE: true}).ix
	for _, c := range []struct {
		spoil    func(*deg.Query)
		sentinel error
		word     string
	}{
		{func(q *deg.Query) { q.E[3] = nan }, deg.ErrValue, "column 3"},
		{func(q *deg.Query) { q.S[30] = inf }, deg.ErrValue, "column 30"},
		{func(q *deg.Query) { clear(q.E) }, deg.ErrValue, "cosine"},
		{func(q *deg.Query) { q.E = q.E[1:] }, deg.ErrShape, "111"},
		{func(q *deg.Query) { q.S = nil }, deg.ErrShape, "s has dimension 0"},
		{func(q *deg.Query) { q.Alpha = math.NaN() }, deg.ErrOption, "alpha"},
		{func(q *deg.Query) { q.Alpha = math.Inf(1) }, deg.ErrOption, "alpha"},
		{func(q *deg.Query) { q.Alpha = -0.001 }, deg.ErrOption, "alpha"},
		{func(q *deg.Query) { q.Alpha = 1.001 }, deg.ErrOption, "alpha"},
		{func(q *deg.Query) { q.K = -1 }, deg.ErrOption, "k is"},
		{func(q *deg.Query) { q.K = deg.MaxK + 1 }, deg.ErrOption, "k is"},
		{func(q *deg.Query) { q.Ef = deg.MaxEf + 1 }, deg.ErrOption, "ef is"},
		{func(q *deg.Query) { q.Filter = deg.AllowFunc(nil) }, deg.ErrOption, "filter"},
	} {
		queries := src.queries(3)
		c.spoil(&queries[2])
		_, err := ix.SearchBatch(t.Context(), queries, 2)
		wantError(t, err, c.sentinel, "query 2", c.word)
	}
}

func TestErrClosedFollowsClose(t *testing.T) {
	forOpeners(t, func(t *testing.T, open opener) {
		ix, src := open.must(t, goldenPath), newSource(1)
		searcher := ix.NewSearcher()
		must(t, ix.Close())
		must(t, ix.Close())
		_, err := searcher.Search(src.queries(1)[0])
		wantError(t, err, deg.ErrClosed)
		_, err = ix.Delete(1)
		wantError(t, err, deg.ErrClosed)
		wantError(t, ix.Add(t.Context(), src.batch(0, 1)), deg.ErrClosed)
		wantError(t, ix.Save(filepath.Join(t.TempDir(), "index")), deg.ErrClosed)
		if ix.Len() != 0 || ix.Contains(goldenFirstID) || ix.Info().Objects != 0 {
			t.Error("a closed index still has objects")
		}
	})
}
