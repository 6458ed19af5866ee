// Package nearby finds where a search starts in a modality of few dimensions, such as a location.
//
// There a node has few edges and all are short, so a walk from the seeds takes many steps, each of which waits for
// memory. A k-d tree leads to the query's surroundings without scoring any object.
package nearby

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

const (
	maxDim      = 8  // beyond it a leaf is hardly nearer than a seed
	sampleShare = 8  // a tree holds one node in this many
	maxLeaf     = 16 // nodes
)

// Trees holds a tree for each modality of few dimensions. It is not saved, and only suggests where a walk starts, so
// it may lag behind the writes. The zero value plants its trees on first use.
type Trees struct {
	trees objects.Derived[[]*tree]
}

// Refresh plants the trees anew, ahead of the searches. It is for the store's writer.
func (t *Trees) Refresh(s *objects.Store) { t.trees.Replace(s, plant(s)) }

// Append appends some live nodes that lie near the query, for each tree whose modality has weight.
func (t *Trees) Append(nodes []uint32, s *objects.Store, q *space.Query) []uint32 {
	for _, tree := range t.trees.Get(s, plant) {
		if q.Weights[tree.modality] != 0 {
			nodes = s.AppendLive(nodes, tree.leaf(q.Rows[tree.modality])...)
		}
	}
	return nodes
}

// A tree halves its nodes again and again, each time along the axis on which they spread most.
type tree struct {
	modality int
	nodes    []uint32
	cuts     []cut // the halves of cuts[i] are cut by cuts[2i+1] and cuts[2i+2]
}

type cut struct {
	axis int32
	at   float32
}

func plant(s *objects.Store) (trees []*tree) {
	for modality, m := range s.Space().Modalities {
		if m.Dim > maxDim {
			continue
		}
		t := &tree{modality: modality}
		for node := range uint32(s.Len()) {
			if kernel.Hash(uint64(node))%sampleShare == 0 && s.Live(node) {
				t.nodes = append(t.nodes, node)
			}
		}
		m.Verify(t.nodes)
		if t.nodes = m.Present(t.nodes); len(t.nodes) > maxLeaf {
			t.cuts = make([]cut, 2*len(t.nodes)/maxLeaf+1)
			t.divide(m, t.nodes, 0, make([]placed, len(t.nodes)))
			trees = append(trees, t)
		}
	}
	return trees
}

// placed is a node with its value on one axis.
type placed struct {
	node uint32
	at   float32
}

func (t *tree) divide(m *space.Modality, nodes []uint32, i int, scratch []placed) {
	if len(nodes) <= maxLeaf {
		return
	}
	axis, line := widestAxis(m, nodes), scratch[:len(nodes)]
	for j, node := range nodes {
		line[j] = placed{node, m.Row(node)[axis]}
	}
	slices.SortFunc(line, func(a, b placed) int { return cmp.Compare(a.at, b.at) })
	for j, p := range line {
		nodes[j] = p.node
	}
	half := len(nodes) / 2
	t.cuts[i] = cut{axis: int32(axis), at: line[half-1].at/2 + line[half].at/2}
	t.divide(m, nodes[:half], 2*i+1, scratch)
	t.divide(m, nodes[half:], 2*i+2, scratch)
}

func widestAxis(m *space.Modality, nodes []uint32) (widest int) {
	var low, high [maxDim]float32
	copy(low[:], m.Row(nodes[0]))
	high = low
	for _, node := range nodes {
		for axis, x := range m.Row(node) {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
	}
	for axis := range m.Dim {
		if high[axis]-low[axis] > high[widest]-low[widest] {
			widest = axis
		}
	}
	return widest
}

// leaf returns the nodes of the cell that holds v.
func (t *tree) leaf(v []float32) []uint32 {
	nodes := t.nodes
	for i := 0; len(nodes) > maxLeaf; {
		if c, half := t.cuts[i], len(nodes)/2; v[c.axis] < c.at {
			nodes, i = nodes[:half], 2*i+1
		} else {
			nodes, i = nodes[half:], 2*i+2
		}
	}
	return nodes
}
