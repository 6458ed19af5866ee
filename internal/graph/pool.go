package graph

import (
	"math"

	"github.com/hvq/hvq/internal/space"
)

// An entry packs a distance, a node and two flags so that entries order as integers by
// (distance, node).
type entry uint64

const (
	expanded entry = 1 << iota
	rejected       // a stepping stone that is no answer

	flagBits = iota
)

func newEntry(node uint32, distance float32) entry {
	return entry(math.Float32bits(distance))<<32 | entry(node)<<flagBits
}

func (e entry) node() uint32      { return uint32(e) >> flagBits }
func (e entry) distance() float32 { return math.Float32frombits(uint32(e >> 32)) }

// pool is the paper's candidate heap and result heap in one sorted array: the width nearest accepted
// nodes so far, and the rejected ones among them.
type pool struct {
	entries  []entry
	width    int
	maxTies  int // accepted entries at one distance
	accepted int
	cursor   int     // all entries before it are expanded
	bound    float32 // only a distance below it can enter
}

func (p *pool) reset(width, maxTies int) {
	*p = pool{entries: p.entries[:0], width: width, maxTies: maxTies, bound: float32(math.Inf(1))}
}

// insert adds an entry whose distance is below the bound, and returns its position.
func (p *pool) insert(e entry) int {
	entries := p.entries
	at := 0
	for n := len(entries); n > 0; n /= 2 {
		half := n / 2
		at += (n - half) & -space.Bit(entries[at+half] < e)
	}
	if at > 0 && entries[at-1]>>32 == e>>32 || at < len(entries) && entries[at]>>32 == e>>32 {
		if p.crowded(e, at) {
			return at
		}
	}
	entries = append(entries, 0)
	copy(entries[at+1:], entries[at:])
	entries[at] = e
	p.cursor = min(p.cursor, at)

	p.accepted += space.Bit(e&rejected == 0)
	if p.accepted >= p.width {
		last := len(entries) - 1
		for p.accepted > p.width || entries[last]&rejected != 0 {
			p.accepted -= space.Bit(entries[last]&rejected == 0)
			last--
		}
		entries = entries[:last+1]
		p.bound = entries[last].distance()
	}
	p.entries = entries
	return at
}

// crowded handles an entry whose distance maxTies accepted ones have already: the lowest nodes stay. Copies
// of one object would otherwise fill the pool, and leave the walk no way round them.
func (p *pool) crowded(e entry, at int) bool {
	first, end := at, at
	for first > 0 && p.entries[first-1]>>32 == e>>32 {
		first--
	}
	for end < len(p.entries) && p.entries[end]>>32 == e>>32 {
		end++
	}
	ties := 0
	for _, tie := range p.entries[first:end] {
		ties += space.Bit(tie&rejected == 0)
	}
	if ties < p.maxTies {
		return false
	}
	if at < end && (e|p.entries[end-1])&rejected == 0 {
		copy(p.entries[at+1:end], p.entries[at:])
		p.entries[at] = e
		p.cursor = min(p.cursor, at)
	}
	return true
}

// peek returns the nearest node that has not been expanded.
func (p *pool) peek() (node uint32, ok bool) {
	for ; p.cursor < len(p.entries); p.cursor++ {
		if e := p.entries[p.cursor]; e&expanded == 0 {
			return e.node(), true
		}
	}
	return 0, false
}

// pop is peek, and marks the node as expanded.
func (p *pool) pop() (node uint32, ok bool) {
	if node, ok = p.peek(); ok {
		p.entries[p.cursor] |= expanded
	}
	return node, ok
}
