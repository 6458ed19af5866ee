package deg

import (
	"slices"
	"sync"

	"github.com/hvq/hvq/internal/graph"
)

// lazyNodes maps the ids of live objects to their nodes. It is filled on first use, since building, opening
// and plain searching do without it.
type lazyNodes struct {
	once sync.Once
	byID map[uint64]uint32
}

// nodes returns the map from ids to nodes. The caller holds writer or mu, and mu to change the map.
func (ix *Index) nodes() map[uint64]uint32 {
	ix.nodeOf.once.Do(func() { ix.nodeOf.byID = ix.mapNodes() })
	return ix.nodeOf.byID
}

func (ix *Index) mapNodes() map[uint64]uint32 {
	byID := make(map[uint64]uint32, ix.liveCount())
	for _, node := range ix.liveNodes() {
		byID[ix.ids[node]] = node
	}
	return byID
}

// shrinkNodes makes the map afresh, since a map keeps the memory of its deleted keys.
func (ix *Index) shrinkNodes() {
	byID := ix.mapNodes()
	ix.publish(func() {
		if ix.nodeOf.byID != nil {
			ix.nodeOf.byID = byID
		}
	})
}

func (ix *Index) live(node uint32) bool { return ix.hidden == nil || !ix.hidden[node] }

func (ix *Index) isHidden(node uint32) bool { return !ix.live(node) }

func (ix *Index) liveCount() int { return len(ix.ids) - ix.hiddenCount }

func (ix *Index) liveNodes() []uint32 {
	return slices.DeleteFunc(graph.Range(0, len(ix.ids)), ix.isHidden)
}

// hide takes a node out of the answers. The caller holds mu.
func (ix *Index) hide(node uint32) {
	ix.hidden = append(ix.hidden, make([]bool, len(ix.ids)-len(ix.hidden))...)
	ix.hidden[node] = true
	ix.hiddenCount++
}

// hideFrom hides the new nodes from first on. The caller holds mu.
func (ix *Index) hideFrom(first int) {
	ix.hidden = append(ix.hidden, make([]bool, first-len(ix.hidden))...)
	ix.hidden = append(ix.hidden, slices.Repeat([]bool{true}, len(ix.ids)-first)...)
	ix.hiddenCount += len(ix.ids) - first
}

// reveal makes a newly linked node an answer, in place of any other with its id. The caller holds mu, and
// has called nodes if there may be another.
func (ix *Index) reveal(node uint32) {
	if byID := ix.nodeOf.byID; byID != nil {
		if old, ok := byID[ix.ids[node]]; ok {
			ix.hide(old)
		}
		byID[ix.ids[node]] = node
	}
	ix.hidden[node] = false
	ix.hiddenCount--
}

// Len returns the number of objects.
func (ix *Index) Len() int {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	return ix.liveCount()
}

// Contains reports whether the index holds an object with this id.
func (ix *Index) Contains(id uint64) bool {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	_, ok := ix.nodes()[id]
	return ok
}
