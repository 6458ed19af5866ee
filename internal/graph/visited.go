package graph

import "slices"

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
	} else {
		for _, node := range v.members {
			v.bits[node>>6] = 0
		}
	}
	v.members = v.members[:0]
}

// Add adds nodes and returns those that were new. The result is valid until Reset.
func (v *Visited) Add(nodes []uint32) []uint32 {
	start := len(v.members)
	members, bits := slices.Grow(v.members, len(nodes))[:start+len(nodes)], v.bits
	n := start
	for _, node := range nodes {
		word := bits[node>>6]
		bits[node>>6] = word | 1<<(node&63)
		members[n] = node
		n += int(^word >> (node & 63) & 1)
	}
	v.members = members[:n]
	return members[start:n]
}

// Room returns a number that all nodes which the set can hold are below.
func (v *Visited) Room() int { return 64 * len(v.bits) }

// Has reports whether the set holds a node.
func (v *Visited) Has(node uint32) bool { return v.bits[node>>6]>>(node&63)&1 != 0 }
