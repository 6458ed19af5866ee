package graph

// How a search ends: the objects whose codes leave them in doubt are measured in float32.

import (
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// Result is a node with its float32 distances. One that Beam.IDsOnly left unmeasured has an estimate, and no Parts.
type Result struct {
	ID       uint32
	Distance float32
	Parts    space.Parts
}

func (r *Result) entry() entry { return newEntry(r.ID, r.Distance) }

// A ranking is the state of a rerank. Its candidates are in the order of their estimates: first those that are taken for
// hits unmeasured, then the measured ones, and then those behind.
type ranking struct {
	ahead, behind []entry
	measured      space.Table
	errors        []float32 // of the estimates of the measured
	best          []entry   // the measured, nearest first, each with its place in the table for a node
	sorting       []entry
}

// spares lists all that a search has scored on codes, since more may be in doubt than the pool keeps.
type spares struct {
	kept      bool
	nodes     []uint32
	distances []float32 // as Score returned them
}

// Results ends the search and returns the k nearest accepted nodes, nearest first. The slice is valid until the next
// call. If the search ran on codes and they leave too many nodes in doubt, it goes on in float32.
func (b *Beam) Results(k int) []Result {
	if b.Estimates() && !b.rerank(min(k, b.pool.len())) {
		b.DropCodes()
		b.resume()
	}
	if !b.Estimates() {
		b.startRanking(0)
		b.measure(b.ranking.behind[:min(k, b.pool.len())])
	}
	b.walk.graph = nil // an idle beam must not keep a replaced graph alive
	return b.collect(k)
}

func (b *Beam) startRanking(ahead int) {
	r, entries := &b.ranking, b.pool.sorted()
	r.ahead, r.behind, r.errors, r.best = entries[:ahead], entries[ahead:], r.errors[:0], r.best[:0]
	b.NewTable(&r.measured)
}

// rerank measures the candidates in doubt, outwards from the k-th estimate, and reports whether they were few enough.
// Under IDsOnly the rule cuts both ways: a candidate z deviations ahead of the k-th is a hit.
func (b *Beam) rerank(k int) bool {
	r, z := &b.ranking, deviations(b.pool.width, max(k, 1))
	b.startRanking(max(0, k-sampleSize(z)) * kernel.Bit(b.IDsOnly))
	ahead, behind := 0, min(len(r.behind), max(k-len(r.ahead), sampleSize(z)))
	// Codes that leave this many in doubt cannot have led the walk either: three beams, or half of all that it has met.
	most := min(3*max(b.pool.width, sampleSize(z)), (len(b.visited.members)+k)/2)
	for ahead+behind > 0 {
		if r.measured.Len() > most {
			return false
		}
		b.measure(r.ahead[len(r.ahead)-ahead:])
		b.measure(r.behind[:behind])
		r.ahead, r.behind = r.ahead[:len(r.ahead)-ahead], r.behind[behind:]

		low, high := b.doubtful(k-len(r.ahead), z)
		if len(r.behind) == 0 {
			r.behind = b.sparesBelow(high)
		}
		ahead, behind = len(r.ahead)-countBelow(r.ahead, low), countBelow(r.behind, high)
		if b.OnDisk() { // it can read all that are in doubt while the steps go through them
			b.Expect(b.nodesOf(r.behind[:behind]))
		}
		ahead, behind = nextStep(ahead), nextStep(behind)
	}
	return true
}

// nextStep returns how many of the candidates in doubt are measured before the rule is applied again. A smaller step
// waits for memory more often, and a larger one reads more rows in vain.
func nextStep(inDoubt int) int { return min(inDoubt, max(6, inDoubt/2)) }

// doubtful returns the range of the estimates that are in doubt, if this many of the measured are hits. Each end is
// learnt from the candidates that proved to be on the other side of the last hit.
func (b *Beam) doubtful(hits int, z float32) (low, high float32) {
	r := &b.ranking
	kth, sample := r.best[hits-1].distance(), min(sampleSize(z), len(r.best))
	high = r.estimateFor(kth, z, r.best[:max(hits, sample)])
	if len(r.ahead) > 0 {
		low = r.estimateFor(kth, -z, r.best[min(hits, len(r.best)-sample):])
	}
	return low, high
}

// estimateFor is that of an errorSample of some of the measured.
func (r *ranking) estimateFor(distance, z float32, best []entry) float32 {
	var sample errorSample
	for _, e := range best {
		sample = sample.with(r.errors[e.node()])
	}
	return sample.estimateFor(distance, z)
}

// countBelow returns how many of some entries in order are nearer than limit.
func countBelow(entries []entry, limit float32) (count int) {
	for left := len(entries); left > 0; left /= 2 {
		count += (left - left/2) & -kernel.Bit(entries[count+left/2].distance() < limit)
	}
	return count
}

// measure adds the float32 distances of entries to the ranking.
func (b *Beam) measure(entries []entry) {
	if len(entries) == 0 {
		return
	}
	r := &b.ranking
	first := r.measured.Len()
	b.MeasureExactly(&r.measured, b.nodesOf(entries), true)
	b.weighed = r.measured.Weigh(b.weighed, b.Weights(), first)
	for i, d := range b.weighed {
		r.best, r.errors = append(r.best, newEntry(uint32(first+i), d)), append(r.errors, d-entries[i].distance())
	}
	r.best = mergeTail(r.best, first, &r.sorting)
}

// sparesBelow returns, in order, the scored nodes that the pool had no room for and whose estimates may be below limit.
// It returns none twice.
func (b *Beam) sparesBelow(limit float32) []entry {
	s, bound := &b.spares, b.pool.bound
	if limit <= bound {
		return nil
	}
	b.nodes, b.places = b.nodes[:0], kernel.Below(b.places, s.distances, limit)
	for _, i := range b.places {
		if s.distances[i] > bound && (b.Accept == nil || b.Accept(s.nodes[i])) {
			b.nodes = append(b.nodes, s.nodes[i])
		}
		s.distances[i] = infinity
	}
	b.within = b.within[:0]
	for i, d := range b.Score(b.nodes, infinity) { // the early stop may have left them unfinished
		b.within = append(b.within, newEntry(b.nodes[i], d))
	}
	return mergeTail(b.within, 0, &b.ranking.sorting)
}

// resume scores all visited nodes again, and walks on from them, if the walk's budget allows that.
func (b *Beam) resume() {
	w := b.walk
	if w.graph != nil && b.Scored+len(b.visited.members) > w.left.Total {
		b.walk.gaveUp = true
		return
	}
	b.resetPool(b.pool.width)
	b.scan(b.visited.members)
	if w.graph != nil {
		b.WalkWithin(w.graph, w.active, w.left)
	}
}

// collect returns the first k of the ranking.
func (b *Beam) collect(k int) []Result {
	r := &b.ranking
	best := r.best[:min(k-len(r.ahead), len(r.best))]
	b.results, b.nodes = slices.Grow(b.results[:0], len(r.ahead)+len(best)), b.nodes[:0]
	var shift float32 // that puts the estimates on the scale of the distances
	if len(r.ahead) > 0 {
		shift = -r.estimateFor(0, 0, r.best)
	}
	for _, e := range r.ahead {
		b.results = append(b.results, Result{ID: e.node(), Distance: e.distance() + shift})
	}
	for _, e := range best {
		found := Result{ID: r.measured.IDs[e.node()], Distance: e.distance()}
		for modality, column := range r.measured.Columns {
			found.Parts[modality] = column[e.node()]
		}
		b.results, b.nodes = append(b.results, found), append(b.nodes, found.ID)
	}
	if !b.IDsOnly {
		// The modalities that the query has but does not weigh.
		b.MeasureExactly(b.NewTable(&r.measured), b.nodes, false)
		for modality, column := range r.measured.Columns {
			for i, d := range column {
				b.results[i].Parts[modality] += d
			}
		}
	}
	// Only ties, and the last of those ahead, can be out of order.
	for i := 1; i < len(b.results); i++ {
		for at := i; at > 0 && b.results[at].entry() < b.results[at-1].entry(); at-- {
			b.results[at], b.results[at-1] = b.results[at-1], b.results[at]
		}
	}
	return b.results
}
