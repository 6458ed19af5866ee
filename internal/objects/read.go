package objects

import "github.com/hvq/hvq/internal/space"

// Vector returns a copy of one vector of a node, or nil if it is absent. Err tells whether it can be trusted.
func (s *Store) Vector(node uint32, modality int) []float32 {
	m := s.space.Modalities[modality]
	if m.Absent(node) {
		return nil
	}
	return m.AppendVector(nil, node)
}

// Sample returns at most count live nodes, drawn evenly.
func (s *Store) Sample(count int) []uint32 {
	nodes := s.AppendLive(nil, space.Spread(s.Len(), count)...)
	if len(nodes) < min(count/2, s.LiveCount()) { // a large write has hidden most nodes
		return space.SpreadOver(s.LiveNodes(), count)
	}
	return nodes
}
