package deg

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

func randomBatch(seed uint64, n int) Batch {
	rng := rand.New(rand.NewPCG(seed, 3))
	return Batch{E: randomVectors(rng, n, 12), S: randomVectors(rng, n, 2)}
}

func mustBuild(t *testing.T, b Batch, o Options) *Index {
	t.Helper()
	ix, err := Build(t.Context(), b, o)
	if err != nil {
		t.Fatal(err)
	}
	return ix
}

// unreached counts the nodes that a plain search from the seeds misses at one grid point.
func unreached(ix *Index, bit int) int {
	seen := map[uint32]bool{}
	for stack := slices.Clone(ix.seeds); len(stack) > 0; {
		node := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen[node] {
			continue
		}
		seen[node] = true
		for i, to := range ix.graph.Targets(node) {
			if ix.graph.Masks(node)[i]>>bit&1 != 0 {
				stack = append(stack, to)
			}
		}
	}
	return len(ix.ids) - len(seen)
}

func TestEveryObjectIsReachableAtEveryAlpha(t *testing.T) {
	b := randomBatch(1, 600)
	for i := 100; i < 300; i++ { // runs of copies and a far object are the hard cases
		copy(b.E.Row(i), b.E.Row(100))
		copy(b.S.Row(i+100), b.S.Row(200))
	}
	b.E.Row(599)[0] = 500
	for _, o := range []Options{{M: 2}, {M: 8}, {M: 3, Preset: PresetPaper}, {M: 8, Preset: PresetPaper, Variant: VariantCentroid}} {
		o.EfConstruction = 30
		ix := mustBuild(t, b, o)
		check := func(when string) {
			for bit := range gridPoints {
				if n := unreached(ix, bit); n > 0 {
					t.Fatalf("%+v, %s: %d objects cannot be reached at α = %v", o, when, n, grid.E[bit])
				}
			}
			if ix.graph.Cap != o.M {
				t.Fatalf("%+v, %s: rows hold %d edges", o, when, ix.graph.Cap)
			}
		}
		check("built")
		if _, err := ix.Delete(ix.ids[150:450:450]...); err != nil {
			t.Fatal(err)
		}
		check("half deleted")
	}
}

func TestOneSeedGivesOneGraphOnAnyNumberOfThreads(t *testing.T) {
	b := randomBatch(2, 900)
	for _, preset := range []Preset{PresetFast, PresetPaper} {
		build := func(threads int, seed uint64) []uint32 {
			return mustBuild(t, b, Options{Preset: preset, M: 12, EfConstruction: 30, Threads: threads, Seed: seed}).graph.Words
		}
		one := build(1, 5)
		if !slices.Equal(one, build(3, 5)) || slices.Equal(one, build(1, 6)) {
			t.Errorf("%s: the graph must depend on the seed and not on the threads", preset)
		}
	}
}

func TestEachVariantSwapsExactlyItsPart(t *testing.T) {
	whole := reflect.ValueOf(partsOf(Options{Preset: PresetPaper}))
	for variant, part := range map[Variant]string{
		VariantNone: "prune", VariantStatic: "active", VariantGreedy: "candidates", VariantCentroid: "reseed", VariantRandom: "reseed",
	} {
		got := reflect.ValueOf(partsOf(Options{Preset: PresetPaper, Variant: variant}))
		for i := range got.NumField() {
			name := got.Type().Field(i).Name
			if differs := got.Field(i).Pointer() != whole.Field(i).Pointer(); differs != (name == part) {
				t.Errorf("%s: %s differs: %v", variant, name, differs)
			}
		}
	}
}

