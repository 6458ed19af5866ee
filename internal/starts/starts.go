// Package starts chooses where a walk begins. Distances alone do not lead it everywhere: among one-hot, sparse or mostly
// absent vectors nearly all objects are equally far, and in few dimensions the way is long.
//
// So each vector offers starts. It has some seeds, which the build uses too, and it may divide the objects into cells. A
// search enters the cells nearest to its query, in each vector that has weight. Where none has any, it enters the
// landmarks that are nearest under all its weights.
package starts

import (
	"math"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

// cells is how one vector divides the objects.
type cells interface {
	// offer gives the entrance the cells near its query, nearest first.
	offer(e *Entrance, modality int)
	// cost returns about how many objects a search of this width scores for that.
	cost(ef int) int
}

// A guide holds the cells of a vector, if it has any. Nodes from covered on are too new for them.
type guide struct {
	cells   cells
	covered int
}

// Guides holds the cells of all vectors. They are not saved, and only suggest where a walk starts, so they may lag
// behind the writes. The zero value divides the objects when a search first weighs a vector.
type Guides struct {
	// Shortcuts allows the cells that the published method does without: trees and crowds, and the landmarks.
	Shortcuts bool

	of        [space.MaxModalities]objects.Derived[guide]
	landmarks objects.Derived[space.Landmarks]
}

// Refresh divides the objects anew, ahead of the searches. It is for the store's writer.
func (g *Guides) Refresh(s *objects.Store) {
	for modality := range s.Space().Modalities {
		g.of[modality].Replace(s, g.divide(s, modality))
	}
	g.landmarks.Replace(s, landmarksOf(s))
}

func landmarksOf(s *objects.Store) space.Landmarks { return s.Space().Landmarks(s.LiveNodes()) }

// divide reads only a sample of a vector that needs no cells.
func (g *Guides) divide(s *objects.Store, modality int) guide {
	const sampleSize = 384
	m := s.Space().Modalities[modality]
	nodes := m.Present(s.LiveNodes())
	sample := space.SpreadOver(nodes, sampleSize)
	if c := byValue(m, nodes, sample, s.LiveCount()); c != nil {
		return guide{c, s.Len()}
	}
	if isSparse(m, sample) {
		return guide{byColumn(m, nodes), s.Len()}
	}
	// The other cells only lead near the query, so not every new node must be a start.
	switch {
	case m.Metric == space.Dot:
		return guide{byLength(m, nodes), math.MaxInt}
	case g.Shortcuts && m.Dim <= space.FewDimensions:
		return guide{byTree(m, nodes), math.MaxInt}
	case g.Shortcuts:
		return guide{byCrowd(s, modality, nodes), math.MaxInt}
	}
	return guide{}
}

func (g *Guides) get(s *objects.Store, modality int) guide {
	return g.of[modality].Get(s, func(s *objects.Store) guide { return g.divide(s, modality) })
}

// Cost returns about how many objects Entrance.Enter scores besides the seeds.
func (g *Guides) Cost(s *objects.Store, w *space.Weights, ef int) (scored int) {
	for modality := range s.Space().Modalities {
		if w[modality] == 0 {
			continue
		}
		if guide := g.get(s, modality); guide.cells != nil {
			scored += guide.cells.cost(ef) + max(0, s.Len()-guide.covered)
		}
	}
	return scored
}

// Entrance is the scratch space of one goroutine's searches.
type Entrance struct {
	store *objects.Store
	query *space.Query
	ef    int
	nodes []uint32 // the starts that the present vector has offered

	beam    graph.Beam
	columns []uint32
}

// Enter gives a walk of this width its starts.
func (e *Entrance) Enter(walk *graph.Beam, g *Guides, s *objects.Store, q *space.Query, ef int) {
	e.store, e.query, e.ef, e.beam.Scored = s, q, ef, 0
	guided := false
	for modality := range s.Space().Modalities {
		if q.Weights[modality] == 0 {
			continue
		}
		if guide := g.get(s, modality); guide.cells != nil {
			e.nodes = e.nodes[:0]
			guide.cells.offer(e, modality)
			for node := guide.covered; node < s.Len(); node++ {
				e.nodes = s.AppendLive(e.nodes, uint32(node))
			}
			walk.Enter(e.nodes)
			guided = guided || len(e.nodes) > 0
		}
	}
	if g.Shortcuts && !guided { // after a vector's own starts, the landmarks save less than their scan costs
		e.enterLandmarks(walk, g.landmarks.Get(s, landmarksOf))
	}
	walk.Scored += e.beam.Scored
	walk.Enter(s.Seeds())
}

func (e *Entrance) enterLandmarks(walk *graph.Beam, landmarks space.Landmarks) {
	if near, ok := walk.Near(&landmarks); ok {
		e.nodes = e.store.AppendLive(e.nodes[:0], near[:]...)
		walk.Enter(e.nodes)
	}
}

const (
	// A rare cell is entered whole, up to this many times ef: its members did not all find each other in the build.
	wholePerEf = 32
	// A cell of one object in commonShare, or more, is well linked. A few of its members will do.
	commonShare, enteredIfCommon = 32, 16
)

// take adds a cell to the starts, and reports whether they are still fewer than perEf times ef.
func (e *Entrance) take(cell []uint32, perEf int) (more bool) {
	most := wholePerEf * e.ef
	if commonShare*len(cell) >= e.store.Len() {
		most = enteredIfCommon
	}
	e.nodes = e.store.AppendLive(e.nodes, cell[:min(most, len(cell))]...)
	return len(e.nodes) < perEf*e.ef
}
