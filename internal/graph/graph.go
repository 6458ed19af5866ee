// Package graph holds what every graph index here shares: flat link storage, the beam search with its
// visited set, reranking, and the schedule of a parallel build.
package graph

import (
	"fmt"

	"github.com/hvq/hvq/internal/kernel"
)

// Always is the mask of an edge that is active at every α.
const Always = ^uint32(0)

// Edge is a link with the mask of the α at which it is active.
type Edge struct{ To, Mask uint32 }

// Graph stores each node's edges in a row of fixed size: their number, Cap targets and, if the graph
// is Masked, Cap masks.
type Graph struct {
	Words  []uint32
	Cap    int
	Masked bool
	// RowOf, if set, maps a node to its row, for a graph over a few of the objects.
	RowOf []uint32
}

// New returns a graph of n nodes without edges.
func New(n, capacity int, masked bool) *Graph {
	g := &Graph{Cap: capacity, Masked: masked}
	g.Words = kernel.Alloc[uint32](n * g.Stride())
	return g
}

// Stride returns the number of words in a row.
func (g *Graph) Stride() int {
	if g.Masked {
		return 1 + 2*g.Cap
	}
	return 1 + g.Cap
}

// Len returns the number of rows.
func (g *Graph) Len() int { return len(g.Words) / g.Stride() }

// Bytes returns the size of the rows.
func (g *Graph) Bytes() int64 { return 4 * int64(len(g.Words)) }

// Edges returns the number of edges.
func (g *Graph) Edges() int64 {
	var sum int64
	for i := 0; i < len(g.Words); i += g.Stride() {
		sum += int64(g.Words[i])
	}
	return sum
}

func (g *Graph) row(node uint32) []uint32 {
	if g.RowOf != nil {
		node = g.RowOf[node]
	}
	stride := g.Stride()
	return g.Words[int(node)*stride:][:stride]
}

// Prefetch starts loading a node's edges.
func (g *Graph) Prefetch(node uint32) { kernel.PrefetchRow(g.row(node)) }

// Targets returns the nodes that a node links to. The slice is the graph's own.
func (g *Graph) Targets(node uint32) []uint32 {
	row := g.row(node)
	return row[1 : 1+row[0]]
}

// Masks returns the masks that go with Targets in a Masked graph. The slice is the graph's own.
func (g *Graph) Masks(node uint32) []uint32 {
	row := g.row(node)
	return row[1+g.Cap:][:row[0]]
}

// Append adds an edge to a node, unless its row is full.
func (g *Graph) Append(node uint32, e Edge) bool {
	row := g.row(node)
	n := int(row[0])
	if n == g.Cap {
		return false
	}
	row[0]++
	row[1+n] = e.To
	if g.Masked {
		row[1+g.Cap+n] = e.Mask
	}
	return true
}

// Set replaces a node's edges by at most Cap others.
func (g *Graph) Set(node uint32, edges []Edge) {
	clear(g.row(node))
	for _, e := range edges {
		g.Append(node, e)
	}
}

// Move copies one node's edges over another's.
func (g *Graph) Move(to, from uint32) { copy(g.row(to), g.row(from)) }

// SetLen sets the number of rows, within the capacity of Words. New rows hold whatever was there.
func (g *Graph) SetLen(n int) { g.Words = g.Words[:n*g.Stride()] }

// WithCap returns a copy of a Masked graph with another capacity, and room for more nodes. Edges beyond the
// capacity are lost.
func (g *Graph) WithCap(capacity int) *Graph {
	c := &Graph{Cap: capacity, Masked: true}
	c.Words = kernel.AllocWithRoom[uint32](g.Len() * c.Stride())
	for node := range uint32(g.Len()) {
		row := c.row(node)
		row[0] = uint32(copy(row[1:1+capacity], g.Targets(node)))
		copy(row[1+capacity:], g.Masks(node))
	}
	return c
}

// Check reports whether every row is well formed and links only to nodes below n.
func (g *Graph) Check(n int) error {
	stride := g.Stride()
	if len(g.Words)%stride != 0 {
		return fmt.Errorf("%d words are no whole rows of %d", len(g.Words), stride)
	}
	for i := 0; i < len(g.Words); i += stride {
		count := g.Words[i]
		if count > uint32(g.Cap) {
			return fmt.Errorf("node %d has %d edges, more than %d", i/stride, count, g.Cap)
		}
		for _, to := range g.Words[i+1:][:count] {
			if to >= uint32(n) {
				return fmt.Errorf("node %d links to %d, but there are only %d", i/stride, to, n)
			}
		}
	}
	return nil
}
