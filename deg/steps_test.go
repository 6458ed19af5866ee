package deg

import (
	"slices"
	"testing"
)

func TestDraftsGiveTheGraphThatWritingInPlaceGives(t *testing.T) {
	b := randomBatch(6, 700)
	for _, preset := range []Preset{PresetFast, PresetPaper} {
		o := Options{Preset: preset, M: 6, EfConstruction: 20, Threads: 3}
		added, err := New(b.E.Dim, b.S.Dim, o)
		succeed(t, err)
		succeed(t, added.Add(t.Context(), b))
		if !slices.Equal(added.store.Graph().Words, mustBuild(t, b, o).store.Graph().Words) {
			t.Errorf("%s: Add to an empty index and Build give different graphs", preset)
		}
	}
}

// A far cluster that joins in one step has only its own members to link to.
func TestASmallBatchJoinsAtOnceAndLinksAsOneByOne(t *testing.T) {
	const n, more = 2400, maxTogether
	b := randomBatch(7, n+more)
	cluster := rowsOf(b, n, n+more)
	for _, values := range [][]float32{cluster.E.Data, cluster.S.Data} {
		for i := range values {
			values[i] += 20
		}
	}
	// linked returns the share of the cluster's nodes that have an edge to their nearest neighbour.
	linked := func(ix *Index) float64 {
		count := 0
		for node := uint32(n); node < n+more; node++ {
			hits, err := ix.Search(Query{E: ix.store.Space().Modalities[0].Row(node), S: ix.store.Space().Modalities[1].Row(node), Alpha: 0.5, K: 2, Exact: true})
			succeed(t, err)
			if slices.Contains(ix.store.Graph().Targets(node), uint32(hits[1].ID)) {
				count++
			}
		}
		return float64(count) / more
	}
	for _, preset := range []Preset{PresetFast, PresetPaper} {
		path := mustSave(t, mustBuild(t, rowsOf(b, 0, n), Options{Preset: preset, M: 12, EfConstruction: 30}))
		together, oneByOne, steps := mustOpen(t, Open, path), mustOpen(t, Open, path), 0
		together.SetProgress(func(int, int) { steps++ })
		succeed(t, together.Add(t.Context(), cluster))
		for i := range more {
			succeed(t, oneByOne.Add(t.Context(), rowsOf(cluster, i, i+1)))
		}
		got, want := linked(together), linked(oneByOne)
		t.Logf("%s: %.2f together, %.2f one by one", preset, got, want)
		if steps != 1 || got < max(0.8, want-0.05) {
			t.Errorf("%s: in %d steps %.2f link to their nearest, and %.2f one by one", preset, steps, got, want)
		}
	}
}
