package objects

import (
	"cmp"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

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

	var records []modalityRecord
	var details []detailRecord
	var ofModalities []indexfile.Section
	for i, m := range s.space.Modalities {
		record, detail := describe(m)
		records, details = append(records, record), append(details, detail)
		ofModalities = append(ofModalities, s.sectionsOf(i)...)
	}
	settings, errHeader := binary.Append(nil, binary.LittleEndian, &h)
	settings, errRecords := binary.Append(settings, binary.LittleEndian, records)
	named, errDetails := binary.Append(nil, binary.LittleEndian, details)
	ends, keys := s.encodeKeys()
	sections := append([]indexfile.Section{
		{Tag: tagSettings, Data: settings},
		{Tag: tagDetails, Data: named},
		{Tag: tagHalves, Data: []byte{1}[:kernel.Bit(s.space.Modalities[0].Half)]},
		{Tag: tagSeeds, Data: kernel.Bytes(s.seeds)},
		{Tag: tagIDs, Data: kernel.Bytes(s.ids)},
		{Tag: tagKeyEnds, Data: ends},
		{Tag: tagKeys, Data: keys},
		{Tag: tagGraph, Data: kernel.Bytes(s.graph.Words)},
	}, slices.Concat(sectionsOfSketches(s.space.Sketches), ofModalities)...)
	sections = slices.DeleteFunc(sections, func(s indexfile.Section) bool { return s.Len() == 0 })
	return sections, errors.Join(errHeader, errRecords, errDetails)
}

func describe(m *space.Modality) (r modalityRecord, d detailRecord) {
	r = modalityRecord{Max: m.Max, Dim: uint32(m.InputDim), Metric: uint8(slices.Index(space.Metrics, m.Metric))}
	d.Optional = m.Optional
	copy(d.Name[:], m.Name)
	if c := m.Codes; c != nil {
		r.Bits, r.MaxResidual, d.ResidualShare = uint8(c.Bits), c.MaxResidual, c.ResidualShare
	}
	return r, d
}

func (s *Store) sectionsOf(modality int) []indexfile.Section {
	m := s.space.Modalities[modality]
	var columns []byte
	for _, name := range s.columns[modality] {
		columns = append(binary.LittleEndian.AppendUint32(columns, uint32(len(name))), name...)
	}
	c := cmp.Or(m.Codes, &space.Codes{})
	return []indexfile.Section{
		{Tag: tagOf(tagColumns, modality), Data: columns, Optional: true},
		{Tag: tagOf(tagMean, modality), Data: kernel.Bytes(c.Mean)},
		{Tag: tagOf(tagAxes, modality), Data: kernel.Bytes(c.Axes)},
		{Tag: tagOf(tagAxisSteps, modality), Data: kernel.Bytes(c.AxisSteps)},
		{Tag: tagOf(tagCodes, modality), Data: c.Rows},
		{Tag: tagOf(tagLengths, modality), Data: kernel.Bytes(m.Lengths)},
		{Tag: tagOf(tagHashes, modality), Data: kernel.Bytes(m.Rows.Hashes()), Optional: true},
		{Tag: tagOfRows(m, modality), Content: &m.Rows, RowBytes: m.Rows.RowBytes()},
	}
}

func sectionsOfSketches(k *space.Sketches) (sections []indexfile.Section) {
	if k == nil {
		return nil
	}
	var bits []byte
	for i, part := range k.Parts {
		bits = append(bits, byte(part.Bits))
		sections = append(sections,
			indexfile.Section{Tag: tagOf(tagSketchAxes, i), Data: kernel.Bytes(part.Axes), Optional: true},
			indexfile.Section{Tag: tagOf(tagSketchSteps, i), Data: kernel.Bytes(part.AxisSteps), Optional: true})
	}
	return append(sections,
		indexfile.Section{Tag: tagSketchBits, Data: bits, Optional: true},
		indexfile.Section{Tag: tagSketches, Data: k.Rows, Optional: true})
}

func (s *Store) encodeKeys() (ends, text []byte) {
	ends, text = make([]byte, 0, 8*len(s.keys)), make([]byte, 0, s.KeyBytes())
	for _, key := range s.keys {
		text = append(text, key...)
		ends = binary.LittleEndian.AppendUint64(ends, uint64(len(text)))
	}
	return ends, text
}
