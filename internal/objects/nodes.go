package objects

import (
	"slices"
	"sync"

	"github.com/hvq/hvq/internal/graph"
)

// lazyMap is filled on first use, since building, opening and plain searching do without it.
type lazyMap[K uint64 | string, V uint32 | uint64] struct {
	once    sync.Once
	entries map[K]V
}

func (m *lazyMap[K, V]) get(fill func() map[K]V) map[K]V {
	m.once.Do(func() { m.entries = fill() })
	return m.entries
}

// replace swaps the entries of a map that is in use.
func (m *lazyMap[K, V]) replace(entries map[K]V) {
	if m.entries != nil {
		m.entries = entries
	}
}

// Node returns the node of the live object with an id.
func (s *Store) Node(id uint64) (node uint32, ok bool) {
	node, ok = s.nodes()[id]
	return node, ok
}

// IDOf returns the id of the live object with a key.
func (s *Store) IDOf(key string) (id uint64, ok bool) {
	id, ok = s.idsByKey()[key]
	return id, ok
}

func (s *Store) nodes() map[uint64]uint32 { return s.nodeOf.get(s.mapNodes) }

func (s *Store) idsByKey() map[string]uint64 { return s.idOf.get(s.mapKeys) }

func (s *Store) mapNodes() map[uint64]uint32 {
	nodes := make(map[uint64]uint32, s.LiveCount())
	for _, node := range s.LiveNodes() {
		nodes[s.ids[node]] = node
	}
	return nodes
}

func (s *Store) mapKeys() map[string]uint64 {
	ids := make(map[string]uint64, len(s.keys))
	for node, key := range s.keys {
		if s.Live(uint32(node)) {
			ids[key] = s.ids[node]
		}
	}
	return ids
}

// Live reports whether a node may be an answer.
func (s *Store) Live(node uint32) bool { return s.hidden == nil || !s.hidden[node] }

// Hidden is the opposite of Live.
func (s *Store) Hidden(node uint32) bool { return !s.Live(node) }

// LiveCount returns the number of live nodes.
func (s *Store) LiveCount() int { return s.Len() - s.hiddenCount }

// AnyHidden reports whether some node is hidden.
func (s *Store) AnyHidden() bool { return s.hiddenCount > 0 }

// LiveNodes lists the live nodes in rising order.
func (s *Store) LiveNodes() []uint32 { return slices.DeleteFunc(graph.Range(0, s.Len()), s.Hidden) }

// AppendLive appends those of the candidates that are live nodes. They may date from before a compaction.
func (s *Store) AppendLive(nodes []uint32, candidates ...uint32) []uint32 {
	for _, node := range candidates {
		if int(node) < s.Len() && s.Live(node) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// Delete hides the objects with these ids, and returns how many there were.
func (s *Store) Delete(ids []uint64) (deleted int, err error) {
	if err := s.MakeWritable(); err != nil {
		return 0, err
	}
	nodes := s.nodes()
	s.publishInSteps(func(pause func()) {
		for _, id := range ids {
			if node, ok := nodes[id]; ok {
				s.hide(node)
				deleted++
			}
			pause()
		}
	})
	return deleted, nil
}

// hide takes a live node out of the answers and the maps.
func (s *Store) hide(node uint32) {
	s.hidden = append(s.hidden, make([]bool, s.Len()-len(s.hidden))...)
	s.hidden[node] = true
	s.hiddenCount++
	delete(s.nodeOf.entries, s.ids[node])
	delete(s.idOf.entries, s.Key(node))
}

// hideFrom hides the new nodes from first on.
func (s *Store) hideFrom(first int) {
	s.hidden = append(s.hidden, make([]bool, first-len(s.hidden))...)
	s.hidden = append(s.hidden, slices.Repeat([]bool{true}, s.Len()-first)...)
	s.hiddenCount += s.Len() - first
}

// Reveal makes newly linked nodes answers, each in place of any other with its id.
func (s *Store) Reveal(nodes []uint32) {
	s.publish(func() {
		for _, node := range nodes {
			s.reveal(node)
		}
	})
}

func (s *Store) reveal(node uint32) {
	if nodes := s.nodeOf.entries; nodes != nil {
		if old, ok := nodes[s.ids[node]]; ok {
			s.hide(old)
		}
		nodes[s.ids[node]] = node
	}
	if ids := s.idOf.entries; ids != nil && len(s.keys) > 0 {
		ids[s.keys[node]] = s.ids[node]
	}
	s.hidden[node] = false
	s.hiddenCount--
}
