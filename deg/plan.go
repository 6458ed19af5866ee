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
	mapStepCost   = 500 // the same when its neighbours are looked up in a filter's map

	// A walk reads at random, so it slows down as the index outgrows the cache. A scan does not.
	cachedObjects, maxSlowdown = 100_000, 3

	// walkShare is how much of an exact scan's time a walk may take. With the scan that follows a walk in
	// vain, a search stays under twice the exact scan.
	walkShare = 0.5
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
	visit, step := visitCost+float64(walkBytes)/visitBytesPer, float64(stepCost)
	if q.Filter != nil && q.Filter.inMap {
		step = mapStepCost
	}
	slowdown := min(maxSlowdown, 1+n/cachedObjects)
	total, perStep := min(walkShare*scan/(slowdown*visit), passing/2), math.Ceil(step/visit)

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

// mayUseCodes is false for a query that scores too few objects to repay turning it into a code.
func mayUseCodes(q *Query) bool {
	return !q.Exact && (q.Filter == nil || q.Filter.ids == nil || len(q.Filter.ids) > defaultEf)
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
