package objects

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/kernel"
)

// Check returns the first broken invariant of the store as ErrDamaged. It is for the writer, and reads all of a mapped
// file.
func (s *Store) Check() error {
	if err := s.Err(); err != nil {
		return err
	}
	hashes := s.checkHashes() // first, since it reads ahead
	if s.file != nil {
		if err := s.file.verifyAll(); err != nil {
			return err
		}
	}
	for _, check := range []func() error{s.checkArrays, s.checkNames, s.checkEdges, func() error { return hashes }} {
		if err := check(); err != nil {
			return indexfile.Damaged(err.Error())
		}
	}
	return nil
}

func (s *Store) checkHashes() error {
	for _, m := range s.space.Modalities {
		hashes := m.Rows.ComputeHashes(m.Rows.From(0))
		if kept := m.Rows.Hashes(); kept != nil && !slices.Equal(kept, hashes) {
			return fmt.Errorf("the hashes of %s are not those of its vectors", m.Name)
		}
	}
	return nil
}

func (s *Store) checkArrays() error {
	n := s.Len()
	for _, m := range s.space.Modalities {
		if m.Len() != n || m.Codes != nil && len(m.Codes.Rows) != n*m.Codes.Stride() {
			return fmt.Errorf("the vectors or codes of %s are not those of %d objects", m.Name, n)
		}
	}
	if k := s.space.Sketches; k != nil && len(k.Rows) != n*kernel.SketchBytes {
		return fmt.Errorf("the sketches are not those of %d objects", n)
	}
	if s.graph.Len() != n || s.HasKeys() && len(s.keys) != n || len(s.LiveNodes()) != s.LiveCount() {
		return fmt.Errorf("the edges, keys or deletions are not those of %d objects", n)
	}
	if len(s.seeds) == 0 && s.LiveCount() > 0 || len(s.seeds) > 0 && int(slices.Max(s.seeds)) >= n {
		return fmt.Errorf("the seeds are not among the %d objects", n)
	}
	return s.graph.Check(n)
}

// checkNames holds that each id and each key leads to its own live node, and no other is known.
func (s *Store) checkNames() error {
	for _, node := range s.LiveNodes() {
		id := s.ids[node]
		if found, ok := s.Node(id); !ok || found != node {
			return fmt.Errorf("id %d does not lead to its object", id)
		}
		if id >= s.nextID && s.nextID != math.MaxUint64 {
			return fmt.Errorf("id %d was never given out", id)
		}
		if !s.HasKeys() {
			continue
		}
		if found, ok := s.IDOf(s.keys[node]); !ok || found != id {
			return fmt.Errorf("the key %q does not lead to its object", s.keys[node])
		}
	}
	if len(s.nodeOf.entries) > s.LiveCount() || len(s.idOf.entries) > s.LiveCount() {
		return fmt.Errorf("more ids or keys are known than the %d objects have", s.LiveCount())
	}
	return nil
}

func (s *Store) checkEdges() error {
	for node := range uint32(s.Len()) {
		targets := s.graph.Targets(node)
		for i, to := range targets {
			if to == node || slices.Contains(targets[:i], to) {
				return fmt.Errorf("object %d links to itself, or twice to object %d", s.ids[node], s.ids[to])
			}
			if mask := s.graph.Mask(node, i); mask == 0 || mask&^s.anchors.All != 0 {
				return fmt.Errorf("the edge from object %d to object %d has the impossible mask %#x", s.ids[node], s.ids[to], mask)
			}
		}
	}
	return nil
}
