package deg_test

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

// sketchedCatalogue has each kind of vector that a sketch holds, and returns its first objects.
func sketchedCatalogue(t *testing.T, n int) (*catalogue, deg.Batch) {
	c := newCatalogue(t, []deg.Field{{Name: "image", Dim: 160}, allKinds[1], allKinds[5], allKinds[3]})
	c.axes[0], c.axes[1] = c.src.axes(16, 160), c.src.axes(12, 48)
	return c, c.draw(0, n)
}

// wantSifting requires of queries that weigh all vectors that sketches save lines and cost no recall.
func (c *catalogue) wantSifting(saved float64) {
	c.t.Helper()
	queries := slices.DeleteFunc(c.queries(60), func(q deg.Query) bool { return len(q.Terms) == 1 })
	measure := func() (recall, lines float64) {
		s := c.ix.NewSearcher()
		for _, q := range queries {
			_, err := s.Search(q)
			must(c.t, err)
			lines += float64(s.Lines())
		}
		return c.recall(queries, nil), lines
	}
	for i := range queries {
		queries[i].Ef = 20
	}
	recall, lines := measure()
	c.ix.WithoutSketches(func() {
		if plainRecall, plainLines := measure(); recall < plainRecall-0.02 || lines > (1-saved)*plainLines {
			c.t.Errorf("recall %.3f from %g lines with sketches, and %.3f from %g without", recall, lines, plainRecall, plainLines)
		}
	})
}

func TestSketchesSaveReadsThroughWritesAndFiles(t *testing.T) {
	slow(t)
	c, b := sketchedCatalogue(t, 3000)
	var err error
	c.ix, err = deg.Build(t.Context(), b, deg.Options{Fields: c.fields, M: 24, EfConstruction: 80})
	must(t, err)
	if f := c.ix.Fields(); !strings.Contains(f[0].Sketch, "-bit on") || f[2].Sketch != "float32" {
		t.Fatalf("the vectors are %+v", f)
	}
	c.wantSifting(0.1)
	path, saved := save(t, c.ix), c.objects
	forOpeners(t, func(t *testing.T, open opener) {
		c.t, c.ix, c.objects = t, open.must(t, path), maps.Clone(saved)
		c.wantSifting(0.1)
		// A tenth of the objects are replaced, and the last move into their places.
		must(t, c.ix.Add(t.Context(), c.draw(100, 300)))
		c.wantSifting(0.1)
	})
	c.t = t
	c.ix, err = deg.NewNamed(deg.Options{Fields: c.fields, M: 24, EfConstruction: 80})
	must(t, err)
	for first := 0; first < 3000; first += 500 { // the codes are fitted afresh several times
		must(t, c.ix.Add(t.Context(), c.draw(first, 500)))
	}
	c.wantSifting(0.1)
}

func TestLandmarksShortenTheWayThroughWritesAndFiles(t *testing.T) {
	slow(t)
	const n, dim = 4000, 288
	rng, data := rand.New(rand.NewPCG(4, 8)), cloud{rank: 6, noise: 0.7, scale: 1}
	b := deg.Batch{IDs: span(0, n), E: data.draw(rng, n, dim), S: data.draw(rng, n, dim)}
	at, ix := deg.Batch{E: data.draw(rng, 100, dim), S: data.draw(rng, 100, dim)}, build(t, b, deg.Options{M: 16, EfConstruction: 60}).ix
	check := func(ix *deg.Index, firstLive uint64) {
		t.Helper()
		scored := func() (sum int) {
			s := ix.NewSearcher()
			for i := range 100 {
				hits, err := s.Search(deg.Query{E: at.E.Row(i), S: at.S.Row(i), Alpha: 0.8, Ef: 10})
				must(t, err)
				if len(hits) != 10 || slices.Min(idsOf(hits)) < firstLive {
					t.Fatalf("got %v, want ten ids from %d on", idsOf(hits), firstLive)
				}
				sum += s.Scored()
			}
			return sum
		}
		with := scored()
		ix.WithoutLandmarks(func() {
			if without := scored(); with >= without {
				t.Errorf("%d objects scored with landmarks, and %d without", with, without)
			}
		})
	}
	check(ix, 0)
	path := save(t, ix)
	forOpeners(t, func(t *testing.T, open opener) { check(open.must(t, path), 0) })
	for _, end := range []int{100, 2000} { // the first leaves its nodes hidden, and the second moves the rest
		_, err := ix.Delete(span(0, end)...)
		must(t, err)
		check(ix, uint64(end))
	}
}

func TestTheGoldenSketchesStillTurnAwayTheRightObjects(t *testing.T) {
	const path = "testdata/version3-sketches.hvq"
	forOpeners(t, func(t *testing.T, open opener) {
		c, b := sketchedCatalogue(t, 400)
		if _, err := os.Stat(path); err != nil && *writeGolden {
			ix, err := deg.Build(t.Context(), b, deg.Options{Fields: c.fields, M: 16})
			must(t, err)
			must(t, ix.Save(path))
		}
		c.ix = open.must(t, path)
		c.wantSifting(0.02)
	})
}

