package objects

import (
	"slices"
	"strings"

	"github.com/hvq/hvq/internal/graph"
)

// Compact moves the last live nodes into the places of the hidden ones, and gives back the memory that this
// frees. No edge and no seed leads to a hidden node any more.
func (s *Store) Compact() {
	if !s.AnyHidden() {
		s.publish(func() { s.hidden = nil })
		return
	}
	n, sources := s.LiveCount(), s.sourcesOfTail()
	s.publishInSteps(func(pause func()) { s.fillHoles(sources, pause) })

	whole, keys := *s.graph, s.keys
	s.publish(func() {
		s.setLen(n)
		for _, m := range s.space.Modalities {
			m.NoteLengths(0)
		}
		s.keys, s.hidden, s.hiddenCount = keys[:min(n, len(keys))], nil, 0
	})
	clear(keys[len(s.keys):])
	for node := n; node < whole.Len(); node++ {
		whole.Set(uint32(node), nil) // later nodes start without edges
	}
	room := cap(s.ids)
	_ = s.MakeWritable() // where there is no room for a smaller copy, the larger stays
	if cap(s.ids) < room {
		s.shrinkKeysAndMaps()
	}
}

// shrinkKeysAndMaps makes them afresh: a map keeps the memory of deleted entries, and the keys of an opened file
// share one block.
func (s *Store) shrinkKeysAndMaps() {
	keys := make([]string, len(s.keys))
	for i, key := range s.keys {
		keys[i] = strings.Clone(key)
	}
	s.publish(func() { s.keys = keys })
	nodes, ids := s.mapNodes(), s.mapKeys()
	s.publish(func() {
		s.nodeOf.replace(nodes)
		s.idOf.replace(ids)
	})
}

// sourcesOfTail returns the live nodes that link to each node from LiveCount on.
func (s *Store) sourcesOfTail() [][]uint32 {
	n := uint32(s.LiveCount())
	sources := make([][]uint32, s.hiddenCount)
	for _, from := range s.LiveNodes() {
		for _, to := range s.graph.Targets(from) {
			if to >= n {
				sources[to-n] = append(sources[to-n], from)
			}
		}
	}
	return sources
}

// fillHoles moves the live nodes of the tail to the hidden places before it. Each takes the edges that lead to
// it along, so the store is whole at every pause.
func (s *Store) fillHoles(sources [][]uint32, pause func()) {
	n := uint32(s.LiveCount())
	placeOf := graph.Range(int(n), s.Len()) // where each node of the tail is
	hole := uint32(0)
	for i, node := range placeOf {
		if s.Hidden(node) {
			continue
		}
		hole += uint32(slices.Index(s.hidden[hole:], true))
		s.move(hole, node)
		placeOf[i] = hole
		for _, source := range sources[i] {
			if source >= n {
				source = placeOf[source-n]
			}
			replace(s.graph.Targets(source), node, hole)
		}
		replace(s.seeds, node, hole)
		pause()
	}
}

func (s *Store) move(to, from uint32) {
	s.space.Move(to, from)
	s.graph.Move(to, from)
	if s.ids[to] = s.ids[from]; len(s.keys) > 0 {
		s.keys[to] = s.keys[from]
	}
	s.hidden[to], s.hidden[from] = false, true
	if nodes := s.nodeOf.entries; nodes != nil {
		nodes[s.ids[to]] = to
	}
}

func replace(nodes []uint32, old, with uint32) {
	for i, node := range nodes {
		if node == old {
			nodes[i] = with
		}
	}
}
