package deg

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/par"
)

// Query asks for the objects nearest to (E, S).
type Query struct {
	E, S []float32
	// Alpha is the weight of E, from 0 to 1. The weight of S is 1-Alpha.
	Alpha float64
	// K is the number of hits; 0 means 10.
	K int
	// Ef is the width of the search: a larger one is slower and misses less. 0 means 100. It is raised to K.
	Ef int
	// Exact scans all objects instead of walking the graph.
	Exact bool
	// Filter, if set, says which objects may be hits.
	Filter *Filter
}

// Hit is an object that a query found.
type Hit struct {
	ID uint64
	// Distance is Alpha·E + (1-Alpha)·S.
	Distance float32
	// E and S are the Euclidean distances of the two vectors, each divided by its normaliser.
	E, S float32
}

const defaultEf = 100

// prepare checks a query and fills in its defaults.
func (ix *Index) prepare(q *Query) error {
	switch {
	case !(q.Alpha >= 0 && q.Alpha <= 1):
		return fmt.Errorf("%w: alpha is %g; use 0 to 1", ErrOption, q.Alpha)
	case q.K < 0 || q.K > MaxK:
		return fmt.Errorf("%w: k is %d; use 1 to %d", ErrOption, q.K, MaxK)
	case q.Ef < 0 || q.Ef > MaxEf:
		return fmt.Errorf("%w: ef is %d; use 1 to %d", ErrOption, q.Ef, MaxEf)
	case q.Filter != nil && q.Filter.allow == nil:
		return fmt.Errorf("%w: the filter is empty; make it with AllowIDs or AllowFunc", ErrOption)
	}
	q.K = cmp.Or(q.K, 10)
	q.Ef = max(q.K, cmp.Or(q.Ef, defaultEf))
	if err := checkQueryVector("e", q.E, ix.space.E.Dim, ix.opts.CosineE); err != nil {
		return err
	}
	return checkQueryVector("s", q.S, ix.space.S.Dim, ix.opts.CosineS)
}

// Search returns the query's hits, nearest first: K of them, or all objects that pass its filter if those
// are fewer. It allocates only the result; a [Searcher] saves that too.
func (ix *Index) Search(q Query) ([]Hit, error) {
	s, ok := ix.searchers.Get().(*Searcher)
	if !ok {
		s = ix.NewSearcher()
	}
	defer ix.searchers.Put(s)
	hits, err := s.Search(q)
	return slices.Clone(hits), err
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
