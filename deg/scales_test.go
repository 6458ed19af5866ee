package deg_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

func wantOneWarning(t *testing.T, got []deg.Warning, err error, kind deg.WarningKind, vector string, rows ...int) {
	t.Helper()
	must(t, err)
	if len(got) != 1 || got[0].Kind != kind || got[0].Vector != vector || !slices.Equal(got[0].Rows, rows) {
		t.Errorf("got %v, want %s in %s, rows %v", got, kind, vector, rows)
	}
}

func TestCheckScalesNamesTheVectorAndTheRowsOfTheBatch(t *testing.T) {
	forOpeners(t, func(t *testing.T, open opener) {
		src := newSource(70)
		ix := open.must(t, save(t, build(t, src.batch(0, 200), deg.Options{M: 4, EfConstruction: 16}).ix))
		for _, vector := range []string{"e", "s"} {
			b := src.batch(1000, 50)
			if got, err := ix.CheckScales(b); got != nil || err != nil {
				t.Errorf("ordinary rows give %v, %v", got, err)
			}
			v := map[string]deg.Vectors{"e": b.E, "s": b.S}[vector]
			v.Row(3)[0], v.Row(40)[1] = -999, 1e6
			got, err := ix.CheckScales(b)
			wantOneWarning(t, got, err, deg.WarnOutliers, vector, 40, 3)
			got, err = deg.CheckScales(b, deg.Options{})
			wantOneWarning(t, got, err, deg.WarnOutliers, vector, 40, 3)
		}
	})
}

func TestCheckScalesJudgesACosineVectorAtUnitLengthAndLeavesItAlone(t *testing.T) {
	b := newSource(71).batch(0, 100)
	b.E.Row(5)[0] = 1e6
	before := slices.Clone(b.E.Data)
	if got, err := deg.CheckScales(b, deg.Options{CosineE: true}); got != nil || err != nil || !slices.Equal(b.E.Data, before) {
		t.Errorf("got %v, %v, or the batch changed", got, err)
	}
	got, err := deg.CheckScales(b, deg.Options{CosineE: true, EMax: 100})
	wantOneWarning(t, got, err, deg.WarnNormaliserLarge, "e")
}

func TestCheckScalesFailsWhereAWriteWould(t *testing.T) {
	b := newSource(72).batch(0, 20)
	_, err := deg.CheckScales(b, deg.Options{SMax: -1})
	wantError(t, err, deg.ErrOption)
	ix := empty(t, deg.Options{}).ix
	if got, err := ix.CheckScales(deg.Batch{}); got != nil || err != nil {
		t.Errorf("an empty batch gives %v, %v", got, err)
	}
	_, err = ix.CheckScales(deg.Batch{E: b.E})
	wantError(t, err, deg.ErrShape)
	must(t, ix.Close())
	_, err = ix.CheckScales(b)
	wantError(t, err, deg.ErrClosed)
}

// medianNeighbourDistance compares all pairs.
func medianNeighbourDistance(v deg.Vectors, cosine bool) float64 {
	nearest := make([]float64, v.Len())
	for i := range nearest {
		nearest[i] = math.Inf(1)
		for j := range v.Len() {
			if d := distance(v.Row(i), v.Row(j), 1, cosine); d > 0 {
				nearest[i] = min(nearest[i], d)
			}
		}
	}
	slices.Sort(nearest)
	return nearest[len(nearest)/2]
}

func TestNeighbourDistanceMatchesAScanDespiteCopies(t *testing.T) {
	distinct := newSource(73).batch(0, 300)
	twice := deg.Batch{
		E: deg.Vectors{Dim: distinct.E.Dim, Data: slices.Repeat(distinct.E.Data, 2)},
		S: deg.Vectors{Dim: distinct.S.Dim, Data: slices.Repeat(distinct.S.Data, 2)},
	}
	for _, cosine := range []bool{false, true} {
		built, err := deg.Build(t.Context(), twice, deg.Options{M: 12, EfConstruction: 40, SMax: 1000, CosineE: cosine})
		must(t, err)
		ix := opener(deg.OpenMapped).must(t, save(t, built))
		for vector, want := range map[string]float64{"e": medianNeighbourDistance(distinct.E, cosine), "s": medianNeighbourDistance(distinct.S, false)} {
			if got, err := ix.NeighbourDistance(vector); err != nil || math.Abs(got/want-1) > 0.15 {
				t.Errorf("%s, cosine %v: got %g, %v; want %g", vector, cosine, got, err, want)
			}
		}
	}
}

func TestNeighbourDistanceIsZeroWithoutANeighbour(t *testing.T) {
	m := build(t, newSource(74).batch(0, 3), deg.Options{})
	for _, ids := range [][]uint64{{0, 1}, {2}} {
		m.delete(ids...)
		if got, err := m.ix.NeighbourDistance("e"); got != 0 || err != nil {
			t.Errorf("%d objects: got %g, %v", m.ix.Len(), got, err)
		}
	}
	_, err := m.ix.NeighbourDistance("x")
	wantError(t, err, deg.ErrOption, `"x"`)
}

func BenchmarkCheckScalesOfOneObject(b *testing.B) {
	src := newSource(75)
	ix, one := build(b, src.batch(0, 5000), deg.Options{}).ix, src.batch(5000, 1)
	for b.Loop() {
		if _, err := ix.CheckScales(one); err != nil {
			b.Fatal(err)
		}
	}
}
