package main

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hvq/hvq/deg"
)

// runner times passes over the queries.
type runner struct {
	index    *deg.Index
	queries  querySet
	handicap float64 // the share of its speed that it gives up, to check that the harness notices

	// Both are kept between passes, so that their memory stays warm.
	searchers []*deg.Searcher
	results   []result
}

type result struct {
	latency time.Duration
	scored  int
	ids     []uint64
}

// chunk is how many queries a thread takes at a time, as inside hvq.
const chunk = 8

// run returns results that are valid until its next call, and the wall time of the loop.
func (r *runner) run(p pass) ([]result, time.Duration, error) {
	n := len(p.queries)
	errs := make([]error, min(p.threads, n))
	r.prepare(p, len(errs))
	var next atomic.Int64
	work := func(thread int) {
		for {
			from := int(next.Add(chunk)) - chunk
			if from >= n {
				return
			}
			if err := r.answer(r.searchers[thread], p, from, min(from+chunk, n)); err != nil {
				errs[thread] = err
				return
			}
		}
	}

	var others sync.WaitGroup
	start := time.Now()
	for thread := 1; thread < len(errs); thread++ {
		others.Go(func() { work(thread) })
	}
	work(0)
	others.Wait()
	// The protocol wants a positive time, which a coarse clock may not give.
	return r.results[:n], max(time.Since(start), time.Nanosecond), cmp.Or(errs...)
}

// prepare allocates all that the timed loop needs.
func (r *runner) prepare(p pass, threads int) {
	for len(r.searchers) < threads {
		r.searchers = append(r.searchers, r.index.NewSearcher())
	}
	if r.results == nil {
		r.results = make([]result, r.queries.count)
	}
	k := min(p.k, r.index.Len())
	for i := range p.queries {
		r.results[i].ids = slices.Grow(r.results[i].ids[:0], k)
	}
}

// answer reads the clock once per query: the end of one is the start of the next.
func (r *runner) answer(searcher *deg.Searcher, p pass, from, to int) error {
	start, before := time.Now(), time.Duration(0)
	for i := from; i < to; i++ {
		hits, err := searcher.Search(p.queries[i])
		if err != nil {
			return err
		}
		out := &r.results[i]
		for _, hit := range hits {
			out.ids = append(out.ids, hit.ID)
		}
		now := time.Since(start)
		for until := before + time.Duration(float64(now-before)/(1-r.handicap)); r.handicap > 0 && now < until; {
			now = time.Since(start)
		}
		out.scored, out.latency, before = searcher.Scored(), now-before, now
	}
	return nil
}
