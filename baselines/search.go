package baselines

import (
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// search is how every baseline begins and ends a query.
type search struct {
	space *space.Space
	beam  graph.Beam
	rows  []uint32
}

// begin aims the beam, and returns the query with 1 ≤ K ≤ Ef ≤ the number of objects.
func (s *search) begin(q Query) Query {
	n := s.space.Len()
	q.K = min(max(q.K, 1), n)
	q.Ef = min(max(q.Ef, q.K), n)
	s.beam.K, s.beam.Scored = q.K, 0
	s.beam.Aim(s.space, q.E, q.S, float32(q.Alpha), true)
	return q
}

// end returns the beam's k nearest objects by their float32 distances, and the count of scored objects.
func (s *search) end(k int) (rows []uint32, scored int) {
	s.rows = s.rows[:0]
	if k > 0 {
		for _, r := range s.beam.Results(k) {
			s.rows = append(s.rows, r.ID)
		}
	}
	return s.rows, s.beam.Scored
}

// scan restarts the beam at this width and offers it every object.
func (s *search) scan(width int) {
	const chunk = 1024
	n := s.space.Len()
	s.beam.Start(n, width)
	for first := 0; first < n; first += chunk {
		s.rows = s.rows[:0]
		for row := first; row < min(first+chunk, n); row++ {
			s.rows = append(s.rows, uint32(row))
		}
		s.beam.Scan(s.rows)
	}
}

// fill scans if the walk was trapped among fewer than q.K objects, as DEG's search does.
func (s *search) fill(q Query) {
	if s.beam.Found() < q.K {
		s.scan(q.Ef)
	}
}
