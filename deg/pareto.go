package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// A candidate is a possible neighbour of some object, with its distances from that object.
type candidate struct {
	space.Point
	layer    int32 // 0 for the Pareto frontier, 1 for the frontier of the rest, and so on
	explored bool  // GPS has looked at its neighbours
}

// before orders candidates by (δs, δe, id).
func before(a, b space.Point) bool {
	if a.S != b.S {
		return a.S < b.S
	}
	if a.E != b.E {
		return a.E < b.E
	}
	return a.ID < b.ID
}

// frontiers is a pool of candidates, divided into Pareto layers: the paper's FindPF.
type frontiers struct {
	pool   []candidate   // in the order of before
	tails  []space.Point // the last member of each layer, which has its least δe
	sizes  []int         // of each layer
	border []space.Point // the last layer of a full pool
	sorted []candidate
}

func (f *frontiers) reset() { f.pool, f.sizes, f.border = f.pool[:0], f.sizes[:0], f.border[:0] }

// add merges points into the pool, reordering them, and keeps the first layers that together reach size.
// The layer that crosses size stays whole, unless it makes the pool more than twice that large.
func (f *frontiers) add(points []space.Point, size int) {
	if points = f.withinBorder(points); len(points) == 0 {
		return
	}
	f.merge(points)
	f.limitTies(max(1, size/8))
	f.assignLayers()
	layers, total := 0, 0
	for ; layers < len(f.sizes) && total < size; layers++ {
		total += f.sizes[layers]
	}
	f.sizes, f.tails = f.sizes[:layers], f.tails[:layers]
	last := int32(layers - 1)
	if total > 2*size {
		f.sizes[last] -= total - 2*size
	}
	kept, inLast := f.pool[:0], 0
	f.border = f.border[:0]
	for _, c := range f.pool {
		switch {
		case c.layer < last:
			kept = append(kept, c)
		case c.layer == last && inLast < f.sizes[last]:
			kept = append(kept, c)
			if inLast++; total >= size {
				f.border = append(f.border, c.Point)
			}
		}
	}
	f.pool = kept
}

// withinBorder drops the points that the last layer of a full pool dominates. Late in a search that is
// nearly all of them.
func (f *frontiers) withinBorder(points []space.Point) []space.Point {
	n := 0
	for _, p := range points {
		beyond := 0
		for _, b := range f.border {
			beyond |= space.Bit(b.E < p.E) & space.Bit(b.S < p.S)
		}
		points[n] = p
		n += 1 - beyond
	}
	return points[:n]
}

func (f *frontiers) merge(points []space.Point) {
	slices.SortFunc(points, func(a, b space.Point) int { return 1 - 2*space.Bit(before(a, b)) })
	old := len(f.pool) - 1
	f.pool = slices.Grow(f.pool, len(points))[:len(f.pool)+len(points)]
	for i, p := range slices.Backward(points) {
		for ; old >= 0 && before(p, f.pool[old].Point); old-- {
			f.pool[old+i+1] = f.pool[old]
		}
		f.pool[old+i+1] = candidate{Point: p}
	}
}

// limitTies keeps at most this many candidates at one point, or copies of an object would crowd out all else.
func (f *frontiers) limitTies(most int) {
	n := min(most, len(f.pool))
	for _, c := range f.pool[n:] {
		f.pool[n] = c
		earlier := f.pool[n-most]
		n += space.Bit(earlier.S != c.S) | space.Bit(earlier.E != c.E)
	}
	f.pool = f.pool[:n]
}

// assignLayers gives each candidate the first layer that does not dominate it. No earlier candidate has a
// larger δs, so a layer dominates one exactly if its tail does.
func (f *frontiers) assignLayers() {
	tails, sizes := f.tails[:0], f.sizes[:0]
	for i := range f.pool {
		p := f.pool[i].Point
		layer := 0
		for n := len(tails); n > 0; n /= 2 {
			layer += (n - n/2) & -space.Bit(tails[layer+n/2].E < p.E)
		}
		for layer < len(tails) && tails[layer].E == p.E && tails[layer].S < p.S {
			layer++
		}
		if layer == len(tails) {
			tails, sizes = append(tails, p), append(sizes, 0)
		}
		tails[layer] = p
		sizes[layer]++
		f.pool[i].layer = int32(layer)
	}
	f.tails, f.sizes = tails, sizes
}

// byLayer returns the pool layer by layer, each in rising δs. The slice is valid until the next call.
func (f *frontiers) byLayer() []candidate {
	start := 0
	for layer, size := range f.sizes {
		f.sizes[layer], start = start, start+size
	}
	f.sorted = slices.Grow(f.sorted[:0], len(f.pool))[:len(f.pool)]
	for _, c := range f.pool {
		f.sorted[f.sizes[c.layer]] = c
		f.sizes[c.layer]++
	}
	return f.sorted
}

// order returns the first layers of points that together reach size, layer by layer.
func (f *frontiers) order(points []space.Point, size int) []candidate {
	f.reset()
	f.add(points, size)
	return f.byLayer()
}
