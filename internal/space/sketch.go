package space

// A sketch is one cache line that stands for all vectors of an object, so that a walk can turn most objects away
// without reading their codes. It holds a far shorter code of each code: 1, 2 or 4 bits on each of its leading principal
// axes. A place, or another vector of very few values, is there as it is.

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// Sketches holds the sketch of each object.
type Sketches struct {
	Rows  []byte       // kernel.SketchBytes each
	Parts []SketchPart // by modality
}

// A SketchPart is the share of one vector in a sketch. A vector that is left out has no lanes.
type SketchPart struct {
	// Bits is the length of each value, or 0 if the lanes hold the vector as it is.
	Bits int
	// Projection leads from the places of a code to the values. Its axes are coarse.
	Projection

	first, lanes int // without the lane of the trailer, which follows values of some Bits
}

const (
	laneBytes = kernel.SketchBytes / kernel.SketchLanes
	// maxPlain is the most values of a vector that a sketch holds as they are.
	maxPlain = 4
	// chordDim is how many values of a place give its chord, which is never longer than its arc.
	chordDim = 3
	// leastSaved is the readCost that a sketch must stand for: one code of two cache lines, or three of one. For two
	// codes of one line, sifting costs what it saves.
	leastSaved = 3
)

// SketchParts shares out the lanes of a sketch among the vectors. Those with codes are still to be given their Bits and
// Projection. It returns nil if there are none, or if the lanes are too few. Saved sketches depend on this layout.
func (s *Space) SketchParts() []SketchPart {
	parts, free := make([]SketchPart, len(s.Modalities)), kernel.SketchLanes
	var coded []*SketchPart
	for i, m := range s.Modalities {
		switch {
		case m.sketchesCodes():
			coded, free = append(coded, &parts[i]), free-1
		case m.Metric == Geo:
			parts[i].lanes = chordDim
		case m.Metric != Dot && m.Dim <= maxPlain:
			parts[i].lanes = m.Dim
		}
		free -= parts[i].lanes
	}
	if len(coded) == 0 || free < len(coded) {
		return nil
	}
	for turn := range free {
		coded[turn%len(coded)].lanes++
	}
	first := 0
	for i, m := range s.Modalities {
		parts[i].first = first
		first += parts[i].lanes + kernel.Bit(m.sketchesCodes())
	}
	return parts
}

func (m *Modality) sketchesCodes() bool {
	return m.Codes != nil && m.Metric != Dot && m.Dim <= maxAxesDim
}

// lines returns how many cache lines scoring one object reads.
func (m *Modality) lines() int { return linesOf(m.walkBytes()) }

// readCost weighs those lines, for a choice between reading them and a sketch.
func (m *Modality) readCost() int { return 2*m.lines() - 1 }

func linesOf(bytes int) int { return (bytes + cacheLine - 1) / cacheLine }

// values returns how many values the part holds of a code.
func (p *SketchPart) values(c *Codes) int { return min(8*laneBytes*p.lanes/p.Bits, c.width()) }

// Check reports whether the part is well formed for a modality.
func (p *SketchPart) Check(m *Modality) error {
	var axes, places int
	known := p.Bits == 0 && !m.sketchesCodes()
	if m.sketchesCodes() && p.Bits > 0 && 4%p.Bits == 0 {
		axes, places, known = p.values(m.Codes), m.Codes.Places(), true
	}
	if !known || len(p.AxisSteps) != axes || len(p.Axes) != axes*places {
		return fmt.Errorf("no sketch of %s has %d bits on %d axes", m.Name, p.Bits, len(p.AxisSteps))
	}
	return nil
}

// Encode writes the sketches from the given row on, until ctx is done. Those rows have their codes.
func (k *Sketches) Encode(ctx context.Context, s *Space, from, threads int) error {
	probes := make([]Probe, par.Threads(threads))
	return par.For(ctx, threads, s.Len()-from, func(worker, i int) {
		id := uint32(from + i)
		clear(k.row(id))
		for v, m := range s.Modalities {
			k.Parts[v].encode(k.row(id), m, id, &probes[worker])
		}
	})
}

func (k *Sketches) row(id uint32) []byte {
	return k.Rows[int(id)*kernel.SketchBytes:][:kernel.SketchBytes]
}

// encode writes the part of one object to a sketch of zeros. The values fill the lowest bits of all its bytes, then the
// next bits, and so on.
func (p *SketchPart) encode(sketch []byte, m *Modality, id uint32, probe *Probe) {
	lanes, trailer := sketch[laneBytes*p.first:][:laneBytes*p.lanes], sketch[laneBytes*(p.first+p.lanes):]
	if p.lanes == 0 {
		return
	}
	if p.Bits == 0 {
		copy(lanes, kernel.Bytes(m.Row(id)))
		return
	}
	probe.AimAtRow(m, id)
	if probe.codes == nil { // absent
		binary.LittleEndian.PutUint32(trailer, math.Float32bits(float32(math.NaN())))
		return
	}
	values, bias := p.project(probe)
	levels, step := probe.transformer.round(values, p.Bits)
	for shift := 0; len(levels) > 0; shift += p.Bits {
		count := min(len(levels), len(lanes))
		for j, level := range levels[:count] {
			lanes[j] |= level << (shift & 7)
		}
		levels = levels[count:]
	}
	binary.LittleEndian.PutUint16(trailer, halfNearest(step))
	binary.LittleEndian.PutUint16(trailer[2:], halfNearest(bias))
}

// project returns the values of the code that a probe is aimed at, valid until the probe's next use, and their bias.
func (p *SketchPart) project(probe *Probe) (values []float32, bias float32) {
	e := &probe.estimator
	values = probe.transformer.projectCoarsely(&p.Projection, e.Code, e.Offset/probe.codes.top(), e.Step)
	norm := kernel.Dot(values, values)
	return values, norm + residualShare*max(0, e.Bias-norm)
}

// Describe says for people what the sketches hold of a modality. They may be nil.
func (k *Sketches) Describe(modality int) string {
	switch {
	case k == nil || k.Parts[modality].lanes == 0:
		return "none"
	case k.Parts[modality].Bits == 0:
		return "float32"
	}
	return fmt.Sprintf("%d-bit on %d principal axes", k.Parts[modality].Bits, len(k.Parts[modality].AxisSteps))
}

// Bytes returns the memory that the sketches take. Nil sketches take none.
func (k *Sketches) Bytes() int64 {
	if k == nil {
		return 0
	}
	sum := int64(len(k.Rows))
	for _, p := range k.Parts {
		sum += p.axesBytes()
	}
	return sum
}
