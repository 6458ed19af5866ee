package space

import (
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// A sketchQuery is a query in the terms of some sketches.
type sketchQuery struct {
	sieve kernel.Sieve
	terms [MaxModalities]kernel.SketchTerm // without their Scale and Absent
}

// ready sets the part's lanes of a sieve to what a probe is aimed at, and returns the unweighted term for them.
func (p *SketchPart) ready(s *kernel.Sieve, probe *Probe) kernel.SketchTerm {
	term := kernel.SketchTerm{First: uint32(p.first), End: uint32(p.first + p.lanes)}
	if p.Bits == 0 {
		s.SetPoint(p.first, probe.vector()[:p.lanes])
		return term
	}
	values, bias := p.project(probe)
	t, step := &probe.transformer, max(kernel.MaxAbs(values)/127, minStep)
	t.coarse = kernel.Resize(t.coarse, len(values))
	kernel.RoundInt8(t.coarse, values, 1/step)
	term.Offset, term.Bias, term.Step = s.SetWeights(p.first, p.lanes, p.Bits, t.coarse), bias, 2*step
	return term
}

// Sketched reports whether sketches would save reads under the present weights, and if so readies the scorer for Sift.
func (sc *Scorer) Sketched() bool {
	if sc.space.Sketches == nil {
		return false
	}
	parts, lines, coded := sc.space.Sketches.Parts, 0, false
	for _, t := range sc.terms {
		if part := &parts[t.modality]; part.lanes == 0 || part.Bits > 0 && t.codes == nil || t.stored && t.m.Absent(t.row) {
			return false
		}
		lines, coded = lines+t.m.lines(), coded || t.codes != nil
	}
	if !coded || lines < leastLines {
		return false
	}
	if sc.sketch == nil {
		sc.sketch = new(sketchQuery)
	}
	q := sc.sketch
	q.sieve.Reset()
	for _, t := range sc.terms {
		if v := t.modality; sc.readied>>v&1 == 0 {
			q.terms[v] = parts[v].ready(&q.sieve, t.Probe)
			sc.readied |= 1 << v
		}
		term := q.terms[t.modality]
		term.Scale, term.Absent = t.weight*t.unit, t.weight
		if t.m.Metric == Geo {
			term.Scale *= EarthRadius
		}
		q.sieve.Add(term)
	}
	return true
}

// SketchRows returns what Sift reads.
func (sc *Scorer) SketchRows() []byte { return sc.space.Sketches.Rows }

// Sift appends the objects that their sketches do not put beyond limit to kept, and those estimates to estimates.
func (sc *Scorer) Sift(kept []uint32, estimates []float32, ids []uint32, limit float32) ([]uint32, []float32) {
	sc.Lines += len(ids)
	return sift(&sc.sketch.sieve, kept, estimates, sc.SketchRows(), ids, limit)
}

func sift(s *kernel.Sieve, kept []uint32, estimates []float32, sketches []byte, ids []uint32, limit float32) ([]uint32, []float32) {
	for len(ids) > 0 {
		batch, n := ids[:min(len(ids), kernel.SketchBatch)], len(kept)
		ids, kept, estimates = ids[len(batch):], slices.Grow(kept, kernel.SketchBatch), slices.Grow(estimates, kernel.SketchBatch)
		n += s.Sift(kept[n:cap(kept)], estimates[n:cap(estimates)], sketches, batch, limit)
		kept, estimates = kept[:n], estimates[:n]
	}
	return kept, estimates
}
