package baselines

import (
	"cmp"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

func spaceOf(d Data) *space.Space {
	sp, err := d.space()
	if err != nil {
		panic(err)
	}
	return sp
}

// plainHeuristic is the diversity heuristic by its definition.
func plainHeuristic(d Data, alpha float64, node uint32, ids []uint32, limit int) (taken []uint32) {
	from := func(id uint32) []float64 {
		return plainScan(d, Query{E: d.E.Row(int(id)), S: d.S.Row(int(id)), Alpha: alpha})
	}
	own := from(node)
	for _, id := range slices.SortedFunc(slices.Values(ids), func(a, b uint32) int { return cmp.Compare(own[a], own[b]) }) {
		other := from(id)
		if len(taken) < limit && !slices.ContainsFunc(taken, func(z uint32) bool { return other[z] < own[id] }) {
			taken = append(taken, id)
		}
	}
	return taken
}

func TestDiverseMatchesTheHeuristicsDefinition(t *testing.T) {
	d := testData(120, 8, 3)
	for node := range uint32(20) {
		alpha, limit := float64(node%5)/4, 3+int(node)
		s := selector{space: spaceOf(d), weights: space.Alpha(float32(alpha))}
		// The second round adds candidates to the first's choice, as an overflow does.
		var chosen []uint32
		for _, more := range [][]uint32{graph.Range(20, 90), graph.Range(90, 120)} {
			ids := slices.Concat(chosen, more)
			edges := s.diverse(nil, node, ids, len(chosen), limit)
			chosen = chosen[:0]
			for _, e := range edges {
				chosen = append(chosen, e.To)
			}
			if want := plainHeuristic(d, alpha, node, ids, limit); !slices.Equal(chosen, want) {
				t.Fatalf("node %d: got %v, want %v", node, chosen, want)
			}
		}
	}
}

func TestLayersThinOutGeometrically(t *testing.T) {
	const n, m = 100_000, 20
	h := newHNSW(n, m, 1)
	want := float64(n)
	for _, layer := range h.layers[:3] {
		if got := float64(layer.Len()); got < 0.85*want || got > 1.15*want {
			t.Errorf("a layer has %g nodes; want about %g", got, want)
		}
		want /= float64(upperLinks(m))
	}
	if !holds(h.layers[len(h.layers)-1], h.entry[0]) {
		t.Error("the entry is not on the top layer")
	}
}

func TestEdgesAreDistinctAndAtMostM(t *testing.T) {
	const n, m = 1000, 6
	h := mustBuild(t, Fusion, testData(n, 8, 4), Options{M: m, EfConstruction: 30}).(*graphs).parts[0].(*hnsw)
	if !h.wellFormed() {
		t.Fatal("an edge leaves its layer")
	}
	for l, layer := range h.layers {
		for node := range uint32(n) {
			if !holds(layer, node) || layer.Len() == 1 {
				continue
			}
			to := slices.Sorted(slices.Values(layer.Targets(node)))
			if len(to) == 0 || len(to) > m || slices.Contains(to, node) || len(slices.Compact(to)) != len(to) {
				t.Fatalf("layer %d: node %d links to %v", l, node, layer.Targets(node))
			}
		}
	}
}

func TestAWalkScoresASmallPartOfTheData(t *testing.T) {
	d := testData(4000, 4, 2)
	ix, queries := mustBuild(t, Fusion, d, Options{M: 16, EfConstruction: 50}), testQueries(d, 10, 30)[10:30]
	if r := recall(t, ix, d, queries); r < 0.95 {
		t.Errorf("recall is %.3f", r)
	}
	for _, q := range queries {
		if _, scored := ix.NewSearcher().Search(q); scored > 500 {
			t.Errorf("scored %d objects", scored)
		}
	}
}

func TestANewNodeFillsASmallListAndHalfOfALargeOne(t *testing.T) {
	// On orthogonal axes no object covers another, so only the limit ends the choice.
	const n = 90
	d := Data{E: deg.Vectors{Dim: n, Data: make([]float32, n*n)}, S: vectors(n, 1, 1), EMax: 1}
	for i := range n {
		d.E.Row(i)[i] = 1 + float32(i)/1000
	}
	const inserted = 0 // the shortest, and so nearer to every object than any other is
	for m, want := range map[int]int{10: 10, 14: 14, 30: 20, 40: 20, 70: 35} {
		h := newHNSW(n, m, 1)
		h.layers, h.entry[0] = h.layers[:1], 1
		for node := uint32(1); node < n-1; node++ {
			h.layers[0].Set(node, []graph.Edge{{To: node + 1}})
		}
		c := construction{hnsw: h, ef: n, chosen: [][][]graph.Edge{{nil}}}
		c.choose(&worker{selector: selector{space: spaceOf(d), weights: space.Only(0)}}, inserted, 0)
		if got := len(c.chosen[0][0]); got != want {
			t.Errorf("m = %d: chose %d edges; want %d", m, got, want)
		}
	}
}

func TestTheDescentIsGreedyAndScoresNoNodeTwice(t *testing.T) {
	d := testData(3000, 8, 4)
	h := mustBuild(t, Fusion, d, Options{M: 6, EfConstruction: 20}).(*graphs).parts[0].(*hnsw)
	for _, q := range testQueries(d, 1, 1) {
		distances, best := plainScan(d, q), h.entry[0]
		seen := map[uint32]bool{best: true}
		for l := len(h.layers) - 1; l > 0; {
			from := best
			for _, to := range h.layers[l].Targets(from) {
				if seen[to] = true; distances[to] < distances[best] {
					best = to
				}
			}
			if best == from {
				l--
			}
		}
		s := search{space: spaceOf(d)}
		s.begin(q)
		if got := h.descend(&s.beam, 0); got[0] != best || s.beam.Scored != len(seen) {
			t.Errorf("got %v after scoring %d; want %d after %d", got, s.beam.Scored, best, len(seen))
		}
	}
}
