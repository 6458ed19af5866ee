package deg

import (
	"context"
	"slices"

	"github.com/hvq/hvq/internal/graph"
)

// Delete removes the objects with these ids, and returns how many there were. Searches stop returning them
// at once. The graph is repaired and their space reclaimed once a 32nd of the index has changed, and by Save.
func (ix *Index) Delete(ids ...uint64) (deleted int, err error) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	if err := ix.own(); err != nil {
		return 0, err
	}
	nodes := ix.nodes()
	ix.publishInSteps(func(pause func()) {
		for _, id := range ids {
			if node, ok := nodes[id]; ok {
				delete(nodes, id)
				ix.hide(node)
				deleted++
			}
			pause()
		}
	})
	ix.unsettled += deleted
	ix.settleIfDue()
	return deleted, nil
}

// settleIfDue spreads the cost of settle, which reads the whole graph, over many changes.
func (ix *Index) settleIfDue() {
	if 32*ix.unsettled >= len(ix.ids) {
		ix.settle()
	}
}

// settle removes the hidden nodes and makes all others reachable. It does nothing if nothing has changed.
func (ix *Index) settle() {
	if ix.unsettled == 0 {
		return
	}
	asPublished := ix.opts.Preset == PresetPaper && ix.unsettled == len(ix.ids)
	if ix.hiddenCount > 0 {
		ix.bypassHidden()
		ix.compact()
	}
	ix.publish(func() { ix.hidden = nil })
	ix.ringCopies(0)
	ix.refreshCategories()
	if !asPublished {
		ix.placeOutposts()
	}
	ix.connect()
	if ix.parts.reseed != nil {
		seeds := ix.parts.reseed(ix)
		ix.publish(func() { ix.seeds = seeds })
		ix.connect()
	}
	ix.unsettled = 0
	ix.workers = nil // their scratch space has grown with the largest write
}

// bypassHidden gives new edges to every node that links to a hidden one.
func (ix *Index) bypassHidden() {
	damaged := slices.DeleteFunc(ix.liveNodes(), func(node uint32) bool {
		return !slices.ContainsFunc(ix.graph.Targets(node), ix.isHidden)
	})
	ix.rewire(context.Background(), damaged, (*worker).bypass)
}

// bypass chooses a node's edges from its live neighbours and those of its hidden ones. If that leaves few,
// most of its surroundings are gone, and it looks on through hidden nodes.
func (w *worker) bypass(node uint32) {
	ix := w.ix
	w.visited.Reset(len(ix.ids))
	through := slices.Clone(w.visited.Add([]uint32{node}))
	w.nodes = w.nodes[:0]
	for i, direct := 0, 0; i < len(through) && (i <= direct || len(w.nodes) < ix.opts.M); i++ {
		for _, next := range w.visited.AddNeighbours(ix.graph, through[i], graph.Always) {
			if ix.live(next) {
				w.nodes = append(w.nodes, next)
			} else {
				through = append(through, next)
			}
		}
		if i == 0 {
			direct = len(through) - 1
		}
	}
	w.chooseEdges(node, w.nodes, ix.parts.lastPrune())
}
