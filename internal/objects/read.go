package objects

import (
	"github.com/hvq/hvq/internal/scale"
)

// Vector returns a copy of one vector of a node, or nil if it is absent. Err tells whether it can be trusted.
func (s *Store) Vector(node uint32, modality int) []float32 {
	m := s.Space.Modalities[modality]
	if m.Verify([]uint32{node}); m.Absent(node) {
		return nil
	}
	return m.AppendVector(nil, node)
}

// Sample is one modality of some of the objects.
type Sample struct {
	Vectors []float32 // row after row, as Vector returns them
	// Of is about how many objects have this vector.
	Of int
}

// Sample copies one vector of at most count objects, drawn evenly, and leaves out those that lack it.
func (s *Store) Sample(modality, count int) (Sample, error) {
	var nodes []uint32
	for _, drawn := range scale.Draw(s.Len(), count) {
		if s.Live(uint32(drawn)) {
			nodes = append(nodes, uint32(drawn))
		}
	}
	if len(nodes) < min(count/2, s.LiveCount()) { // a large write has hidden most nodes
		live := s.LiveNodes()
		nodes = nodes[:0]
		for _, drawn := range scale.Draw(len(live), count) {
			nodes = append(nodes, live[drawn])
		}
	}
	m := s.Space.Modalities[modality]
	m.Verify(nodes)
	present := m.Present(nodes)
	sample := Sample{
		Vectors: make([]float32, 0, len(present)*m.InputDim),
		Of:      int(int64(s.LiveCount()) * int64(len(present)) / int64(max(1, len(nodes)))),
	}
	for _, node := range present {
		sample.Vectors = m.AppendVector(sample.Vectors, node)
	}
	return sample, s.Err()
}
