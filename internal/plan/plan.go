// Package plan decides whether a filtered or very wide search walks the graph or scans.
package plan

import (
	"math"

	"github.com/hvq/hvq/internal/defaults"
	"github.com/hvq/hvq/internal/graph"
)

// Plan says how a query is answered: by a walk if one is worth trying and stays within its budget, and
// otherwise by a scan.
type Plan struct {
	Walk      bool
	Budget    graph.Budget
	ScanWidth int // of a scan on codes, or 0 for a scan in float32
}

// Unlimited is the plan for a search without a filter and no wider than MaxUnplannedEf.
var Unlimited = Plan{Walk: true, Budget: graph.Budget{Total: math.MaxInt}}

// MaxUnplannedEf is the widest search that always walks when there is no filter.
const MaxUnplannedEf = 1024

// Search is what the costs of a query depend on.
type Search struct {
	Objects, Passing int
	K, Ef            int
	Listed           bool // the filter lists its ids
	InMap            bool // and keeps them in a map
}

// Rough costs in nanoseconds. Only their ratios matter; BenchmarkHostileFilter in package deg shows how well they
// hold. They err towards a cheap scan and a dear walk.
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
)

// For weighs a walk against a scan for the query that the beam is aimed at. entryCost returns how many objects a
// walk scores before it starts, and is not called if a scan wins anyway.
func For(s Search, b *graph.Beam, entryCost func() int) Plan {
	n, passing := float64(s.Objects), float64(s.Passing)
	exactBytes, allExactBytes := b.RowBytes(false)
	_, walkBytes := b.RowBytes(true)

	listing := askCost * n
	if s.Listed {
		listing = lookupCost * passing
	}
	scan := listing + passing*(scanCost+float64(exactBytes)/scanBytesPer)
	visit, step := visitCost+float64(walkBytes)/visitBytesPer, float64(stepCost)
	if s.InMap {
		step = mapStepCost
	}
	slowdown := min(maxSlowdown, 1+n/cachedObjects)
	total, perStep := min(walkShare*scan/(slowdown*visit), passing/2), math.Ceil(step/visit)

	// A walk expands the objects that it keeps, and the rejected ones among them.
	spare := total - float64(s.Ef)*n/max(1, passing)*(visitsPerStep+perStep)
	p := Plan{Walk: spare > 0 && spare > float64(entryCost()), Budget: graph.Budget{Total: int(total), PerStep: int(perStep)}}
	// Codes pay if they are much shorter, and the rerank reads a small part of what passes.
	if width := min(s.Ef, max(defaults.Ef, 4*s.K)); 2*walkBytes <= allExactBytes && 4*float64(width) <= passing {
		p.ScanWidth = width
	}
	return p
}
