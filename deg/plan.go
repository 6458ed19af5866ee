package deg

import (
	"math"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// A plan says how a query is answered: by a walk if one is worth trying and stays within its budget, and
// otherwise by a scan.
type plan struct {
	walk      bool
	budget    graph.Budget
	scanWidth int // of a scan on codes, or 0 for a scan in float32
}

// Rough costs in nanoseconds. Only their ratios matter; BenchmarkHostileFilter shows how well they hold. They
// err towards a cheap scan and a dear walk.
const (
	askCost       = 3   // asking a filter function about an object
	lookupCost    = 15  // finding the node of a listed id
	scanCost      = 5   // scoring an object in a scan, besides reading it
	scanBytesPer  = 16  // bytes that a scan reads in a nanosecond
	visitCost     = 40  // scoring an object in a walk, besides reading it
	visitBytesPer = 6   // bytes that a walk reads in a nanosecond
	stepCost      = 200 // expanding a node

	// walkShare is how much of an exact scan's time a walk may take. With the scan that follows a walk in
	// vain, a search stays under twice the exact scan.
	walkShare = 0.6
	// visitsPerStep is about how many objects a walk scores for each that it expands.
	visitsPerStep = 10
	// maxUnplannedEf is the widest search that always walks when there is no filter.
	maxUnplannedEf = 1024
)

// plan weighs a walk against a scan for the query that the beam is aimed at.
func (s *Searcher) plan(q *Query) plan {
	if q.Filter == nil && q.Ef <= maxUnplannedEf {
		return plan{walk: true, budget: graph.Budget{Total: math.MaxInt}}
	}
	n, passing := float64(len(s.ix.ids)), float64(s.countPassing())
	exactBytes, allExactBytes := s.beam.RowBytes(false)
	_, walkBytes := s.beam.RowBytes(true)

	listing := askCost * n
	if q.Filter != nil && q.Filter.ids != nil {
		listing = lookupCost * passing
	}
	scan := listing + passing*(scanCost+float64(exactBytes)/scanBytesPer)
	visit := visitCost + float64(walkBytes)/visitBytesPer
	total := min(walkShare*scan/visit, passing/2)
	perStep := math.Ceil(stepCost / visit)

	// A walk expands the objects that it keeps, and the rejected ones among them.
	spare := total - float64(q.Ef)*n/max(1, passing)*(visitsPerStep+perStep)
	p := plan{
		walk:   spare > 0 && spare > float64(s.ix.enteringCost(q)),
		budget: graph.Budget{Total: int(total), PerStep: int(perStep)},
	}
	// Codes pay if they are much shorter, and the rerank reads a small part of what passes.
	if width := min(q.Ef, max(defaultEf, 4*q.K)); 2*walkBytes <= allExactBytes && 4*float64(width) <= passing {
		p.scanWidth = width
	}
	return p
}

// countPassing estimates how many objects pass the filter.
func (s *Searcher) countPassing() int {
	n := len(s.ix.ids)
	switch {
	case s.filter == nil:
		return n
	case s.filter.ids != nil:
		return min(len(s.filter.ids), n)
	}
	samples, count := min(256, n/8), 0
	for i := range uint64(samples) {
		count += space.Bit(s.passes(uint32(space.Hash(i) % uint64(n))))
	}
	return int(int64(count) * int64(n) / int64(max(1, samples)))
}
