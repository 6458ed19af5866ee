package graph

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Result is a node with its float32 distances.
type Result struct {
	ID       uint32
	Distance float32
	Parts    space.Parts
}

func (r Result) entry() entry { return newEntry(r.ID, r.Distance) }

const (
	minReranked = 8  // enough to learn how far off this query's estimates are
	rerankStep  = 4  // nodes between two looks at the noise, for a small k
	maxInserted = 64 // a larger step is merged by sorting

	// At assuredWidth, codes may be expected to cost a search this share of its answers. Beyond it, and beyond twice
	// the number of answers, the share falls with the square of the width. A narrower beam asks for speed, and its share
	// rises with the cube, up to maxLoss.
	assuredWidth = 100
	assuredLoss  = 0.01
	maxLoss      = 0.7

	// A beam this many times as wide is tried before float32, unless the expected loss exceeds what is tolerated by
	// hopelessLoss.
	widening     = 3
	hopelessLoss = 0.3
)

// Results ends the search and returns the k nearest accepted nodes by their float32 distances, nearest
// first. The slice is valid until the next call.
//
// If the search ran on codes and they turn out too coarse for this query, it goes on with a wider beam, and
// failing that in float32.
func (b *Beam) Results(k int) []Result {
	if !b.Estimates() || !b.settleOnCodes(k) {
		entries := b.pool.sorted()
		b.results = b.results[:0]
		b.measure(entries[:min(k, len(entries))], k, new(noise))
	}
	b.measureUnweighted()
	b.walk.graph = nil // an idle beam must not keep a replaced graph alive
	return b.results
}

// settleOnCodes reports whether the search has ended on codes, with results that can be trusted or by giving up.
// If not, it has taken the walk up again in float32.
func (b *Beam) settleOnCodes(k int) bool {
	width := b.pool.width
	narrowness := assuredWidth / float32(width)
	if narrowness < 1 {
		narrowness = min(1, max(narrowness, float32(2*k)/float32(width)))
	}
	tolerated := min(maxLoss, assuredLoss*narrowness*narrowness*max(1, narrowness))
	var errors noise
	b.results = b.results[:0]
	loss := b.rerank(b.pool.sorted(), k, tolerated, &errors)
	if loss > tolerated && loss < tolerated+hopelessLoss {
		if entries, ok := b.widenOnCodes(); ok {
			loss = b.rerank(entries, k, tolerated, &errors)
		}
	}
	if loss <= tolerated || b.GaveUp() {
		return true
	}
	b.DropCodes()
	b.resume(width)
	return false
}

// widenOnCodes walks on with a wider beam once the whole pool has been measured, and returns the new pool's other
// entries. It fails if the walk's budget does not allow that.
func (b *Beam) widenOnCodes() (unmeasured []entry, ok bool) {
	b.measured.Reset(b.visited.Room())
	b.measured.Add(b.nodesOf(b.pool.sorted()))
	if !b.resume(widening * b.pool.width) {
		return nil, false
	}
	b.within = append(b.within[:0], b.pool.sorted()...)
	return slices.DeleteFunc(b.within, func(e entry) bool { return b.measured.Has(e.node()) }), true
}

// rerank measures entries of the pool in the order of their estimates, and returns the share of the answers that the codes
// may be expected to have cost. It takes the more care over that share if it is above tolerated.
//
// Each node shows how far off the estimates are, and rerank stops where the next is too many deviations
// behind the k-th to overtake it, and all the rest together would cost no more than is tolerated. A wider beam asks
// for more deviations.
func (b *Beam) rerank(entries []entry, k int, tolerated float32, errors *noise) (loss float32) {
	if b.pool.len() == 0 {
		return 0
	}
	deviations := float32(1 + math.Log2(float64(b.pool.width)/float64(k))/2)
	step := max(rerankStep, k/16)
	for n := min(max(k-len(b.results), minReranked), len(entries)); n > 0; {
		b.measure(entries[:n], k, errors)
		entries = entries[n:]
		limit := b.results[len(b.results)-1].Distance - errors.shift()
		if n = min(step, len(entries)); overtakers(entries, limit, errors.deviation()) <= tolerated*float32(k) {
			limit += deviations * errors.deviation()
			for n > 0 && entries[n-1].distance() >= limit {
				n--
			}
		}
	}
	// The first few nodes can understate the noise. If that would matter, the others are measured too.
	caution := 1 + 2*minReranked/float32(errors.count)
	if loss = b.expectedLoss(errors.shift(), caution*errors.deviation()); loss <= tolerated {
		return loss
	}
	if b.measure(entries, k, errors); b.pool.len() < b.pool.size {
		return 0
	}
	return b.expectedLoss(errors.shift(), errors.deviation())
}

// resume scores all visited nodes again, and walks on from them at this width. It returns false if the walk's
// budget does not allow that.
func (b *Beam) resume(width int) bool {
	w := b.walk
	if w.graph != nil && b.Scored+len(b.visited.members) > w.left.Total {
		b.walk.gaveUp = true
		return false
	}
	b.resetPool(width)
	b.scan(b.visited.members)
	if w.graph != nil {
		b.WalkWithin(w.graph, w.active, w.left)
	}
	return !b.GaveUp()
}

// measureUnweighted gives the results their distances in the modalities that the query has but does not weigh.
func (b *Beam) measureUnweighted() {
	b.nodes = b.nodes[:0]
	for _, r := range b.results {
		b.nodes = append(b.nodes, r.ID)
	}
	b.MeasureExactly(b.NewTable(&b.exact), b.nodes, false)
	for modality, column := range b.exact.Columns {
		for i, d := range column {
			b.results[i].Parts[modality] += d
		}
	}
}

// measure takes the float32 distances of entries and merges them into the k best results.
func (b *Beam) measure(entries []entry, k int, errors *noise) {
	nodes, results, exact := b.nodesOf(entries), b.results, b.NewTable(&b.exact)
	b.MeasureExactly(exact, nodes, true)
	for i, node := range nodes {
		r := Result{ID: node}
		for modality, column := range exact.Columns {
			r.Parts[modality] = column[i]
			r.Distance += b.Weights()[modality] * column[i]
		}
		errors.add(r.Distance - entries[i].distance())

		// The order is nearly right already, so an insertion sort has little to move.
		results = append(results, r)
		at := len(results) - 1
		for ; len(nodes) <= maxInserted && at > 0 && r.entry() < results[at-1].entry(); at-- {
			results[at] = results[at-1]
		}
		results[at] = r
	}
	if len(nodes) > maxInserted {
		slices.SortFunc(results, func(a, b Result) int { return cmp.Compare(a.entry(), b.entry()) })
	}
	b.results = results[:min(k, len(results))]
}
