package graph

// What the errors of a query's estimates say about the nodes that have not been measured.

import (
	"math"
	"slices"
)

// noise accumulates the errors of estimates.
type noise struct {
	count, sum, squares float64
	recent              float64 // a moving mean of about the last four
}

func (n *noise) add(err float32) {
	n.count++
	n.recent += (float64(err) - n.recent) / min(n.count, 4)
	n.sum += float64(err)
	n.squares += float64(err) * float64(err)
}

// shift returns the error to expect of the next node. Among near ties, the first nodes are those whose estimates
// are most too low, so the errors fall from node to node and only the last ones tell.
func (n *noise) shift() float32 { return float32(min(n.sum/n.count, n.recent)) }

func (n *noise) deviation() float32 {
	return float32(math.Sqrt(max(0, n.squares-n.sum*n.sum/n.count) / max(1, n.count-1)))
}

// tailEnd is the number of deviations beyond which no error is expected.
const tailEnd = 4

// tail returns the chance that a normal error exceeds gap. It is within 0.01 for a positive gap.
func tail(gap, deviation float32) float32 {
	if gap >= tailEnd*deviation {
		return 0
	}
	x := 1 - gap/(tailEnd*deviation)
	return min(1, x*x*x*x/2)
}

// overtakers returns how many of the entries, which are in order, may be expected to be truly nearer than limit.
func overtakers(entries []entry, limit, deviation float32) (sum float32) {
	for _, e := range entries {
		chance := tail(e.distance()-limit, deviation)
		if chance == 0 {
			break
		}
		sum += chance
	}
	return sum
}

// expectedLoss returns the chance that a node as near as one of the results got an estimate that left it out of
// the pool.
//
// The pool has collected the nodes whose estimates happen to be too low, so part of their shift is the very noise
// that chose them. By Tweedie's formula that part is the variance times the rate at which the nodes get denser.
func (b *Beam) expectedLoss(shift, deviation float32) float32 {
	entries := b.pool.entries
	edge := entries[len(entries)-1].distance()
	chosen := tailEnd * deviation
	if fourfold := edge - entries[len(entries)/4].distance(); fourfold > 0 {
		chosen = min(chosen, 2*math.Ln2*deviation/fourfold*deviation)
	}
	edge += shift - min(max(shift, 0), chosen)
	var sum float32
	for _, r := range slices.Backward(b.results) {
		chance := tail(edge-r.Distance, deviation)
		if chance == 0 {
			break
		}
		sum += chance
	}
	return sum / float32(len(b.results))
}
