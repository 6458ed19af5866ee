package deg

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/par"
)

// Search returns the query's hits, nearest first: K of them, or all objects that pass its filter and its
// MaxDistance if those are fewer. It allocates only the result; a [Searcher] saves that too.
func (ix *Index) Search(q Query) ([]Hit, error) {
	s := ix.idleSearcher()
	defer ix.searchers.Put(s)
	hits, err := s.Search(q)
	return slices.Clone(hits), err
}

func (ix *Index) idleSearcher() *Searcher {
	if s, ok := ix.searchers.Get().(*Searcher); ok {
		return s
	}
	return ix.NewSearcher()
}

// SearchFrom is Search for the objects most like a stored one, which is not among the hits. That object gives each
// vector that the query names and leaves nil. It fails with ErrNotFound if it lacks one that has weight.
func (ix *Index) SearchFrom(id uint64, q Query) ([]Hit, error) {
	from, err := ix.Get(id)
	if err != nil {
		return nil, err
	}
	pair := q.pair()
	terms := pair[:]
	if q.Terms = slices.Clone(q.Terms); len(q.Terms) > 0 {
		terms = q.Terms
	}
	for i, t := range terms {
		if t.Vector != nil {
			continue
		}
		terms[i].Vector = from.Vectors[t.Name]
		if terms[i].Vector == nil && t.Weight > 0 && ix.store.Space().Find(t.Name) >= 0 {
			return nil, fmt.Errorf("%w: object %d lacks the vector %s; give the query one, or no weight on it", ErrNotFound, id, t.Name)
		}
	}
	q.E, q.S = pair[0].Vector, pair[1].Vector

	s := ix.idleSearcher()
	defer ix.searchers.Put(s)
	if err := s.request.set(ix.store.Space(), &q); err != nil {
		return nil, err
	}
	k := s.request.K
	s.request.K, s.request.Ef = k+1, max(k+1, s.request.Ef)
	hits, err := s.answer()
	hits = slices.DeleteFunc(hits, func(h Hit) bool { return h.ID == id })
	return slices.Clone(hits[:min(k, len(hits))]), err
}

// SearchBatch answers queries on the given number of goroutines, or on all cores if that is 0. An error
// names the first query that failed.
func (ix *Index) SearchBatch(ctx context.Context, queries []Query, threads int) ([][]Hit, error) {
	hits, errs := make([][]Hit, len(queries)), make([]error, len(queries))
	err := par.For(ctx, threads, len(queries), func(_, i int) { hits[i], errs[i] = ix.Search(queries[i]) })
	if err != nil {
		return nil, err
	}
	for i, err := range errs {
		if err != nil {
			return nil, fmt.Errorf("query %d: %w", i, err)
		}
	}
	return hits, nil
}
