package baselines

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// selector applies HNSW's diversity heuristic. It serves one goroutine.
type selector struct {
	space   *space.Space
	weights space.Weights

	scorer     space.Scorer
	candidates []candidate
	ids        []uint32
}

type candidate struct {
	id       uint32
	distance float32 // from the node whose edges are chosen
	vetted   bool
}

func (s *selector) aim(scorer *space.Scorer, node uint32) {
	scorer.AimAtRowUnder(s.space, node, &s.weights)
}

// diverse appends up to limit edges from node to some of ids. It takes them nearest first, and passes
// over each that is nearer to one already taken than to the node. The first vetted ids came out of an
// earlier call together, so they are not measured against each other again.
func (s *selector) diverse(edges []graph.Edge, node uint32, ids []uint32, vetted, limit int) []graph.Edge {
	rest := withFewTwins(s.measure(node, ids, vetted), max(1, limit/2))
	for len(rest) > 0 {
		edges = append(edges, graph.Edge{To: rest[0].id})
		if len(edges) == limit {
			break
		}
		rest = s.uncovered(rest[0], rest[1:])
	}
	return edges
}

// measure returns the candidates, nearest first.
func (s *selector) measure(node uint32, ids []uint32, vetted int) []candidate {
	s.aim(&s.scorer, node)
	s.scorer.Prefetch(ids)
	distances := s.scorer.Score(ids, float32(math.Inf(1)))
	s.candidates = s.candidates[:0]
	for i, id := range ids {
		s.candidates = append(s.candidates, candidate{id: id, distance: distances[i], vetted: i < vetted})
	}
	slices.SortFunc(s.candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id))
	})
	return s.candidates
}

// withFewTwins keeps at most limit candidates at distance 0. Nothing covers such a twin, so enough
// copies of one object would take all of each other's edges and trap every search that meets them.
func withFewTwins(sorted []candidate, limit int) []candidate {
	twins := 0
	for twins < len(sorted) && sorted[twins].distance == 0 {
		twins++
	}
	return sorted[max(0, twins-limit):]
}

// uncovered drops, in place, the candidates that are nearer to taken than to the node.
func (s *selector) uncovered(taken candidate, rest []candidate) []candidate {
	// A twin is exactly as far from everything as the node is; only an estimate could say otherwise.
	if taken.distance == 0 {
		return rest
	}
	s.ids = s.ids[:0]
	for _, c := range rest {
		if !taken.vetted || !c.vetted {
			s.ids = append(s.ids, c.id)
		}
	}
	if len(s.ids) == 0 {
		return rest
	}
	s.aim(&s.scorer, taken.id)
	distances := s.scorer.Score(s.ids, rest[len(rest)-1].distance)
	kept, next := rest[:0], 0
	for _, c := range rest {
		if next < len(s.ids) && s.ids[next] == c.id {
			next++
			if distances[next-1] < c.distance {
				continue
			}
		}
		kept = append(kept, c)
	}
	return kept
}
