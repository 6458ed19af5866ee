package space

import "bytes"

// Point is an object with its normalised distances δe and δs from some other point.
type Point struct {
	ID   uint32
	E, S float32
}

// At returns the hybrid distance under the weight alpha.
func (p Point) At(alpha float32) float32 { return alpha*p.E + (1-alpha)*p.S }

// Scorer measures hybrid distances from one query. It serves one goroutine, and allocates only while
// its buffers grow. The slices that it returns are valid until its next call.
type Scorer struct {
	// While Logging is set, Score measures both modalities of every object and appends it to Log.
	Logging bool
	Log     []Point

	e, s  Probe
	alpha float32

	// Score measures first, then second for the objects that are still within the bound.
	first, second             *Probe
	firstWeight, secondWeight float32
	eager                     bool // second is so short that it is fetched with first

	kept []uint32
	a, b []float32
}

// Aim points the scorer at a query. With coded set, Score and Parts estimate from codes.
func (sc *Scorer) Aim(sp *Space, e, s []float32, alpha float32, coded bool) {
	sc.e.Aim(&sp.E, e, coded && alpha > 0)
	sc.s.Aim(&sp.S, s, coded && alpha < 1)
	sc.SetAlpha(alpha)
}

// AimAtRow points the scorer at a stored object.
func (sc *Scorer) AimAtRow(sp *Space, id uint32, alpha float32) {
	sc.e.AimAtRow(&sp.E, id)
	sc.s.AimAtRow(&sp.S, id)
	sc.SetAlpha(alpha)
}

// eagerBytes is the longest row that is cheaper to fetch in vain than to wait for.
const eagerBytes = 192

// SetAlpha changes the weight.
func (sc *Scorer) SetAlpha(alpha float32) {
	sc.alpha = alpha
	// A much cheaper modality goes first; otherwise the heavier, which rules out more.
	eBytes, sBytes := sc.e.m.walkBytes(), sc.s.m.walkBytes()
	eFirst := alpha >= 0.5
	if alpha > 0 && alpha < 1 && max(eBytes, sBytes) >= 4*min(eBytes, sBytes) {
		eFirst = eBytes < sBytes
	}
	if eFirst {
		sc.first, sc.firstWeight, sc.second, sc.secondWeight = &sc.e, alpha, &sc.s, 1-alpha
	} else {
		sc.first, sc.firstWeight, sc.second, sc.secondWeight = &sc.s, 1-alpha, &sc.e, alpha
	}
	sc.eager = sc.secondWeight > 0 && sc.second.m.walkBytes() <= eagerBytes
}

// Alpha returns the weight.
func (sc *Scorer) Alpha() float32 { return sc.alpha }

// Estimates reports whether Score's distances come from codes.
func (sc *Scorer) Estimates() bool { return sc.e.codes != nil || sc.s.codes != nil }

// DropCodes makes Score and Parts measure in float32 until the scorer is aimed again.
func (sc *Scorer) DropCodes() { sc.e.codes, sc.s.codes = nil, nil }

// Copies reports whether two objects that Score has seen are the same in all that it reads of them.
func (sc *Scorer) Copies(a, b uint32) bool {
	same := func(p *Probe) bool {
		if p.codes != nil {
			return bytes.Equal(p.codes.row(a), p.codes.row(b))
		}
		return p.m.Equal(a, b)
	}
	return same(sc.first) && (sc.secondWeight == 0 || same(sc.second))
}

// RowBytes returns how much of an object Score reads at least and at most, from codes or else from float32.
func (sc *Scorer) RowBytes(coded bool) (least, most int) {
	size := func(p *Probe) int {
		if coded && p.codes != nil {
			return p.codes.Stride()
		}
		return 4 * p.m.Dim
	}
	return size(sc.first), size(sc.first) + size(sc.second)*Bit(sc.secondWeight > 0)
}

// Prefetch starts loading what Score will read first.
func (sc *Scorer) Prefetch(ids []uint32) {
	sc.first.Prefetch(ids)
	if sc.eager || sc.Logging {
		sc.second.Prefetch(ids)
	}
}

// Score returns the hybrid distances of the objects. It leaves out those that one modality alone
// puts beyond bound: the paper's early stop.
func (sc *Scorer) Score(ids []uint32, bound float32) (kept []uint32, distances []float32) {
	if sc.Logging {
		return ids, sc.log(ids)
	}
	sc.a, sc.b, sc.kept = sized(sc.a, len(ids)), sized(sc.b, len(ids)), sized(sc.kept, len(ids))
	kept, distances = sc.kept, sc.a
	sc.first.Score(ids, distances)
	if sc.secondWeight == 0 {
		return ids, distances
	}
	n := 0
	for i, id := range ids {
		d := sc.firstWeight * distances[i]
		kept[n], distances[n] = id, d
		n += Bit(d <= bound)
	}
	kept, distances = kept[:n], distances[:n]
	if !sc.eager {
		sc.second.Prefetch(kept)
	}
	rest := sc.b[:n]
	sc.second.Score(kept, rest)
	for i, d := range rest {
		distances[i] += sc.secondWeight * d
	}
	return kept, distances
}

func (sc *Scorer) log(ids []uint32) []float32 {
	e, s := sc.Parts(ids)
	for i, id := range ids {
		p := Point{ID: id, E: e[i], S: s[i]}
		sc.Log = append(sc.Log, p)
		e[i] = p.At(sc.alpha)
	}
	return e
}

// Parts returns δe and δs of the objects, whatever the weight.
func (sc *Scorer) Parts(ids []uint32) (e, s []float32) {
	sc.a, sc.b = sized(sc.a, len(ids)), sized(sc.b, len(ids))
	sc.e.Score(ids, sc.a)
	sc.s.Score(ids, sc.b)
	return sc.a, sc.b
}

// AppendPoints fetches and measures the objects as Parts does, and appends them to dst.
func (sc *Scorer) AppendPoints(dst []Point, ids []uint32) []Point {
	sc.e.Prefetch(ids)
	sc.s.Prefetch(ids)
	e, s := sc.Parts(ids)
	for i, id := range ids {
		dst = append(dst, Point{ID: id, E: e[i], S: s[i]})
	}
	return dst
}

// ExactParts is Parts in float32, whether or not there are codes.
func (sc *Scorer) ExactParts(ids []uint32) (e, s []float32) {
	sc.a, sc.b = sized(sc.a, len(ids)), sized(sc.b, len(ids))
	sc.e.prefetchExact(ids)
	sc.s.prefetchExact(ids)
	sc.e.Exact(ids, sc.a)
	sc.s.Exact(ids, sc.b)
	return sc.a, sc.b
}

// Bit returns 1 for true and 0 for false. It compiles to no branch, so that loops which keep an
// unpredictable part of their input need not guess.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
