package graph

// How a walk turns neighbours away by their sketches.

import "github.com/hvq/hvq/internal/kernel"

// sifting is the state of a walk's use of the sketches.
type sifting struct {
	on bool
	k  int
	z  float32
	// The nodes whose sketches left them in doubt, and whose codes are on their way.
	pending   []uint32
	estimates []float32
	errors    errorSample
}

// startSifting turns the sketches on where they serve. A build wants the whole beam, but its nearest eighth most.
func (b *Beam) startSifting(width int) {
	s := &b.sifting
	s.k = min(b.K, width)
	if b.K == 0 {
		s.k = max(1, width/8)
	}
	s.on = !b.pool.large() && b.Screen == nil && b.Sketched()
	s.z, s.pending, s.estimates, s.errors = deviations(width, s.k), s.pending[:0], s.estimates[:0], errorSample{}
}

// siftNeighbours is a step of a walk on sketches. The codes of the neighbours in doubt take a while to arrive, so they are
// scored while the next step waits for its sketches.
func (b *Beam) siftNeighbours() {
	s := &b.sifting
	nodes := b.visited.addAndFetch(b.neighbours, b.SketchRows())
	b.prefetchEdges()
	b.scorePending()
	estimates := b.Sketch(nodes)
	b.places = kernel.Below(b.places, estimates, b.siftLimit())
	pending, kept := kernel.Resize(s.pending, len(b.places)), kernel.Resize(s.estimates, len(b.places))
	for at, i := range b.places {
		pending[at], kept[at] = nodes[i], estimates[i]
	}
	s.pending, s.estimates = pending, kept
	b.Scored += len(nodes) - len(s.pending)
	b.Prefetch(s.pending)
}

// siftLimit returns the estimate beyond which a node is not in doubt. The beam is to stay as wide as it would be without
// sketches, so the limit is also a deviation beyond its end.
func (b *Beam) siftLimit() float32 {
	p, s := &b.pool, &b.sifting
	if s.errors.count < float64(sampleSize(s.z)) || len(p.entries) < p.width {
		return infinity
	}
	return max(s.errors.estimateFor(p.entries[s.k-1].distance(), s.z), s.errors.estimateFor(p.bound, 1))
}

func (b *Beam) scorePending() {
	s := &b.sifting
	if len(s.pending) == 0 {
		return
	}
	distances := b.score(s.pending, infinity) // all are near the bound, so an early stop would seldom come
	entries := b.withinBound(s.pending, distances)
	b.prefetchEdgesOfNearer(entries)
	errors := s.errors
	for _, i := range b.places {
		errors = errors.with(distances[i] - s.estimates[i])
	}
	s.errors = errors
	b.admit(entries)
	s.pending, s.estimates = s.pending[:0], s.estimates[:0]
}
