package baselines

import (
	"time"

	"github.com/dhconnelly/rtreego"

	"github.com/hvq/hvq/internal/space"
)

// rtreego prunes a node's children once, before it visits any of them, so narrow nodes search fastest.
const rtreeFanout = 8

// rtree is a bulk-loaded R-tree over one modality. It finds exact neighbours.
type rtree struct {
	tree *rtreego.Rtree
	cost Stats
}

// located is an object in the tree.
type located struct {
	modality *space.Modality
	row      uint32
}

// Bounds uses ToRect because NewRect refuses a rectangle without extent.
func (l *located) Bounds() rtreego.Rect {
	return appendPoint(make(rtreego.Point, 0, 3), l.modality.Row(l.row)).ToRect(0)
}

func appendPoint(p rtreego.Point, v []float32) rtreego.Point {
	for _, x := range v {
		p = append(p, float64(x))
	}
	return p
}

func buildRTree(m *space.Modality) *rtree {
	start := time.Now()
	objects, handles := make([]located, m.Len()), make([]rtreego.Spatial, m.Len())
	for i := range objects {
		objects[i] = located{modality: m, row: uint32(i)}
		handles[i] = &objects[i]
	}
	tree := rtreego.NewTree(m.Dim, rtreeFanout/2, rtreeFanout, handles...)

	// The library hides its nodes, so the size is reckoned from its types, as if all nodes were full.
	const objectBytes, entryBytes, nodeBytes = 16, 72, 48
	n, entry := int64(m.Len()), int64(entryBytes+2*8*m.Dim)
	bytes := n*(objectBytes+entry) + n/(rtreeFanout-1)*(nodeBytes+entry)
	return &rtree{tree: tree, cost: Stats{BuildTime: time.Since(start), Bytes: bytes}}
}

// rtreeSearcher serves one goroutine.
type rtreeSearcher struct {
	tree    *rtreego.Rtree
	point   rtreego.Point
	counter []rtreego.Filter
	scored  int
}

func (t *rtree) newSearcher() *rtreeSearcher {
	s := &rtreeSearcher{tree: t.tree}
	s.counter = append(s.counter, func([]rtreego.Spatial, rtreego.Spatial) (refuse, abort bool) {
		s.scored++
		return false, false
	})
	return s
}

// appendNearest appends the k rows nearest to v. The count is a lower bound: the library shows only
// the objects that were among the best k when it met them.
func (s *rtreeSearcher) appendNearest(rows []uint32, v []float32, k int) (_ []uint32, scored int) {
	s.point, s.scored = appendPoint(s.point[:0], v), 0
	for _, object := range s.tree.NearestNeighbors(k, s.point, s.counter...) {
		rows = append(rows, object.(*located).row)
	}
	return rows, s.scored
}
