package objects

import (
	"context"

	"github.com/hvq/hvq/internal/space"
)

// Fit gives the nodes from first on their codes, and a modality that has begun to vary its normaliser. Each time
// that half of the objects are new, it fits the codecs afresh and reports that, so they follow the data at a
// constant cost per object. If ctx ends first, those nodes must stay hidden and unlinked.
func (s *Store) Fit(ctx context.Context, first int, compress bool, threads int) (refitted bool, err error) {
	untrained := s.untrained + s.Len() - first
	refitted, threads = 2*untrained >= s.Len(), s.backgroundThreads(threads)
	for i, m := range s.space.Modalities {
		if err := s.fitNormaliser(ctx, m, first, threads); err != nil {
			return false, err
		}
		switch {
		case refitted && compress:
			var codes *space.Codes
			if codes, err = space.Compress(ctx, m, threads); err == nil {
				s.publish(func() { s.space.SetCodes(i, codes) })
			}
		case m.Codes != nil:
			err = m.Codes.Encode(ctx, m, first, threads) // no search reads a hidden, unlinked node
		}
		if err != nil {
			return false, err
		}
	}
	if err := s.fitSketches(ctx, first, refitted, threads); err != nil {
		return false, err
	}
	s.untrained = untrained
	if refitted {
		s.untrained = 0
	}
	return refitted, nil
}

func (s *Store) fitNormaliser(ctx context.Context, m *space.Modality, first, threads int) error {
	// Until now all vectors were the same, so no edge depends on this normaliser.
	if m.Max == 0 && m.Varies(first) {
		if d := m.Diameter(ctx, threads); d >= space.MinNormaliser && ctx.Err() == nil {
			s.publish(func() { m.Max = d })
		}
	}
	return ctx.Err()
}

// fitSketches gives the nodes from first on their sketches. If there are none and try is set, it tries for all nodes.
func (s *Store) fitSketches(ctx context.Context, first int, try bool, threads int) error {
	if k := s.space.Sketches; k != nil {
		return k.Encode(ctx, s.space, first, threads)
	}
	if !try {
		return nil
	}
	sketches, err := s.space.Sketch(ctx, threads)
	if sketches != nil {
		s.publish(func() { s.space.Sketches = sketches })
	}
	return err
}
