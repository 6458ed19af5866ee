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

	// At assuredWidth, codes may be expected to cost a search this share of its answers. The share falls with
	// the square of the width, and a narrow beam, which asks for speed, puts up with maxLoss at most.
	assuredWidth = 100
	assuredLoss  = 0.01
	maxLoss      = 0.7
)

// Results ends the search and returns the k nearest accepted nodes by their float32 distances, nearest
// first. The slice is valid until the next call.
//
// If the search ran on codes and they turn out too coarse for this query, it goes on in float32.
func (b *Beam) Results(k int) []Result {
	if !b.Estimates() || !b.rerank(k) && b.resumeExactly() {
		entries := b.pool.sorted()
		b.results = b.results[:0]
		b.measure(entries[:min(k, len(entries))], k, new(space.Noise))
	}
	b.walk.graph = nil // an idle beam must not keep a replaced graph alive
	return b.results
}

// rerank measures nodes in the order of their estimates, and reports whether the results can be trusted.
//
// Each node shows how far off the estimates are, and rerank stops where the next is too many deviations
// behind the k-th to overtake it. A wider beam asks for more deviations.
func (b *Beam) rerank(k int) bool {
	entries := b.pool.sorted()
	b.results = b.results[:0]
	if len(entries) == 0 {
		return true
	}
	var noise space.Noise
	deviations := float32(1 + math.Log2(float64(b.pool.size)/float64(k))/2)
	step := max(rerankStep, k/16)
	for n := min(max(k, minReranked), len(entries)); n > 0; {
		b.measure(entries[:n], k, &noise)
		entries = entries[n:]
		// Among near ties, the first nodes are those whose estimates are most too low. So a mean error beyond the
		// deviation says little about the next.
		deviation := noise.Deviation()
		limit := b.results[len(b.results)-1].Distance - min(noise.Mean(), deviation) + deviations*deviation
		for n = 0; n < min(step, len(entries)) && entries[n].distance() < limit; {
			n++
		}
	}
	narrowness := assuredWidth / float32(b.pool.width)
	tolerated := min(maxLoss, assuredLoss*narrowness*narrowness)
	// The first few nodes can understate the noise. If that would matter, the others are measured too.
	caution := 1 + 2*minReranked/float32(b.pool.len()-len(entries))
	if b.expectedLoss(noise.Mean(), caution*noise.Deviation()) <= tolerated {
		return true
	}
	b.measure(entries, k, &noise)
	return b.pool.len() < b.pool.size || b.expectedLoss(noise.Mean(), noise.Deviation()) <= tolerated
}

// expectedLoss returns the chance that a node as near as one of the results got an estimate that left it out.
//
// A beam collects the nodes whose estimates happen to be too low. So the mean error counts only if estimates
// are too high: otherwise it would explain away the very noise that chose the beam.
func (b *Beam) expectedLoss(mean, deviation float32) float32 {
	const tailEnd = 4 // deviations
	entries := b.pool.entries
	edge, reach := entries[len(entries)-1].distance()+min(0, mean), tailEnd*deviation
	var sum float32
	for _, r := range slices.Backward(b.results) {
		if edge-r.Distance >= reach {
			break
		}
		x := 1 - (edge-r.Distance)/reach
		sum += min(1, x*x*x*x/2) // within 0.01 of the normal distribution's upper tail
	}
	return sum / float32(len(b.results))
}

// resumeExactly scores all visited nodes again in float32, and walks on from them. It returns false if the
// walk's budget does not allow that.
func (b *Beam) resumeExactly() bool {
	w := b.walk
	if w.graph != nil && b.Scored+len(b.visited.members) > w.left.Total {
		b.walk.gaveUp = true
		return false
	}
	b.DropCodes()
	b.resetPool(b.pool.width)
	b.scan(b.visited.members)
	if w.graph != nil {
		b.WalkWithin(w.graph, w.active, w.left)
	}
	return true
}

// measure takes the float32 distances of entries and merges them into the k best results.
func (b *Beam) measure(entries []entry, k int, noise *space.Noise) {
	nodes, results, exact := b.nodesOf(entries), b.results, b.NewTable(&b.exact)
	b.MeasureExactly(exact, nodes)
	for i, node := range nodes {
		r := Result{ID: node}
		for modality, column := range exact.Columns {
			r.Parts[modality] = column[i]
			r.Distance += b.Weights()[modality] * column[i]
		}
		noise.Add(r.Distance - entries[i].distance())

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
