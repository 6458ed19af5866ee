package table

import (
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/memory"
)

// Compact moves the last live nodes into the free ones, and gives back the memory that this frees. There are neither
// tombstones nor newcomers.
func (t *Table) Compact() error {
	if len(t.free) == 0 {
		return nil
	}
	if err := t.reserve(t.columns(), t.Len()); err != nil {
		return err
	}
	// Each node of the tail has a list of those that link to it, which grows by doubling.
	if err := memory.Check("the moves of a compaction", int64(len(t.free))*24+int64(min(len(t.free), t.live.Count))*8*int64(t.m)); err != nil {
		return err
	}
	t.untrack()
	sources := t.sourcesOfTail()
	t.publishInSteps(func(pause func()) { t.fillHoles(sources, pause) })
	t.Publish(func() {
		t.setLen(t.live.Count)
		t.noteLengths()
		t.free = nil
		t.memberships++
	})
	t.tidyAttributes(true)
	_ = t.reserve(t.columns(), t.Len()) // where there is no room for a smaller copy, the larger stays
	return nil
}

// sourcesOfTail returns the live nodes that link to each node from LiveCount on.
func (t *Table) sourcesOfTail() [][]uint32 {
	n := uint32(t.live.Count)
	sources := make([][]uint32, len(t.free))
	for _, from := range t.LiveNodes() {
		for _, to := range t.graph.Targets(from) {
			if to >= n {
				sources[to-n] = append(sources[to-n], from)
			}
		}
	}
	return sources
}

// fillHoles moves the live nodes of the tail to the free places before it. Each takes the edges that lead to
// it along, so the table is whole at every pause.
func (t *Table) fillHoles(sources [][]uint32, pause func()) {
	n, holes, columns := uint32(t.live.Count), t.free, t.columns()
	placeOf := graph.Range(int(n), t.Len()) // where each node of the tail is
	for i, node := range placeOf {
		if !t.Live(node) {
			continue
		}
		hole := holes[0]
		holes, placeOf[i] = holes[1:], hole
		t.withdraw(node)
		for _, col := range columns {
			col.Move(hole, node)
		}
		t.died[node] = vacant
		t.enrol(hole)
		for _, source := range sources[i] {
			if source >= n {
				source = placeOf[source-n]
			}
			replace(t.graph.Targets(source), node, hole)
			t.edges.Changed(source)
		}
		replace(t.seeds, node, hole)
		pause()
	}
}

func replace(nodes []uint32, old, with uint32) {
	for i, node := range nodes {
		if node == old {
			nodes[i] = with
		}
	}
}
