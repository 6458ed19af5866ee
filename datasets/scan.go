package datasets

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// The scan reads each object from memory once. A slab of objects stays in the second-level cache
// while all queries pass over it, and a tile of the slab in the first while one group of them does.
const (
	slabBytes   = 384 << 10
	tileBytes   = 24 << 10
	maxSlabRows = 512
	groupSize   = 16
)

// scan fills in the ids of truths, which share one k, scoring each pair of query and object once.
func (s *Set) scan(ctx context.Context, truths []*Truth, o TruthOptions) error {
	shape := s.Shape()
	slab := max(1, min(slabBytes/(4*(shape.DimE+shape.DimS)), maxSlabRows))
	scanners := make([]*scanner, par.Threads(o.Threads))
	var progress sync.Mutex
	done := 0
	err := par.For(ctx, o.Threads, (shape.Objects+slab-1)/slab, func(worker, i int) {
		if scanners[worker] == nil {
			scanners[worker] = newScanner(s, truths)
		}
		from, to := i*slab, min((i+1)*slab, shape.Objects)
		scanners[worker].scanSlab(from, to)
		if o.Progress != nil {
			progress.Lock()
			defer progress.Unlock()
			done += to - from
			o.Progress(done, shape.Objects)
		}
	})
	if err != nil {
		return err
	}
	merge(truths, slices.DeleteFunc(scanners, func(sc *scanner) bool { return sc == nil }))
	return nil
}

// merge gives each truth the best of what the scanners found for it.
func merge(truths []*Truth, scanners []*scanner) {
	for i, t := range truths {
		for q := range t.Alphas {
			all := shortlist{k: t.k}
			for _, sc := range scanners {
				all.found = append(all.found, sc.lists[q][i].found...)
			}
			all.trim()
			for _, n := range all.found {
				t.ids = append(t.ids, n.id)
			}
		}
	}
}

// scanner is the state of one worker.
type scanner struct {
	set                *Set
	lists              [][]shortlist // by query, then by truth
	ids                []uint32      // the slab
	squaresE, squaresS [groupSize][maxSlabRows]float32
	e, s               [maxSlabRows]float64
}

func newScanner(set *Set, truths []*Truth) *scanner {
	sc := &scanner{set: set, lists: make([][]shortlist, set.QueryE.Len())}
	for q := range sc.lists {
		for _, t := range truths {
			sc.lists[q] = append(sc.lists[q], shortlist{k: t.k, weights: t.weights(q), bound: math.Inf(1)})
		}
	}
	return sc
}

func (sc *scanner) scanSlab(from, to int) {
	sc.ids = sc.ids[:0]
	for id := from; id < to; id++ {
		sc.ids = append(sc.ids, uint32(id))
	}
	for first := 0; first < len(sc.lists); first += groupSize {
		size := min(groupSize, len(sc.lists)-first)
		sc.score(sc.squaresE[:size], sc.set.QueryE, first, sc.set.BaseE)
		sc.score(sc.squaresS[:size], sc.set.QueryS, first, sc.set.BaseS)
		for g := range size {
			for j := range sc.ids {
				sc.e[j], sc.s[j] = math.Sqrt(float64(sc.squaresE[g][j])), math.Sqrt(float64(sc.squaresS[g][j]))
			}
			for i := range sc.lists[first+g] {
				sc.lists[first+g][i].offer(sc.ids, sc.e[:], sc.s[:])
			}
		}
	}
}

// score sets squares[g] to the squared distances from query first+g to the slab.
func (sc *scanner) score(squares [][maxSlabRows]float32, queries deg.Vectors, first int, base deg.Vectors) {
	tile := max(1, tileBytes/(4*base.Dim))
	for from := 0; from < len(sc.ids); from += tile {
		to := min(from+tile, len(sc.ids))
		for g := range squares {
			kernel.L2Batch(queries.Row(first+g), base.Data, sc.ids[from:to], squares[g][from:to])
		}
	}
}

type neighbour struct {
	distance float64
	id       uint32
}

// shortlist keeps at least the k nearest of the objects offered to it.
type shortlist struct {
	k       int
	weights weights
	bound   float64 // k objects are known to be this near
	found   []neighbour
}

// offer takes ids above all earlier ones, so an object that ties with the bound is not needed.
func (l *shortlist) offer(ids []uint32, e, s []float64) {
	e, s = e[:len(ids)], s[:len(ids)]
	w, bound := l.weights, l.bound
	for j, id := range ids {
		distance := w.hybrid(e[j], s[j])
		if distance >= bound && len(l.found) >= l.k {
			continue
		}
		if l.found = append(l.found, neighbour{distance, id}); len(l.found) == 2*l.k {
			l.trim()
			bound = l.bound
		}
	}
}

// trim sorts the list, which holds at least k objects, and cuts it to k.
func (l *shortlist) trim() {
	slices.SortFunc(l.found, func(a, b neighbour) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id))
	})
	l.found = l.found[:l.k]
	l.bound = l.found[l.k-1].distance
}
