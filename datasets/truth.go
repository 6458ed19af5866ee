package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

// tolerance is how far, relatively, a hit may lie beyond the true k-th distance. It lets any of
// several tied objects count, however a method's kernel rounds.
const tolerance = 1e-5

// TruthOptions configures Set.Truth.
type TruthOptions struct {
	K        int    // 0 means 10
	Threads  int    // 0 means all cores
	Seed     uint64 // draws the weights
	CacheDir string // if set, results are kept there and reused
	// Progress, if set, is told how many objects are scanned. Calls do not overlap.
	Progress func(done, total int)
}

// Truth holds the exact answer to every query of a Set, for weights drawn from one interval.
// It refers to the set's vectors, which must not change. It is safe for concurrent use.
type Truth struct {
	Alphas []float64 // the weight of each query

	set *Set
	k   int      // at most the number of objects
	ids []uint32 // k for each query, nearest first
}

// Truth returns the exact answers for each interval. Those that the cache lacks share one scan.
func (s *Set) Truth(ctx context.Context, intervals []Interval, o TruthOptions) ([]*Truth, error) {
	if err := s.checkTruth(intervals, o.K); err != nil {
		return nil, fmt.Errorf("ground truth of %q: %w", s.Name, err)
	}
	cache, err := openTruthCache(ctx, s, o)
	if err != nil {
		return nil, err
	}
	var all, missing []*Truth
	for _, in := range intervals {
		t := &Truth{Alphas: s.Alphas(in, o.Seed), set: s, k: min(cmp.Or(o.K, 10), s.BaseE.Len())}
		if all = append(all, t); !cache.read(t) {
			missing = append(missing, t)
		}
	}
	if len(missing) == 0 {
		return all, nil
	}
	if err := s.scan(ctx, missing, o); err != nil {
		return nil, err
	}
	for _, t := range missing {
		if err := cache.write(t); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (s *Set) checkTruth(intervals []Interval, k int) error {
	for _, in := range intervals {
		if ordered := 0 <= in.Lo && in.Lo <= in.Hi && in.Hi <= 1; !ordered {
			return fmt.Errorf("α interval [%v, %v] must run upwards within [0, 1]", in.Lo, in.Hi)
		}
	}
	switch shape := s.Shape(); {
	case k < 0 || k > deg.MaxK:
		return fmt.Errorf("k is %d; give a number from 1 to %d", k, deg.MaxK)
	case shape.Objects == 0 || shape.Queries == 0:
		return errors.New("it needs at least one object and one query")
	case shape != Shape{s.BaseS.Len(), s.QueryS.Len(), s.QueryE.Dim, s.QueryS.Dim}:
		return errors.New("e and s must have the same rows, and objects and queries the same dimensions")
	case !validNormaliser(s.EMax) || !validNormaliser(s.SMax):
		return fmt.Errorf("the normalisers %v and %v must be finite and not negative", s.EMax, s.SMax)
	}
	return nil
}

// Nearest returns the ids of the query's k nearest objects, nearest first and lowest id first among
// equals. The caller must not change them.
func (t *Truth) Nearest(query int) []uint32 {
	return slices.Clip(t.ids[query*t.k : (query+1)*t.k])
}

// Recall returns the share of the query's k places that ids fills with distinct objects no farther
// than the true k-th. Only the first k ids count, and one that names no object is a miss.
// When the set has fewer than k objects, k is their number.
func (t *Truth) Recall(query int, ids []uint32) float64 {
	distinct := slices.Clone(ids[:min(len(ids), t.k)])
	slices.Sort(distinct)
	limit := t.distance(query, t.Nearest(query)[t.k-1]) * (1 + tolerance)
	hits := 0
	for _, id := range slices.Compact(distinct) {
		if int64(id) < int64(t.set.BaseE.Len()) && t.distance(query, id) <= limit {
			hits++
		}
	}
	return float64(hits) / float64(t.k)
}

func (t *Truth) distance(query int, id uint32) float64 {
	s := t.set
	squareE := kernel.L2(s.QueryE.Row(query), s.BaseE.Row(int(id)))
	squareS := kernel.L2(s.QueryS.Row(query), s.BaseS.Row(int(id)))
	return t.weights(query).hybrid(math.Sqrt(float64(squareE)), math.Sqrt(float64(squareS)))
}

// weights are the factors of the two Euclidean distances, with the normalisers folded in.
type weights struct{ e, s float64 }

func (t *Truth) weights(query int) (w weights) {
	if t.set.EMax > 0 {
		w.e = t.Alphas[query] / t.set.EMax
	}
	if t.set.SMax > 0 {
		w.s = (1 - t.Alphas[query]) / t.set.SMax
	}
	return w
}

func (w weights) hybrid(e, s float64) float64 { return w.e*e + w.s*s }
