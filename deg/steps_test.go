package deg

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// visible is all that searches can see of an index, by ids instead of nodes.
type visible struct {
	seeds   []uint64
	objects map[uint64]visibleObject
}

type visibleObject struct {
	e, s    []float32
	targets []uint64
	masks   []uint32
}

func look(t *testing.T, ix *Index) visible {
	t.Helper()
	idsOf := func(nodes []uint32) (ids []uint64) {
		for _, node := range nodes {
			if !ix.live(node) || ix.nodes()[ix.ids[node]] != node {
				t.Fatalf("node %d is in use, but is hidden or not the node of its id", node)
			}
			ids = append(ids, ix.ids[node])
		}
		return ids
	}
	v := visible{seeds: idsOf(ix.seeds), objects: map[uint64]visibleObject{}}
	for _, node := range ix.liveNodes() {
		v.objects[idsOf([]uint32{node})[0]] = visibleObject{
			slices.Clone(ix.space.E.Row(node)), slices.Clone(ix.space.S.Row(node)),
			idsOf(ix.graph.Targets(node)), slices.Clone(ix.graph.Masks(node)),
		}
	}
	return v
}

func TestSearchesSeeTheSameIndexAtEveryPauseOfACompaction(t *testing.T) {
	const n = 200
	for seed, deleted := range []int{7, 100, 180} {
		ix := mustBuild(t, randomBatch(uint64(seed), n), cheap)
		for _, node := range rand.New(rand.NewPCG(uint64(seed), 5)).Perm(n)[:deleted] {
			ix.hide(uint32(node))
		}
		ix.bypassHidden()
		ix.seeds = ix.liveSeeds()
		want, pauses := look(t, ix), 0
		ix.fillHoles(ix.sourcesOfTail(), func() {
			if pauses++; !reflect.DeepEqual(look(t, ix), want) {
				t.Fatalf("%d deleted: the index differs at pause %d", deleted, pauses)
			}
		})
		if pauses == 0 || slices.Contains(ix.hidden[:n-deleted], true) {
			t.Errorf("%d deleted: holes are left after %d pauses", deleted, pauses)
		}
	}
}

func TestDraftsGiveTheGraphThatWritingInPlaceGives(t *testing.T) {
	b := randomBatch(6, 700)
	for _, preset := range []Preset{PresetFast, PresetPaper} {
		o := Options{Preset: preset, M: 6, EfConstruction: 20, Threads: 3}
		added, err := New(b.E.Dim, b.S.Dim, o)
		succeed(t, err)
		succeed(t, added.Add(t.Context(), b))
		if !slices.Equal(added.graph.Words, mustBuild(t, b, o).graph.Words) {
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
			hits, err := ix.Search(Query{E: ix.space.E.Row(node), S: ix.space.S.Row(node), Alpha: 0.5, K: 2, Exact: true})
			succeed(t, err)
			if slices.Contains(ix.graph.Targets(node), ix.nodes()[hits[1].ID]) {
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
