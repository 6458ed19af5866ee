package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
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
	ix.publish(func() {
		for _, id := range ids {
			if node, ok := nodes[id]; ok {
				delete(nodes, id)
				ix.hide(node)
				deleted++
			}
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
}

// bypassHidden gives new edges to every node that links to a hidden one.
func (ix *Index) bypassHidden() {
	hidden := func(node uint32) bool { return !ix.live(node) }
	damaged := slices.DeleteFunc(ix.liveNodes(), func(node uint32) bool {
		return !slices.ContainsFunc(ix.graph.Targets(node), hidden)
	})
	edges := make([][]graph.Edge, graph.MaxBatch)
	for batch := range slices.Chunk(damaged, graph.MaxBatch) {
		par.All(len(ix.crew()), len(batch), func(w, i int) {
			edges[i] = ix.workers[w].bypass(batch[i], edges[i][:0])
		})
		ix.publish(func() {
			for i, node := range batch {
				ix.graph.Set(node, edges[i])
			}
		})
	}
}

// bypass appends a node's edges as chosen from its live neighbours and those of its hidden ones. If that
// leaves few, most of its surroundings are gone, and it looks on through hidden nodes.
func (w *worker) bypass(node uint32, edges []graph.Edge) []graph.Edge {
	ix := w.ix
	w.visited.Reset(len(ix.ids))
	w.visited.Add([]uint32{node})
	var live []uint32
	w.nodes = append(w.nodes[:0], node)
	for i, direct := 0, 0; i < len(w.nodes) && (i <= direct || len(live) < ix.opts.M); i++ {
		for _, next := range w.visited.AddNeighbours(ix.graph, w.nodes[i], graph.Always) {
			if ix.live(next) {
				live = append(live, next)
			} else {
				w.nodes = append(w.nodes, next)
			}
		}
		if i == 0 {
			direct = len(w.nodes) - 1
		}
	}
	w.beam.AimAtRow(&ix.space, node, 0.5)
	w.points = w.beam.AppendPoints(w.points[:0], live)
	return ix.parts.lastPrune()(&w.pruner, w.frontiers.order(w.points, len(w.points)), edges)
}

// compact moves the last live nodes into the places of the hidden ones, to which no edge leads any more.
func (ix *Index) compact() {
	live := ix.liveNodes()
	n := len(live)
	seeds := ix.parts.seeds(ix, live)
	ix.publish(func() {
		movedTo := graph.Range(0, len(ix.ids))
		from := uint32(n)
		for to := range uint32(n) {
			if ix.live(to) {
				continue
			}
			for !ix.live(from) {
				from++
			}
			ix.move(to, from)
			movedTo[from] = to
			from++
		}
		ix.space.E.Resize(n)
		ix.space.S.Resize(n)
		ix.graph.Resize(n)
		ix.ids = space.Resize(ix.ids, n)
		renumber := func(nodes []uint32) {
			for i, node := range nodes {
				nodes[i] = movedTo[node]
			}
		}
		for node := range uint32(n) {
			renumber(ix.graph.Targets(node))
		}
		renumber(seeds)
		ix.seeds, ix.hidden, ix.hiddenCount = seeds, nil, 0
	})
}

func (ix *Index) move(to, from uint32) {
	ix.space.E.Move(to, from)
	ix.space.S.Move(to, from)
	ix.graph.Move(to, from)
	ix.ids[to] = ix.ids[from]
	if byID := ix.nodeOf.byID; byID != nil {
		byID[ix.ids[to]] = to
	}
}
