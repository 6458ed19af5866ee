package deg

import (
	"maps"
	"slices"
	"sync"

	"github.com/hvq/hvq/internal/space"
)

// In a modality of categories, all objects outside the query's category can be equally far, or the members of
// one wrong category can fill the beam. No walk finds its way there. So a search compares the query with each
// distinct vector, and starts from the members of the nearest.

// categories lists the nodes of one modality by their vectors. It is not saved, and only suggests where a walk
// starts, so it may lag behind the writes until the index is settled.
type categories struct {
	groups  *space.Groups
	firsts  []uint32       // the first node of each group, rising
	groupOf map[uint32]int // of those nodes
	covered int            // later nodes are in no group
}

// lazyCategories holds those of e and s, or nil for an ordinary modality. An opened index finds them on first use.
type lazyCategories struct {
	once sync.Once
	of   [2]*categories
}

// categories returns those of e and s. The caller holds mu.
func (ix *Index) categories() [2]*categories {
	ix.categorised.once.Do(func() { ix.categorised.of = ix.findCategories() })
	return ix.categorised.of
}

// refreshCategories does the work of categories ahead of the searches. The caller holds writer.
func (ix *Index) refreshCategories() {
	found := ix.findCategories()
	ix.publish(func() {
		ix.categorised.once.Do(func() {})
		ix.categorised.of = found
	})
}

func (ix *Index) findCategories() (found [2]*categories) {
	nodes := ix.liveNodes()
	for side, m := range ix.space.Both() {
		groups := m.Categories(nodes)
		if groups == nil {
			continue
		}
		c := &categories{groups: groups, groupOf: make(map[uint32]int, groups.Len()), covered: len(ix.ids)}
		for i := range groups.Len() {
			c.groupOf[groups.Group(i)[0]] = i
		}
		c.firsts = slices.Sorted(maps.Keys(c.groupOf))
		found[side] = c
	}
	return found
}

// How many objects of the nearest categories a search starts from, as multiples of Ef.
const (
	enteredPerEf = 4
	// A rare category is entered whole, up to this size: its members did not all find each other in the build.
	wholePerEf = 32
	// A category of one object in commonShare, or more, is well linked. A few of its members will do.
	commonShare, enteredIfCommon = 32, 8
)

// categoriesFor returns the categories of the modalities that have weight in a query.
func (ix *Index) categoriesFor(q *Query) [2]*categories {
	both := ix.categories()
	switch q.Alpha {
	case 0:
		both[0] = nil
	case 1:
		both[1] = nil
	}
	return both
}

// enteringCost returns about how many objects a query scores to enter its categories.
func (ix *Index) enteringCost(q *Query) (scored int) {
	for _, c := range ix.categoriesFor(q) {
		if c != nil {
			scored += len(c.firsts) + max(0, len(ix.ids)-c.covered) + enteredPerEf*q.Ef
		}
	}
	return scored
}

// enterCategories starts the walk from the members of the categories nearest to the query in modality 0 (e) or
// 1 (s), and from the nodes that are too new to have one.
func (s *Searcher) enterCategories(c *categories, side int, q *Query) {
	n := len(s.ix.ids)
	s.nodes = s.nodes[:0]
	for _, first := range s.nearestCategories(c, side, q) {
		members, most := c.groups.Group(c.groupOf[first]), wholePerEf*q.Ef
		if commonShare*len(members) >= n {
			most = enteredIfCommon
		}
		if s.appendLive(members[:min(most, len(members))]...); len(s.nodes) >= enteredPerEf*q.Ef {
			break
		}
	}
	for node := c.covered; node < n; node++ {
		s.appendLive(uint32(node))
	}
	s.beam.Enter(s.nodes)
}

func (s *Searcher) appendLive(nodes ...uint32) {
	for _, node := range nodes {
		if int(node) < len(s.ix.ids) && s.ix.live(node) {
			s.nodes = append(s.nodes, node)
		}
	}
}

// nearestCategories returns the first node of each category near the query, nearest first.
func (s *Searcher) nearestCategories(c *categories, side int, q *Query) []uint32 {
	n, b := len(s.ix.ids), &s.categoryBeam
	inRange, _ := slices.BinarySearch(c.firsts, uint32(n)) // all, except just after a compaction
	b.K, b.Scored = enteredPerEf*q.Ef, 0
	b.Aim(&s.ix.space, q.E, q.S, float32(1-side), false)
	b.Start(n, b.K)
	b.Scan(c.firsts[:inRange])
	s.beam.Scored += b.Scored
	return b.Nodes()
}
