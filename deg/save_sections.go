package deg

import (
	"encoding/binary"
	"strings"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// The sections of an index file, in order. Each modality has the last five, e before s.
// Any change here or in settings needs a new indexfile.Version.
const (
	sectionSettings = iota
	sectionSeeds
	sectionIDs
	sectionGraph
	sharedSections
)

const (
	sectionMean = iota
	sectionAxes
	sectionAxisSteps
	sectionCodes
	sectionRows
	modalitySections
)

// firstSection returns where the sections of modality 0 (e) or 1 (s) start.
func firstSection(modality int) int { return sharedSections + modality*modalitySections }

// settings is the first section, field by field and without padding.
type settings struct {
	Preset, Codes, Variant label
	M, EfConstruction      uint32
	Threshold              float64
	Seed                   uint64
	Objects, Untrained     uint32
	NextID                 uint64
	Modalities             [2]modalitySettings
}

type modalitySettings struct {
	Max         float64
	Dim         uint32
	MaxResidual float32
	Bits        uint8 // 0 without codes
	Cosine      bool
}

// label is a short name, filled up with zeros.
type label [16]byte

func newLabel(name string) (l label) {
	copy(l[:], name)
	return l
}

func (l label) String() string { return strings.TrimRight(string(l[:]), "\x00") }

// sections returns the file's content as views of the index's own arrays. The index is settled.
func (ix *Index) sections() ([]indexfile.Section, error) {
	o := ix.opts
	set := settings{
		Preset: newLabel(string(o.Preset)), Codes: newLabel(string(o.Codes)), Variant: newLabel(string(o.Variant)),
		M: uint32(o.M), EfConstruction: uint32(o.EfConstruction), Threshold: o.Threshold, Seed: o.Seed,
		Objects: uint32(len(ix.ids)), Untrained: uint32(ix.untrained), NextID: ix.nextID,
		Modalities: [2]modalitySettings{{Cosine: o.CosineE}, {Cosine: o.CosineS}},
	}
	sections := make([]indexfile.Section, firstSection(2))
	sections[sectionSeeds].Data = kernel.Bytes(ix.seeds)
	sections[sectionIDs].Data = kernel.Bytes(ix.ids)
	sections[sectionGraph].Data = kernel.Bytes(ix.graph.Words)
	for i, m := range ix.space.Both() {
		describeModality(m, &set.Modalities[i], sections[firstSection(i):])
	}
	var err error
	sections[sectionSettings].Data, err = binary.Append(nil, binary.LittleEndian, &set)
	return sections, err
}

func describeModality(m *space.Modality, set *modalitySettings, sections []indexfile.Section) {
	set.Max, set.Dim = m.Max, uint32(m.Dim)
	sections[sectionRows] = indexfile.Section{Data: kernel.Bytes(m.Rows), RowBytes: 4 * m.Dim}
	if c := m.Codes; c != nil {
		set.Bits, set.MaxResidual = uint8(c.Bits), c.MaxResidual
		sections[sectionMean].Data = kernel.Bytes(c.Mean)
		sections[sectionAxes].Data = kernel.Bytes(c.Axes)
		sections[sectionAxisSteps].Data = kernel.Bytes(c.AxisSteps)
		sections[sectionCodes].Data = c.Rows
	}
}
