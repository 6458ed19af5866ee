package objects

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// An index file has these sections, then five for each modality, and from version 2 on three more.
// Any change here or in the records below needs a new indexfile.Version.
const (
	sectionSettings = iota
	sectionSeeds
	sectionIDs
	sectionGraph
	leadingSections
)

const (
	sectionMean = iota
	sectionAxes
	sectionAxisSteps
	sectionCodes
	sectionRows
	modalitySections
)

const (
	sectionDetails = iota
	sectionKeyEnds
	sectionKeys
	trailingSections
)

// firstSection returns where the sections of a modality start. The trailing ones start after the last.
func firstSection(modality int) int { return leadingSections + modality*modalitySections }

// Settings are the options of an index that its file keeps.
type Settings struct {
	Preset, Codes, Variant string
	M, EfConstruction      int
	Threshold              float64
	Seed                   uint64
}

// header starts the settings section, field by field and without padding. A modalityRecord for each modality follows.
type header struct {
	Preset, Codes, Variant [16]byte
	M, EfConstruction      uint32
	Threshold              float64
	Seed                   uint64
	Objects, Untrained     uint32
	NextID                 uint64
}

type modalityRecord struct {
	Max         float64
	Dim         uint32
	MaxResidual float32
	Bits        uint8 // 0 without codes
	Metric      uint8 // its place in space.Metrics
}

// A detailRecord holds what version 1 does not know of a modality.
type detailRecord struct {
	Name          [input.MaxName]byte // filled up with zeros
	ResidualShare float32
	Optional      bool
}

func unpadded(text []byte) string { return strings.TrimRight(string(text), "\x00") }

// sections returns the file's content, mostly as views of the store's own arrays. No node is hidden.
func (s *Store) sections(set Settings) ([]indexfile.Section, error) {
	h := header{
		M: uint32(set.M), EfConstruction: uint32(set.EfConstruction), Threshold: set.Threshold, Seed: set.Seed,
		Objects: uint32(s.Len()), Untrained: uint32(s.untrained), NextID: s.nextID,
	}
	copy(h.Preset[:], set.Preset)
	copy(h.Codes[:], set.Codes)
	copy(h.Variant[:], set.Variant)

	count := len(s.space.Modalities)
	sections := make([]indexfile.Section, firstSection(count)+trailingSections)
	sections[sectionSeeds].Data = kernel.Bytes(s.seeds)
	sections[sectionIDs].Data = kernel.Bytes(s.ids)
	sections[sectionGraph].Data = kernel.Bytes(s.graph.Words)
	records, details := make([]modalityRecord, count), make([]detailRecord, count)
	for i, m := range s.space.Modalities {
		records[i] = encodeModality(m, sections[firstSection(i):])
		copy(details[i].Name[:], m.Name)
		if details[i].Optional = m.Optional; m.Codes != nil {
			details[i].ResidualShare = m.Codes.ResidualShare
		}
	}
	trailing := sections[firstSection(count):]
	trailing[sectionKeyEnds].Data, trailing[sectionKeys].Data = s.encodeKeys()

	var errs [3]error
	settings := &sections[sectionSettings].Data
	*settings, errs[0] = binary.Append(nil, binary.LittleEndian, &h)
	*settings, errs[1] = binary.Append(*settings, binary.LittleEndian, records)
	trailing[sectionDetails].Data, errs[2] = binary.Append(nil, binary.LittleEndian, details)
	return sections, errors.Join(errs[:]...)
}

func encodeModality(m *space.Modality, sections []indexfile.Section) modalityRecord {
	r := modalityRecord{Max: m.Max, Dim: uint32(m.InputDim), Metric: uint8(slices.Index(space.Metrics, m.Metric))}
	sections[sectionRows] = indexfile.Section{Data: kernel.Bytes(m.Rows), RowBytes: 4 * m.Dim}
	if c := m.Codes; c != nil {
		r.Bits, r.MaxResidual = uint8(c.Bits), c.MaxResidual
		sections[sectionMean].Data = kernel.Bytes(c.Mean)
		sections[sectionAxes].Data = kernel.Bytes(c.Axes)
		sections[sectionAxisSteps].Data = kernel.Bytes(c.AxisSteps)
		sections[sectionCodes].Data = c.Rows
	}
	return r
}

func (s *Store) encodeKeys() (ends, text []byte) {
	ends, text = make([]byte, 0, 8*len(s.keys)), make([]byte, 0, s.KeyBytes())
	for _, key := range s.keys {
		text = append(text, key...)
		ends = binary.LittleEndian.AppendUint64(ends, uint64(len(text)))
	}
	return ends, text
}
