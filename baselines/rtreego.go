package baselines

import (
	"time"

	"github.com/dhconnelly/rtreego"

	"github.com/hvq/hvq/internal/space"
)

// rtreego prunes a node's children once, before it visits any of them, so narrow nodes search fastest.
const rtreegoFanout = 8

// rtreegoTree is the R-tree of EngineCoder, which stands for what libraries offer. It finds exact neighbours.
type rtreegoTree struct {
	tree *rtreego.Rtree
	cost Stats
}

// rtreegoObject is an object in the tree.
type rtreegoObject struct {
	modality *space.Modality
	row      uint32
}

// Bounds uses ToRect because NewRect refuses a rectangle without extent.
func (l *rtreegoObject) Bounds() rtreego.Rect {
	return appendPoint(make(rtreego.Point, 0, 3), l.modality.Row(l.row)).ToRect(0)
}

func appendPoint(p rtreego.Point, v []float32) rtreego.Point {
	for _, x := range v[:min(len(v), treeDim)] {
		p = append(p, float64(x))
	}
	return p
}

func buildRtreego(m *space.Modality) *rtreegoTree {
	start := time.Now()
	rows, dim := presentRows(m), min(m.Dim, treeDim)
	objects, handles := make([]rtreegoObject, len(rows)), make([]rtreego.Spatial, len(rows))
	for i, row := range rows {
		objects[i] = rtreegoObject{modality: m, row: row}
		handles[i] = &objects[i]
	}
	tree := rtreego.NewTree(dim, rtreegoFanout/2, rtreegoFanout, handles...)

	// The library hides its nodes, so the size is reckoned from its types, as if all nodes were full.
	const objectBytes, entryBytes, nodeBytes = 16, 72, 48
	n, entry := int64(len(rows)), int64(entryBytes+2*8*dim)
	bytes := n*(objectBytes+entry) + n/(rtreegoFanout-1)*(nodeBytes+entry)
	return &rtreegoTree{tree: tree, cost: Stats{BuildTime: time.Since(start), Bytes: bytes}}
}

// rtreegoSearcher serves one goroutine.
type rtreegoSearcher struct {
	tree    *rtreego.Rtree
	point   rtreego.Point
	counter []rtreego.Filter
	scored  int
}

func (t *rtreegoTree) stats() Stats { return t.cost }

func (t *rtreegoTree) newSearcher() treeSearcher {
	s := &rtreegoSearcher{tree: t.tree}
	s.counter = append(s.counter, func([]rtreego.Spatial, rtreego.Spatial) (refuse, abort bool) {
		s.scored++
		return false, false
	})
	return s
}

// appendNearest appends the k rows nearest to v. The count is a lower bound: the library shows only
// the objects that were among the best k when it met them.
func (s *rtreegoSearcher) appendNearest(rows []uint32, v []float32, k int) (_ []uint32, scored int) {
	s.point, s.scored = appendPoint(s.point[:0], v), 0
	for _, object := range s.tree.NearestNeighbors(k, s.point, s.counter...) {
		rows = append(rows, object.(*rtreegoObject).row)
	}
	return rows, s.scored
}