func TestAFileOfAnEarlierReleaseGetsSketches(t *testing.T) {
	forOpeners(t, func(t *testing.T, open opener) {
		if f := open.must(t, "testdata/version2.hvq").Fields(); f[0].Sketch == "none" {
			t.Errorf("the vectors are %+v", f)
		}
	})
}

func TestTheTrialGivesFewerBitsToAFlatterSpectrumAndNoneToTies(t *testing.T) {
	slow(t)
	const n, dim = 2000, 256
	rng := rand.New(rand.NewPCG(1, 8))
	flat := cloud{rank: dim, noise: 3, scale: 1}.draw(rng, n, dim)
	sketchOf := func(rows deg.Vectors) string {
		return build(t, deg.Batch{IDs: span(0, n), E: rows, S: flat}, deg.Options{M: 8, EfConstruction: 16}).ix.Fields()[0].Sketch
	}
	steep := cloud{rank: dim, decay: 0.8, scale: 1}.draw(rng, n, dim)
	if onFlat, onSteep := sketchOf(flat), sketchOf(steep); !strings.HasPrefix(onFlat, "1-bit") || !strings.HasPrefix(onSteep, "4-bit") {
		t.Errorf("a flat spectrum gets %s, and a steep one %s", onFlat, onSteep)
	}
	for i := range n {
		copy(flat.Row(i), flat.Row(i%10))
	}
	if got := sketchOf(flat); got != "none" {
		t.Errorf("ten distinct rows get %s", got)
	}
}

func TestIDsOnlyFindsTheSameHitsFromFewerReads(t *testing.T) {
	slow(t)
	rng := rand.New(rand.NewPCG(2, 8))
	data := cloud{rank: 64, decay: 0.5, noise: 0.2, unit: true, scale: 1}
	b := deg.Batch{IDs: span(0, 3000), E: data.draw(rng, 3000, 256), S: data.draw(rng, 3000, 256)}
	ix := build(t, b, deg.Options{M: 24, EfConstruction: 80}).ix
	s, at := ix.NewSearcher(), deg.Batch{E: data.draw(rng, 30, 256), S: data.draw(rng, 30, 256)}
	o := newOracle(b, at, ix.Info())
	for _, q := range []deg.Query{{K: 1}, {K: 10}, {K: 100}, {K: 300, Filter: deg.AllowIDs(span(0, 1500))}, {K: 1100}, {K: 100, Exact: true}} {
		var recall, lines [2]float64
		for side := range 2 {
			q.Alpha, q.IDsOnly = 0.4, side == 1
			recall[side] = o.recallOf(q, func(q deg.Query) []uint64 {
				hits, err := s.Search(q)
				must(t, err)
				lines[side] += float64(s.Lines())
				wantEstimates(t, q, hits, b, ix.Info())
				return idsOf(hits)
			})
		}
		if recall[1] < recall[0]-0.01 || q.K == 100 && !q.Exact && lines[1] > 0.9*lines[0] {
			t.Errorf("%s: recall %.3f from %g lines with distances, and %.3f from %g without", describe(q), recall[0], lines[0], recall[1], lines[1])
		}
	}

	q := deg.Query{E: at.E.Row(0), S: at.S.Row(0), Alpha: 0.4, K: 100}
	all, err := ix.Search(q)
	must(t, err)
	q.IDsOnly, q.MaxDistance = true, float64(all[20].Distance)
	if got := searchOf(t, ix)(q); !slices.Equal(got, idsOf(all[:21])) {
		t.Errorf("within a greatest distance the hits are %v, want %v", got, idsOf(all[:21]))
	}
}

// wantEstimates requires K hits in order, with distances that are about right, and with parts unless the query wants ids only.
func wantEstimates(t *testing.T, q deg.Query, hits []deg.Hit, b deg.Batch, info deg.Info) {
	t.Helper()
	if len(hits) != q.K || !slices.IsSortedFunc(hits, func(a, b deg.Hit) int { return cmp.Compare(a.Distance, b.Distance) }) {
		t.Fatalf("%s: %d hits, or out of order", describe(q), len(hits))
	}
	for _, h := range hits {
		want := q.Alpha*distance(q.E, b.E.Row(int(h.ID)), info.EMax, false) + (1-q.Alpha)*distance(q.S, b.S.Row(int(h.ID)), info.SMax, false)
		if math.Abs(float64(h.Distance)/want-1) > 0.1 || (h.E == 0) != q.IDsOnly {
			t.Fatalf("%s: got %+v, want the distance %g", describe(q), h, want)
		}
	}
}
