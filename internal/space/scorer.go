package space

import (
	"bytes"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// Scorer measures hybrid distances from one query. It serves one goroutine, and allocates only while
// its buffers grow. The slices that it returns are valid until its next call.
type Scorer struct {
	// While Logging is set, Score measures all modalities of every object and appends it to Log.
	Logging bool
	Log     Table

	probes  []Probe // by modality
	weights Weights
	terms   []term // the modalities that have weight, in the order in which Score measures them

	kept []uint32
	a, b []float32
}

type term struct {
	*Probe
	weight float32
	eager  bool // its rows are fetched before it is known which of them Score needs
	// slack is the most that this term and the later ones can take off a distance. Only Dot has negative ones.
	slack float32
}

// Aim points the scorer at a query. With coded set, Score and Measure estimate from codes.
func (sc *Scorer) Aim(sp *Space, q *Query, coded bool) {
	sc.probes = slices.Grow(sc.probes[:0], len(sp.Modalities))[:len(sp.Modalities)]
	for i, m := range sp.Modalities {
		sc.probes[i].Aim(m, q.Rows[i], coded && q.Weights[i] > 0)
	}
	sc.SetWeights(&q.Weights)
}

// AimAtRow points the scorer at a stored object. Measure can follow at once, and Score after SetWeights.
func (sc *Scorer) AimAtRow(sp *Space, id uint32) {
	sc.probes = slices.Grow(sc.probes[:0], len(sp.Modalities))[:len(sp.Modalities)]
	for i, m := range sp.Modalities {
		sc.probes[i].AimAtRow(m, id)
	}
}

// AimAtRowUnder is AimAtRow and SetWeights for a caller that will only Score.
func (sc *Scorer) AimAtRowUnder(sp *Space, id uint32, w *Weights) {
	sc.probes = slices.Grow(sc.probes[:0], len(sp.Modalities))[:len(sp.Modalities)]
	for i, m := range sp.Modalities {
		if w[i] > 0 {
			sc.probes[i].AimAtRow(m, id)
		}
	}
	sc.SetWeights(w)
}

// AimAsPartOf aims the scorer at one modality of another scorer's query, as if the space had no others.
func (sc *Scorer) AimAsPartOf(whole *Scorer, modality int) {
	alone := Only(0)
	sc.probes = whole.probes[modality : modality+1]
	sc.SetWeights(&alone)
}

// eagerBytes is the longest row that is cheaper to fetch in vain than to wait for.
const eagerBytes = 192

// SetWeights changes the weights.
func (sc *Scorer) SetWeights(w *Weights) {
	sc.weights, sc.terms = *w, sc.terms[:0]
	for i := range sc.probes {
		if w[i] == 0 {
			continue
		}
		p := &sc.probes[i]
		sc.terms = append(sc.terms, term{Probe: p, weight: w[i], eager: p.m.walkBytes() <= eagerBytes})
		for at := len(sc.terms) - 1; at > 0 && sc.terms[at].precedes(sc.terms[at-1]); at-- {
			sc.terms[at], sc.terms[at-1] = sc.terms[at-1], sc.terms[at]
		}
	}
	if len(sc.terms) > 0 {
		sc.terms[0].eager = true
	}
	var slack float32
	for i, t := range slices.Backward(sc.terms) {
		slack -= t.weight * t.least()
		sc.terms[i].slack = slack
	}
}

// precedes puts a much cheaper modality first, and otherwise the heavier, which rules out more.
func (t term) precedes(other term) bool {
	if a, b := t.m.walkBytes(), other.m.walkBytes(); max(a, b) >= 4*min(a, b) {
		return a < b
	}
	return t.weight > other.weight
}

// Weights returns the weights. The caller must not change them.
func (sc *Scorer) Weights() *Weights { return &sc.weights }

// Estimates reports whether the scorer is aimed at any codes.
func (sc *Scorer) Estimates() bool {
	for i := range sc.probes {
		if sc.probes[i].codes != nil {
			return true
		}
	}
	return false
}

// DropCodes makes Score and Measure work in float32 until the scorer is aimed again.
func (sc *Scorer) DropCodes() {
	for i := range sc.probes {
		sc.probes[i].codes = nil
	}
}

// Copies reports whether two objects that Score has seen are the same in all that it reads of them.
func (sc *Scorer) Copies(a, b uint32) bool {
	return !slices.ContainsFunc(sc.terms, func(t term) bool {
		if t.codes != nil {
			return !bytes.Equal(t.codes.row(a), t.codes.row(b)) || t.m.Metric == Dot && t.m.Lengths[a] != t.m.Lengths[b]
		}
		return !t.m.Equal(a, b)
	})
}

// RowBytes returns how much of an object Score reads at least and at most, from codes or else from float32.
func (sc *Scorer) RowBytes(coded bool) (least, most int) {
	for _, t := range slices.Backward(sc.terms) {
		if least = 4 * t.m.Dim; coded && t.codes != nil {
			least = t.codes.Stride()
		}
		most += least
	}
	return least, most
}

// Prefetch starts loading what Score will read first.
func (sc *Scorer) Prefetch(ids []uint32) {
	if sc.Logging {
		sc.prefetchAll(ids)
		return
	}
	for _, t := range sc.terms {
		if t.eager {
			t.Prefetch(ids)
		}
	}
}

func (sc *Scorer) prefetchAll(ids []uint32) {
	for i := range sc.probes {
		sc.probes[i].Prefetch(ids)
	}
}

// Score returns the hybrid distances of the objects. It leaves out those that the first modalities alone
// put beyond bound: the paper's early stop.
func (sc *Scorer) Score(ids []uint32, bound float32) (kept []uint32, distances []float32) {
	if sc.Logging {
		first := sc.Log.Len()
		sc.MeasureCached(&sc.Log, ids)
		sc.a = sc.Log.Weigh(sc.a, &sc.weights, first)
		return ids, sc.a
	}
	sc.a, sc.b, sc.kept = kernel.Resize(sc.a, len(ids)), kernel.Resize(sc.b, len(ids)), kernel.Resize(sc.kept, len(ids))
	distances, spare := sc.a, sc.b
	sc.terms[0].AddScore(ids, sc.terms[0].weight, nil, distances)
	for _, t := range sc.terms[1:] {
		n, kept, limit := 0, sc.kept, bound+t.slack
		for i, id := range ids {
			d := distances[i]
			kept[n], distances[n] = id, d
			n += kernel.Bit(d <= limit)
		}
		if ids = kept[:n]; n == 0 {
			return nil, nil
		}
		if !t.eager {
			t.Prefetch(ids)
		}
		t.AddScore(ids, t.weight, distances, spare)
		distances, spare = spare, distances
	}
	return ids, distances[:len(ids)]
}

// Measure appends the objects to a table with their distances in all modalities, whatever the weights.
func (sc *Scorer) Measure(t *Table, ids []uint32) {
	sc.prefetchAll(ids)
	sc.MeasureCached(t, ids)
}

// MeasureCached is Measure for objects that have just been read.
func (sc *Scorer) MeasureCached(t *Table, ids []uint32) {
	for i, column := range t.extend(ids) {
		sc.probes[i].Score(ids, column[len(column)-len(ids):])
	}
}

// MeasureExactly is Measure in float32, in either the modalities that have weight or those that have none. The
// others count as 0, and so does a modality in which the query has no vector.
func (sc *Scorer) MeasureExactly(t *Table, ids []uint32, weighted bool) {
	wanted := func(i int) bool { return sc.probes[i].aimed() && sc.weights[i] > 0 == weighted }
	for i := range sc.probes {
		if wanted(i) {
			sc.probes[i].prefetchExact(ids, headInRerank)
		}
	}
	for i, column := range t.extend(ids) {
		if out := column[len(column)-len(ids):]; wanted(i) {
			sc.probes[i].Exact(ids, out)
		} else {
			clear(out)
		}
	}
}

// NewTable empties a table and gives it the scorer's modalities.
func (sc *Scorer) NewTable(t *Table) *Table {
	t.Reset(len(sc.probes))
	return t
}
