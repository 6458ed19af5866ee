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
	accepted int
	cursor   int     // all entries before it are expanded
	bound    float32 // only a distance below it can enter
}

func (p *pool) reset(width int) {
	*p = pool{entries: p.entries[:0], width: width, bound: float32(math.Inf(1))}
}

// insert adds an entry whose distance is below the bound, and returns its position.
func (p *pool) insert(e entry) int {
	entries := p.entries
	at := 0
	for n := len(entries); n > 0; n /= 2 {
		half := n / 2
		at += (n - half) & -space.Bit(entries[at+half] < e)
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
