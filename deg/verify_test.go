package deg

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/internal/graph"
)

// dropEdges removes the edges for which drop holds.
func dropEdges(g *graph.Graph, drop func(from uint32, e graph.Edge) bool) {
	for node := range uint32(g.Len()) {
		g.Set(node, slices.DeleteFunc(g.AppendEdges(nil, node), func(e graph.Edge) bool { return drop(node, e) }))
	}
}

func TestVerifyNamesEachBrokenInvariant(t *testing.T) {
	const copies = 20
	b := randomBatch(8, 300)
	for row := range copies {
		copy(b.E.Row(row), b.E.Row(0))
	}
	for words, spoil := range map[string]func(ix *Index, g *graph.Graph){
		"ring through the 20 copies": func(_ *Index, g *graph.Graph) {
			dropEdges(g, func(from uint32, e graph.Edge) bool { return from == 5 && e.To < copies })
		},
		"no path leads to object": func(ix *Index, g *graph.Graph) {
			lost := slices.Max(slices.DeleteFunc(graph.Range(0, g.Len()), func(n uint32) bool { return slices.Contains(ix.store.Seeds(), n) }))
			dropEdges(g, func(_ uint32, e graph.Edge) bool { return e.To == lost })
		},
		"impossible mask":         func(_ *Index, g *graph.Graph) { g.Replace(100, 0, graph.Edge{To: g.Targets(100)[0]}) },
		"links to itself":         func(_ *Index, g *graph.Graph) { g.Replace(100, 0, graph.Edge{To: 100, Mask: 1}) },
		"twice":                   func(_ *Index, g *graph.Graph) { g.Replace(100, 0, graph.Edge{To: g.Targets(100)[1], Mask: 1}) },
		"there are only 300":      func(_ *Index, g *graph.Graph) { g.Replace(100, 0, graph.Edge{To: 300, Mask: 1}) },
		"the seeds are not among": func(ix *Index, _ *graph.Graph) { ix.store.SetSeeds(nil) },
	} {
		ix := mustBuild(t, b, Options{M: 8, EfConstruction: 20})
		succeed(t, ix.Verify())
		spoil(ix, ix.store.Graph())
		if err := ix.Verify(); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
