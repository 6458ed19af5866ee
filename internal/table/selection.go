package table

// Sets of live nodes that follow the table's writes. The table lists the nodes whose state or attributes have changed lately,
// and a selection that has fallen behind judges only those again.

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/hvq/hvq/internal/nodeset"
)

// A history lists the nodes that were last touched: whose state or attributes changed. Each touch makes a new version.
type history struct {
	first uint64 // the version before nodes[0] was touched
	nodes []uint32
}

func (h *history) version() uint64 { return h.first + uint64(len(h.nodes)) }

// next returns a history from which no selection can catch up.
func (h *history) next() history { return history{first: h.version() + 1} }

// touch belongs within Publish.
func (c *content) touch(node uint32) {
	// Judging one node costs as much as judging some dozens in a pass over all, so a longer history would save nothing.
	h, kept := &c.history, 1024+c.Len()/32
	if dropped := len(h.nodes) - kept; dropped >= kept {
		h.first, h.nodes = h.first+uint64(dropped), append(h.nodes[:0], h.nodes[dropped:]...)
	}
	h.nodes = append(h.nodes, node)
}

// LiveSet returns all live nodes, for reading.
func (c *content) LiveSet() *nodeset.Set { return &c.live }

// A Selector judges nodes by their ids and attributes. What it says of a node that is not live does not matter.
type Selector interface {
	// Fill sets the bits of the nodes that pass, in words that are zero and cover the live nodes.
	Fill(t *Table, words []uint64)
	Passes(t *Table, node uint32) bool
}

// A Selection keeps the live nodes of one table that pass a selector. The zero value is ready for use.
type Selection struct {
	updating sync.Mutex
	version  atomic.Uint64 // of the set, plus 1
	selector Selector
	set      nodeset.Set
}

// Get returns the set, for reading until the table next changes. The caller is the writer, or within View. Get calls bind
// at first, and again at least whenever an attribute has been added, dropped or encoded anew.
func (s *Selection) Get(t *Table, bind func() (Selector, error)) (*nodeset.Set, error) {
	now := t.history.version()
	if s.version.Load() == now+1 {
		return &s.set, nil
	}
	// Nobody reads the set meanwhile: its last readers left View before the write, and the present ones wait here.
	s.updating.Lock()
	defer s.updating.Unlock()
	switch seen := s.version.Load(); {
	case seen == now+1:
	case seen > t.history.first:
		for _, node := range t.history.nodes[seen-1-t.history.first:] {
			s.set.Put(node, t.live.Has(node) && s.selector.Passes(t, node))
		}
	default:
		selector, err := bind()
		if err != nil {
			return nil, err
		}
		s.fill(t, selector)
	}
	s.version.Store(now + 1)
	return &s.set, nil
}

func (s *Selection) fill(t *Table, selector Selector) {
	live := t.live.Words[:min(len(t.live.Words), (t.Len()+63)/64)]
	words, count := make([]uint64, len(live)), 0
	selector.Fill(t, words)
	for i := range words {
		words[i] &= live[i]
		count += bits.OnesCount64(words[i])
	}
	s.selector, s.set = selector, nodeset.Set{Words: words, Count: count}
}

// Selections has a Selection for each table that asks, and keeps no table alive. The zero value is ready for use.
type Selections struct {
	adding  sync.Mutex
	byTable atomic.Pointer[[]tableSelection]
}

type tableSelection struct {
	table     weak.Pointer[Table]
	selection *Selection
}

// Of returns the selection of a table.
func (s *Selections) Of(t *Table) *Selection {
	if found := s.find(t); found != nil {
		return found
	}
	s.adding.Lock()
	defer s.adding.Unlock()
	if found := s.find(t); found != nil {
		return found
	}
	all := append([]tableSelection{{weak.Make(t), new(Selection)}}, s.all()...)
	all = slices.DeleteFunc(all, func(entry tableSelection) bool { return entry.table.Value() == nil })
	s.byTable.Store(&all)
	return s.find(t)
}

func (s *Selections) all() []tableSelection {
	if all := s.byTable.Load(); all != nil {
		return *all
	}
	return nil
}

func (s *Selections) find(t *Table) *Selection {
	for _, entry := range s.all() {
		if entry.table.Value() == t {
			return entry.selection
		}
	}
	return nil
}
