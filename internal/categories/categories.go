// Package categories finds where a search starts in a modality of categories, such as one-hot vectors.
//
// There all objects outside the query's category can be equally far, or the members of one wrong category can
// fill the beam. No walk finds its way. So a search compares the query with each distinct vector, and starts from
// the members of the nearest.
package categories

import (
	"maps"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

// Lists holds the nodes of each modality of categories, by their vectors. It is not saved, and only suggests where
// a walk starts, so it may lag behind the writes. The zero value finds its lists on first use.
type Lists struct {
	lists objects.Derived[[]*list]
}

type list struct {
	modality int
	groups   *space.Groups
	firsts   []uint32       // the first node of each group, rising
	groupOf  map[uint32]int // of those nodes
	covered  int            // later nodes are in no group
}

// Refresh finds the lists anew, ahead of the searches. It is for the store's writer.
func (l *Lists) Refresh(s *objects.Store) { l.lists.Replace(s, find(s)) }

func find(s *objects.Store) (found []*list) {
	nodes := s.LiveNodes()
	for modality, m := range s.Space().Modalities {
		groups := m.Categories(nodes)
		if groups == nil {
			continue
		}
		c := &list{modality: modality, groups: groups, groupOf: make(map[uint32]int, groups.Len()), covered: s.Len()}
		for i := range groups.Len() {
			c.groupOf[groups.Group(i)[0]] = i
		}
		c.firsts = slices.Sorted(maps.Keys(c.groupOf))
		found = append(found, c)
	}
	return found
}

// How many objects of the nearest categories a search starts from, as multiples of ef.
const (
	enteredPerEf = 4
	// A rare category is entered whole, up to this size: its members did not all find each other in the build.
	wholePerEf = 32
	// A category of one object in commonShare, or more, is well linked. A few of its members will do.
	commonShare, enteredIfCommon = 32, 8
)

// Cost returns about how many objects Entrance.Enter scores.
func (l *Lists) Cost(s *objects.Store, w *space.Weights, ef int) (scored int) {
	for _, c := range l.lists.Get(s, find) {
		if w[c.modality] > 0 {
			scored += len(c.firsts) + max(0, s.Len()-c.covered) + enteredPerEf*ef
		}
	}
	return scored
}

// Entrance is the scratch space of one goroutine's searches.
type Entrance struct {
	beam  graph.Beam
	nodes []uint32
}

// Enter gives a walk the members of the categories nearest to its query, in each modality that has weight, and
// the nodes that are too new to have a category.
func (e *Entrance) Enter(walk *graph.Beam, l *Lists, s *objects.Store, q *space.Query, ef int) {
	for _, c := range l.lists.Get(s, find) {
		if q.Weights[c.modality] == 0 {
			continue
		}
		e.nodes = e.nodes[:0]
		for _, first := range e.nearest(c, s, q, enteredPerEf*ef) {
			members, most := c.groups.Group(c.groupOf[first]), wholePerEf*ef
			if commonShare*len(members) >= s.Len() {
				most = enteredIfCommon
			}
			if e.nodes = s.AppendLive(e.nodes, members[:min(most, len(members))]...); len(e.nodes) >= enteredPerEf*ef {
				break
			}
		}
		for node := c.covered; node < s.Len(); node++ {
			e.nodes = s.AppendLive(e.nodes, uint32(node))
		}
		walk.Scored += e.beam.Scored
		walk.Enter(e.nodes)
	}
}

// nearest returns the first node of each of count categories near the query, nearest first.
func (e *Entrance) nearest(c *list, s *objects.Store, q *space.Query, count int) []uint32 {
	b, alone := &e.beam, space.Only(c.modality)
	inRange, _ := slices.BinarySearch(c.firsts, uint32(s.Len())) // all, except just after a compaction
	b.K, b.Scored = count, 0
	b.Aim(s.Space(), q, false)
	b.SetWeights(&alone)
	b.Start(s.Len(), count)
	b.Scan(c.firsts[:inRange])
	return b.Nodes()
}
