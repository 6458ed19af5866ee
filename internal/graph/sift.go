package graph

// How a walk or a scan turns nodes away by their sketches.

import "github.com/hvq/hvq/internal/kernel"

// sifting is the state of a beam's use of the sketches.
type sifting struct {
	on bool
	k  int
	z  float32
	// The nodes whose sketches left them in doubt, and whose codes are on their way.
	pending   []uint32
	estimates []float32
	errors    errorSample
}

// startSifting turns the sketches on where they serve.
func (b *Beam) startSifting(width, k int) {
	s := &b.sifting
	s.on, s.k = !b.pool.large() && b.Avoid == nil && b.Sketched(), k
	s.z, s.pending, s.estimates, s.errors = deviations(width, k), s.pending[:0], s.estimates[:0], errorSample{}
}

// Sift is Scan that reads only the sketches of most nodes.
func (b *Beam) Sift(nodes []uint32) {
	if b.sifting.on {
		b.sift(b.visited.Add(nodes))
	} else {
		b.Scan(nodes)
	}
}

func (b *Beam) sift(nodes []uint32) {
	if !b.sifting.on {
		b.scan(nodes)
		return
	}
	for len(nodes) > 0 {
		now := nodes[:min(batch, len(nodes))]
		nodes = nodes[len(now):]
		kernel.Prefetch(b.SketchRows(), kernel.SketchBytes, nodes[:min(batch, len(nodes))], kernel.SketchBytes)
		b.admit(b.scorePending())
		b.keepDoubtful(now)
	}
	b.admit(b.scorePending())
}

// keepDoubtful reads the sketches of some nodes, and makes those in doubt the pending ones.
func (b *Beam) keepDoubtful(nodes []uint32) {
	s, estimates := &b.sifting, b.Sketch(nodes)
	b.places = kernel.Below(b.places, estimates, b.siftLimit())
	pending, kept := kernel.Resize(s.pending, len(b.places)), kernel.Resize(s.estimates, len(b.places))
	for at, i := range b.places {
		pending[at], kept[at] = nodes[i], estimates[i]
	}
	s.pending, s.estimates = pending, kept
	if b.Accept != nil && b.AtQuery() && s.learnt() {
		b.steerByRejected()
	}
	b.Scored += len(nodes) - len(s.pending)
	b.Prefetch(s.pending)
}

func (s *sifting) learnt() bool { return s.errors.count >= float64(sampleSize(s.z)) }

// steerByRejected takes the rejected nodes out of the pending ones. They only lead the way, so their sketches will do.
func (b *Beam) steerByRejected() {
	s, kept := &b.sifting, 0
	shift := -s.errors.estimateFor(0, 0)
	for i, node := range s.pending {
		if b.Accept(node) {
			s.pending[kept], s.estimates[kept] = node, s.estimates[i]
			kept++
		} else if d := s.estimates[i] + shift; d < b.pool.bound {
			b.pool.waiting.push(newEntry(node, d))
		}
	}
	s.pending, s.estimates = s.pending[:kept], s.estimates[:kept]
}

// siftLimit returns the estimate beyond which a node is not in doubt. The beam is to stay as wide as it would be without
// sketches, so the limit is also a deviation beyond its end.
func (b *Beam) siftLimit() float32 {
	p, s := &b.pool, &b.sifting
	if !s.learnt() || len(p.entries) < p.width {
		return infinity
	}
	return max(s.errors.estimateFor(p.entries[s.k-1].distance(), s.z), s.errors.estimateFor(p.bound, 1))
}

// scorePending returns those of the pending nodes that are within the bound, and learns from them.
func (b *Beam) scorePending() []entry {
	s := &b.sifting
	distances := b.score(s.pending, infinity) // all are near the bound, so an early stop would seldom come
	entries, errors := b.withinBound(s.pending, distances), s.errors
	for _, i := range b.places {
		errors = errors.with(distances[i] - s.estimates[i])
	}
	s.errors, s.pending, s.estimates = errors, s.pending[:0], s.estimates[:0]
	return entries
}
