package deg

import (
	"math/bits"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
	"github.com/hvq/hvq/internal/table"
)

// eligible says which objects may be the hits of one search. The filter gives a set of nodes, or a few ids. Its function
// and the query's limits have to be asked about each of those.
type eligible struct {
	store    *table.Table
	filtered bool
	few      *idList
	passing  // unless there are few
	limits   []space.Ball

	count       int // exact, unless something has to be asked
	askingLines int // what it costs to ask about all nodes of the set
	batch       []uint32
}

func (e *eligible) set(store *table.Table, r *request) (err error) {
	e.store, e.filtered, e.few = store, r.Filter != nil || len(r.Within) > 0, r.Filter.few()
	e.limits, e.passing = slices.Grow(e.limits[:0], len(r.Within))[:len(r.Within)], passing{}
	lines := 0
	for i, limit := range r.Within {
		at := store.Space().Find(limit.Name)
		lines += e.limits[i].Aim(store.Space().Modalities[at], r.point.Rows[at], limit.Distance)
	}
	if e.few != nil {
		e.count, e.askingLines = len(e.few.sorted), 0
		return nil
	}
	if e.passing, err = r.Filter.passing(store); err != nil {
		return err
	}
	e.count, e.askingLines = e.nodes.Count, e.nodes.Count*(lines+kernel.Bit(e.allow != nil))
	if e.askingLines > 0 && !r.Exact {
		e.count = e.estimateCount()
	}
	return nil
}

func (e *eligible) estimateCount() int {
	n := e.store.Len()
	samples, count := min(128, n/8), 0
	for i := range uint64(samples) {
		count += kernel.Bit(e.has(uint32(kernel.Hash(i) % uint64(n))))
	}
	return int(int64(count) * int64(n) / int64(max(1, samples)))
}

// share returns about how many of the live objects are eligible. It is above 0.
func (e *eligible) share() float64 {
	return min(1, float64(e.count+1)/float64(e.store.LiveCount()+1))
}

func (e *eligible) has(node uint32) bool {
	if !e.listed(node) || e.allow != nil && !e.allow(e.store.ID(node)) {
		return false
	}
	for i := range e.limits {
		if !e.limits[i].Has(node) {
			return false
		}
	}
	return true
}

// listed reports whether a node is in the filter's set, or has one of its few ids.
func (e *eligible) listed(node uint32) bool {
	if e.few == nil {
		return e.nodes.Has(node)
	}
	return e.few.Passes(e.store, node) && e.store.Live(node)
}

// each calls use with all eligible nodes, some at a time.
func (e *eligible) each(use func(nodes []uint32)) {
	const words = 64
	e.batch = e.batch[:0]
	if e.few != nil {
		for _, id := range e.few.sorted {
			if node, ok := e.store.Node(id); ok {
				e.batch = append(e.batch, node)
			}
		}
		use(e.asked(e.batch))
		return
	}
	for first := 0; first < len(e.nodes.Words); first += words {
		e.batch = e.batch[:0]
		for i, word := range e.nodes.Words[first:min(first+words, len(e.nodes.Words))] {
			for ; word != 0; word &= word - 1 {
				e.batch = append(e.batch, uint32(64*(first+i)+bits.TrailingZeros64(word)))
			}
		}
		use(e.asked(e.batch))
	}
}

// asked returns the nodes that the function and the limits pass. It overwrites its argument.
func (e *eligible) asked(nodes []uint32) []uint32 {
	if e.allow != nil {
		nodes = slices.DeleteFunc(nodes, func(node uint32) bool { return !e.allow(e.store.ID(node)) })
	}
	for i := range e.limits {
		nodes = e.limits[i].Keep(nodes)
	}
	return nodes
}
