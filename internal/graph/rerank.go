package graph

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Result is a node with its float32 distances.
type Result struct {
	space.Point
	Distance float32
}

const (
	minReranked = 8 // enough to learn how far off this query's estimates are
	rerankStep  = 4
)

// Results ends the search and returns the k nearest accepted nodes by their float32 distances, nearest
// first. The slice is valid until the next call.
//
// After a walk on codes it reranks nodes in the order of their estimates. Each one shows how far off
// the estimates are, and it stops where the next is too many deviations behind the k-th to overtake
// it. A wider beam asks for more deviations, so recall tends to 1 as the beam grows.
func (b *Beam) Results(k int) []Result {
	entries := b.pool.entries
	if b.pool.accepted < len(entries) {
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e&rejected != 0 })
		b.pool.entries = entries
	}
	b.results = b.results[:0]
	var noise space.Noise
	if !b.Estimates() {
		b.rerank(entries[:min(k, len(entries))], k, &noise)
		return b.results
	}

	deviations := float32(1 + math.Log2(float64(b.pool.width)/float64(k))/2)
	for n := min(max(k, minReranked), len(entries)); n > 0; {
		b.rerank(entries[:n], k, &noise)
		entries = entries[n:]
		limit := b.results[len(b.results)-1].Distance - noise.Mean() + deviations*noise.Deviation()
		for n = 0; n < min(rerankStep, len(entries)) && entries[n].distance() < limit; {
			n++
		}
	}
	return b.results
}

// rerank measures entries in float32 and merges them into the k best results.
func (b *Beam) rerank(entries []entry, k int, noise *space.Noise) {
	b.nodes = b.nodes[:0]
	for _, e := range entries {
		b.nodes = append(b.nodes, e.node())
	}
	e, s := b.ExactParts(b.nodes)
	for i, node := range b.nodes {
		r := Result{Point: space.Point{ID: node, E: e[i], S: s[i]}}
		r.Distance = r.At(b.Alpha())
		noise.Add(r.Distance - entries[i].distance())

		// The order is nearly right already, so an insertion sort has little to move.
		results := append(b.results, r) //nolint:gocritic // assigned back below, cut to k
		at := len(results) - 1
		for ; at > 0 && newEntry(node, r.Distance) < newEntry(results[at-1].ID, results[at-1].Distance); at-- {
			results[at] = results[at-1]
		}
		results[at] = r
		b.results = results[:min(k, len(results))]
	}
}
