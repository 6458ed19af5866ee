package graph

import (
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// Visited is a set of nodes. It takes a bit for each, so that it stays in the cache while vectors
// stream through, and lists its members, so that emptying it costs no more than filling it did.
type Visited struct {
	bits    []uint64
	members []uint32
}

// Reset empties the set and makes room for the nodes below n.
func (v *Visited) Reset(n int) {
	if words := (n + 63) / 64; words > len(v.bits) {
		v.bits = make([]uint64, words+words/8)
	} else if words := len(v.bits); words < 4*len(v.members) {
		clear(v.bits)
	} else {
		for _, node := range v.members {
			v.bits[node>>6] = 0
		}
	}
	v.members = v.members[:0]
}

// Add adds nodes and returns those that were new. The result is valid until Reset.
func (v *Visited) Add(nodes []uint32) []uint32 { return v.addAndFetch(nodes, nil) }

// addAndFetch is Add that starts loading the nodes' sketches, if it is given any.
func (v *Visited) addAndFetch(nodes []uint32, sketches []byte) []uint32 {
	start := len(v.members)
	members := slices.Grow(v.members, len(nodes))
	v.members = members[:start+kernel.Mark(members[start:start+len(nodes)], v.bits, nodes, sketches)]
	return v.members[start:]
}
