package starts

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// longest is the one cell of a vector under the inner product: its rows of over twice the usual length, longest first.
// They are answers to queries far from them, in this vector and in all others.
type longest struct {
	nodes   []uint32
	covered int
}

func byLength(m *space.Modality, nodes []uint32) longest {
	nodes = slices.DeleteFunc(nodes, func(node uint32) bool { return m.Lengths[node] <= 2*m.TypicalLength() })
	slices.SortStableFunc(nodes, func(a, b uint32) int { return cmp.Compare(m.Lengths[b], m.Lengths[a]) })
	return longest{slices.Clone(nodes), m.Len()}
}

func (l longest) cost(ef int) int { return min(len(l.nodes), valuesPerEf*ef) }

// offer adds the newer rows that are as long.
func (l longest) offer(e *Entrance, modality int) {
	m := e.store.Space().Modalities[modality]
	e.nodes = e.store.AppendLive(e.nodes, l.nodes[:l.cost(e.ef)]...)
	least := 2 * m.TypicalLength()
	if len(e.nodes) > 0 && l.cost(e.ef) < len(l.nodes) {
		least = m.Lengths[e.nodes[len(e.nodes)-1]]
	}
	for node := l.covered; node < len(m.Lengths); node++ {
		if m.Lengths[node] > least {
			e.nodes = e.store.AppendLive(e.nodes, uint32(node))
		}
	}
}
