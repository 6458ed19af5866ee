package graph

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// An entry packs a distance, a node and a flag so that entries order as integers by (distance, node).
type entry uint64

const expanded entry = 1

// distanceShift leaves 30 bits for the node, and the top bit clear, as kernel.MaxKey demands.
const distanceShift = 31

func newEntry(node uint32, distance float32) entry {
	return entry(kernel.Ordered(distance))<<distanceShift | entry(node)<<1
}

func (e entry) node() uint32          { return uint32(e) << 1 >> 2 }
func (e entry) distance() float32     { return kernel.FromOrdered(uint32(e >> distanceShift)) }
func (e entry) ties(other entry) bool { return e>>distanceShift == other>>distanceShift }

// maxSorted is the largest pool that is kept as a sorted array. Beyond it, moving entries costs more than
// a heap's scattered steps.
const maxSorted = 1024

// pool holds the nearest answers so far, and knows which node to expand next.
//
// A small pool is the paper's candidate heap and result heap in one sorted array. A large pool is the two
// heaps. Nodes that are no answers can be any number, so they always wait in the candidate heap.
type pool struct {
	size    int     // answers that are kept
	width   int     // how many of the nearest answers are expanded
	maxTies int     // answers at one distance
	bound   float32 // only a distance below it can enter
	// scorer, if set, tells copies from other ties, so that they enter only among the first maxTies answers.
	scorer *space.Scorer

	entries []entry // the answers of a small pool; its spare capacity holds greater entries, in order
	cursor  int     // all entries before it are expanded

	waiting  heap            // unexpanded nodes that are not in entries
	farthest heap            // the answers of a large pool, with their bits inverted
	ties     map[float32]int // how many of them have each distance
}

func (p *pool) reset(size, width, maxTies int) {
	p.size, p.width, p.maxTies, p.bound = size, width, maxTies, float32(math.Inf(1))
	p.entries, p.cursor, p.waiting, p.farthest = p.entries[:0], 0, p.waiting[:0], p.farthest[:0]
	if p.large() {
		if p.ties == nil {
			p.ties = map[float32]int{}
		}
		clear(p.ties)
		return
	}
	room := kernel.Resize(p.entries, groupsBeyond(size))
	for i := range room {
		room[i] = kernel.MaxKey
	}
	p.entries = room[:0]
}

// groupsBeyond returns the least multiple of kernel.KeyGroup above n.
func groupsBeyond(n int) int { return n&^(kernel.KeyGroup-1) + kernel.KeyGroup }

func (p *pool) large() bool { return p.size > maxSorted }

// len returns the number of answers.
func (p *pool) len() int { return max(len(p.entries), len(p.farthest)) }

// insert adds an answer, unless the pool is full of nearer ones.
func (p *pool) insert(e entry) {
	if p.large() {
		p.insertLarge(e)
		return
	}
	n := len(p.entries)
	room := p.entries[:groupsBeyond(n)]
	at := kernel.InsertSorted(room, e)
	if at >= p.size {
		return
	}
	if at > 0 && room[at-1].ties(e) || at < n && room[at+1].ties(e) {
		// Ties are rare, so it is cheaper to take such an entry out again than to look first.
		copy(room[at:], room[at+1:])
		if room[len(room)-1] = kernel.MaxKey; p.crowded(e, at) {
			return
		}
		kernel.InsertSorted(room, e)
	}
	p.entries, p.cursor = room[:min(n+1, p.size)], min(p.cursor, at)
	if n+1 >= p.size {
		p.bound = room[p.size-1].distance()
	}
}

// crowded handles an entry that ties with others, unless there is room for it. Of maxTies answers at one
// distance the lowest nodes stay. Copies would otherwise fill the pool, and leave the walk no way round them.
func (p *pool) crowded(e entry, at int) bool {
	first, end := at, at
	for first > 0 && p.entries[first-1].ties(e) {
		first--
	}
	for end < len(p.entries) && p.entries[end].ties(e) {
		end++
	}
	if end-first < p.maxTies {
		return end >= p.maxTies && p.scorer != nil && p.scorer.Copies(e.node(), p.entries[first].node())
	}
	if at < end {
		copy(p.entries[at+1:end], p.entries[at:])
		p.entries[at] = e
		p.cursor = min(p.cursor, at)
	}
	return true
}

func (p *pool) insertLarge(e entry) {
	if e.distance() >= p.bound {
		return
	}
	if p.maxTies < p.size {
		if p.ties[e.distance()]++; p.ties[e.distance()] > p.maxTies {
			return
		}
	}
	p.waiting.push(e)
	if len(p.farthest) < p.size {
		p.farthest.push(^e)
	} else {
		p.farthest.replaceFirst(^e)
	}
	if len(p.farthest) == p.size {
		p.bound = (^p.farthest[0]).distance()
	}
}

// sorted returns the answers, nearest first.
func (p *pool) sorted() []entry {
	if p.large() {
		p.entries = p.entries[:0]
		for _, e := range p.farthest {
			p.entries = append(p.entries, ^e|expanded)
		}
		slices.Sort(p.entries)
	}
	return p.entries
}

// peek returns the nearest of the entries that is still to be expanded.
func (p *pool) peek() (e entry, ok bool) {
	for end := min(len(p.entries), p.width); p.cursor < end; p.cursor++ {
		if e := p.entries[p.cursor]; e&expanded == 0 {
			return e, true
		}
	}
	return 0, false
}

// pop returns the nearest node that is still to be expanded, and marks it as expanded.
func (p *pool) pop() (node uint32, ok bool) {
	e, ok := p.peek()
	if len(p.waiting) > 0 {
		if first := p.waiting[0]; first.distance() <= p.bound && (!ok || first < e) {
			p.waiting.dropFirst()
			return first.node(), true
		}
	}
	if ok {
		p.entries[p.cursor] |= expanded
	}
	return e.node(), ok
}
