package bridge

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/par"
)

// A Search is a batch of queries with room for their hits, all in the caller's memory.
type Search struct {
	Index, Filter  uint64 // handles; the filter may be 0
	First, Threads int
	Query          deg.Query // what the queries have in common
	Terms          []Term
	From           []uint64 // the id of each query's stored object, or nil

	Counts    []int64  // of each query's hits
	IDs       []uint64 // K places for each query
	Distances []float32
	Parts     []float32 // likewise for each term, or nil
}

// A Term is one vector of all queries.
type Term struct {
	Vector, Dim int       // its place in the index, and the length of its rows
	Values      []float32 // or nil
	Weights     []float64 // or nil, if all queries have Weight
	Weight      float64
}

// Run answers the queries from First on, for as long as an interpreter should wait, and returns where to go on. It also
// returns the key of each of those hits behind its length, if the objects have keys; or else a reply with an error.
func (s *Search) Run() (next int, keys, fault []byte) {
	outcome := guarded(func() (_ reply, err error) {
		ix, err := indexes.get(s.Index)
		if err == nil && s.Filter != 0 {
			s.Query.Filter, err = filters.get(s.Filter)
		}
		switch {
		case err != nil:
			return reply{}, err
		case len(s.Counts) > 1:
			return s.runBatch(ix, &next, &keys), nil
		}
		w := ix.worker()
		next = 1
		keys, err = s.answer(ix, w, 0)
		ix.searchers.Put(w)
		return reply{}, err
	})
	if outcome.Error != "" {
		return 0, nil, encode(outcome)
	}
	return next, keys, nil
}

func (s *Search) runBatch(ix *index, next *int, keys *[]byte) (failed reply) {
	const mostAtOnce = 1 << 14
	count, deadline := min(len(s.Counts)-s.First, mostAtOnce), time.Now().Add(2*patience)
	threads := min(par.Threads(s.Threads), count)
	keysOf, outcomes := make([][]byte, count), make([]reply, threads)
	var taken atomic.Int64
	par.All(threads, threads, func(_, thread int) {
		outcomes[thread] = guarded(func() (_ reply, err error) {
			w := ix.worker()
			for i := int(taken.Add(1)) - 1; i < count; i = int(taken.Add(1)) - 1 {
				if keysOf[i], err = s.answer(ix, w, s.First+i); err != nil {
					return reply{}, fmt.Errorf("query %d: %w", s.First+i, err)
				}
				if time.Now().After(deadline) {
					break
				}
			}
			ix.searchers.Put(w)
			return reply{}, nil
		})
	})
	*next, *keys = s.First+min(int(taken.Load()), count), slices.Concat(keysOf...)
	return slices.MaxFunc(outcomes, func(a, b reply) int { return cmp.Compare(len(a.Error), len(b.Error)) })
}

// A worker copies each query, since its searcher would otherwise keep pointers into memory that the caller frees.
type worker struct {
	*deg.Searcher
	terms   []deg.Term
	vectors [deg.MaxVectors][]float32
}

func (ix *index) worker() *worker {
	if w, ok := ix.searchers.Get().(*worker); ok {
		return w
	}
	return &worker{Searcher: ix.NewSearcher()}
}

func (s *Search) answer(ix *index, w *worker, query int) (keys []byte, err error) {
	w.terms = w.terms[:0]
	for i, t := range s.Terms {
		term := deg.Term{Name: ix.names[t.Vector], Weight: t.Weight}
		if t.Values != nil {
			w.vectors[i] = append(w.vectors[i][:0], t.Values[query*t.Dim:][:t.Dim]...)
			term.Vector = w.vectors[i]
		}
		if t.Weights != nil {
			term.Weight = t.Weights[query]
		}
		w.terms = append(w.terms, term)
	}
	q := s.Query
	q.Terms = w.terms
	var hits []deg.Hit
	if s.From != nil {
		hits, err = ix.SearchFrom(s.From[query], q)
	} else {
		hits, err = w.Search(q)
	}
	s.Counts[query] = int64(len(hits))
	for rank := range hits {
		hit, at := &hits[rank], query*q.K+rank
		s.IDs[at], s.Distances[at] = hit.ID, hit.Distance
		for i := 0; s.Parts != nil && i < len(s.Terms); i++ {
			s.Parts[i*len(s.IDs)+at] = hit.Parts[i]
		}
		if hit.Key != "" {
			keys = append(binary.LittleEndian.AppendUint32(keys, uint32(len(hit.Key))), hit.Key...)
		}
	}
	return keys, err
}