func TestVariantsShowInWhatIsBuilt(t *testing.T) {
	b := randomBatch(3, 500)
	build := func(v Variant) *Index {
		return mustBuild(t, b, Options{Preset: PresetPaper, M: 24, EfConstruction: 60, Variant: v})
	}
	whole := build("")
	sameGraph := func(ix *Index) bool { return slices.Equal(ix.graph.Words, whole.graph.Words) }
	scored := func(ix *Index) (sum int) {
		s := ix.NewSearcher()
		for i := range 50 {
			if _, err := s.Search(Query{E: b.E.Row(i), S: b.S.Row(i), Alpha: 0.1, Ef: 10}); err != nil {
				t.Fatal(err)
			}
			sum += s.Scored()
		}
		return sum
	}

	if ix := build(VariantStatic); !sameGraph(ix) || !slices.Equal(ix.seeds, whole.seeds) || scored(ix) <= scored(whole) {
		t.Error("static must search the same graph from the same seeds along more edges")
	}
	if ix := build(VariantGreedy); sameGraph(ix) || !slices.Equal(ix.seeds, whole.seeds) {
		t.Error("greedy must give another graph with the same seeds")
	}
	if ix := build(VariantRandom); !sameGraph(ix) || len(ix.seeds) != len(whole.seeds) || slices.Equal(ix.seeds, whole.seeds) {
		t.Error("random must search the same graph from as many other seeds")
	}
	centroid := build(VariantCentroid)
	if !sameGraph(centroid) {
		t.Error("centroid must search the same graph")
	}
	checkFrontier(t, centroid, 1)
	checkFrontier(t, whole, -1)
	none := build(VariantNone)
	for node := range uint32(len(none.ids)) {
		masks := none.graph.Masks(node)
		if len(masks) != 24 || slices.Min(masks) != graph.Always {
			t.Fatalf("none must keep M edges that are always active, not %x", masks)
		}
	}
}

// checkFrontier compares the seeds with the frontier of the distances from the centroid, times sign.
func checkFrontier(t *testing.T, ix *Index, sign float32) {
	t.Helper()
	var scorer space.Scorer
	scorer.Aim(&ix.space, ix.centroid[0], ix.centroid[1], 0.5, false)
	points := scorer.AppendPoints(nil, ix.liveNodes())
	for i := range points {
		points[i].E, points[i].S = sign*points[i].E, sign*points[i].S
	}
	var want []uint32
	for _, p := range peel(points)[0] {
		want = append(want, p.ID)
	}
	if !slices.Equal(ix.seeds, want) {
		t.Errorf("seeds are %v, want %v", ix.seeds, want)
	}
}

func TestGPSFindsTheParetoFrontier(t *testing.T) {
	ix := mustBuild(t, randomBatch(4, 800), Options{Preset: PresetPaper, EfConstruction: 100})
	queries, w := randomBatch(5, 30), ix.crew()[0]
	found, total := 0, 0
	for i := range queries.E.Len() {
		w.beam.Aim(&ix.space, queries.E.Row(i), queries.S.Row(i), 0.5, false)
		frontier := new(frontiers).order(w.beam.AppendPoints(nil, ix.liveNodes()), 1<<20)
		got := w.greedyParetoSearch()
		for _, want := range frontier {
			if want.layer == 0 {
				total++
				found += arith.Bit(slices.ContainsFunc(got, func(c candidate) bool { return c.ID == want.ID && c.layer == 0 }))
			}
		}
	}
	if found*100 < total*99 {
		t.Errorf("found %d of %d frontier objects", found, total)
	}
}

func TestDiameterIsWithinTwoPercent(t *testing.T) {
	for seed, dim := range []int{1, 2, 8, 64, 256} {
		v := randomVectors(rand.New(rand.NewPCG(uint64(seed), 4)), 500, dim)
		if dim == 64 {
			space.Normalise(v.Data, dim) // on a sphere the centroid gives no hint
		}
		m, want := &space.Modality{Dim: dim, Rows: v.Data, Max: 1}, 0.0
		for a := range uint32(v.Len()) {
			for b := range a {
				want = math.Max(want, distance64(m, a, b))
			}
		}
		if got := Diameter(v); got < 0.98*want || got > 1.00001*want {
			t.Errorf("dimension %d: %v, want %v", dim, got, want)
		}
	}
}
