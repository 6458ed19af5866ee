package graph

import "slices"

// Visited is a set of nodes. It takes a bit for each, so that it stays in the cache while vectors
// stream through, and lists its members, so that emptying it costs no more than filling it did.
type Visited struct {
	bits    []uint64
	members []uint32
	active  []uint32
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

// AddNeighbours is Add for the targets of those edges of a node whose masks meet active.
func (v *Visited) AddNeighbours(g *Graph, node uint32, active uint64) []uint32 {
	row := g.row(node)
	targets := row[1 : 1+row[0]]
	if g.MaskWords == 0 {
		return v.Add(targets)
	}
	if len(v.active) < 2*len(targets) {
		v.active = make([]uint32, 2*g.Cap)
	}
	// An edge that is picked for both words is added once.
	picked, n := v.active, 0
	for word := range g.MaskWords {
		wanted := uint32(active >> (32 * word))
		if wanted == 0 {
			continue
		}
		masks := row[1+(1+word)*g.Cap:][:len(targets)]
		for i, to := range targets {
			picked[n] = to
			n += int((uint64(masks[i]&wanted) + 1<<32 - 1) >> 32)
		}
	}
	return v.Add(picked[:n])
}
