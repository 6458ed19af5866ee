package objects

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// A decoder takes arrays from a file, and keeps the first fault. Right checksums do not show that this
// package wrote the file, so nothing is taken on trust that could make a search or a write panic.
type decoder struct {
	file   *indexfile.File
	places map[string]int // of the sections, by tag
	err    error
}

// decode returns a store whose large arrays are views of the file's sections.
func decode(f *indexfile.File, accept func(Settings, []space.Schema) error) (*Store, error) {
	places, err := placesOf(f)
	if err != nil {
		return nil, err
	}
	d := &decoder{file: f, places: places}
	h, records := d.settings()
	details := d.details(len(records))
	schemas := d.schemas(records, details)
	if d.err != nil {
		return nil, d.err
	}
	if d.check(accept(h.settings(), schemas)); d.err != nil {
		return nil, d.err
	}
	s, n := New(schemas, int(h.M)), int(h.Objects)
	s.nextID, s.untrained = h.NextID, int(h.Untrained)
	s.ids = array[uint64](d, tagIDs, "ids", n, 1)
	s.graph.Words = array[uint32](d, tagGraph, "edges", n, s.graph.Stride())
	d.check(s.graph.Check(n))
	s.seeds = d.seeds(n)
	for i, m := range s.space.Modalities {
		m.Codes = d.codes(i, n, m.Dim, records[i], details[i].ResidualShare)
		d.rows(tagOfRows(m, i), n, m)
		d.hashes(tagOf(tagHashes, i), n, m)
		d.lengths(tagOf(tagLengths, i), n, m)
		s.columns[i] = d.columnNames(tagOf(tagColumns, i), m.InputDim)
	}
	s.space.Sketches = d.sketches(n, s.space)
	s.keys = d.keys(n)
	return s, d.err
}

func (d *decoder) settings() (h header, records []modalityRecord) {
	modalities := (len(d.section(tagSettings)) - binary.Size(h)) / binary.Size(modalityRecord{})
	records = make([]modalityRecord, min(max(modalities, 1), space.MaxModalities))
	raw := array[byte](d, tagSettings, "settings", 1, binary.Size(h)+binary.Size(records))
	if d.err != nil {
		return h, nil
	}
	used, err := binary.Decode(raw, binary.LittleEndian, &h)
	d.check(err)
	_, err = binary.Decode(raw[used:], binary.LittleEndian, records)
	d.check(err)
	if max(h.Objects, h.Untrained) > input.MaxObjects || h.M == 0 {
		d.check(fmt.Errorf("it counts more than %d objects, or has no room for edges", input.MaxObjects))
	}
	return h, records
}

func (h *header) settings() Settings {
	return Settings{
		Preset: unpadded(h.Preset[:]), Codes: unpadded(h.Codes[:]), Variant: unpadded(h.Variant[:]),
		M: int(h.M), EfConstruction: int(h.EfConstruction), Threshold: h.Threshold, Seed: h.Seed,
	}
}

func (d *decoder) details(modalities int) []detailRecord {
	if d.file.Version == 1 {
		return []detailRecord{{Name: [input.MaxName]byte{'e'}, ResidualShare: 1}, {Name: [input.MaxName]byte{'s'}, ResidualShare: 1}}
	}
	details := make([]detailRecord, modalities)
	raw := array[byte](d, tagDetails, "names", 1, binary.Size(details))
	_, err := binary.Decode(raw, binary.LittleEndian, details)
	d.check(err)
	return details
}

func (d *decoder) schemas(records []modalityRecord, details []detailRecord) (schemas []space.Schema) {
	half := len(array[byte](d, tagHalves, "marks of float16", len(d.section(tagHalves)), 1)) > 0
	for i, r := range records {
		if int(r.Metric) >= len(space.Metrics) {
			d.check(fmt.Errorf("no metric has the number %d", r.Metric))
			return nil
		}
		name, metric := unpadded(details[i].Name[:]), space.Metrics[r.Metric]
		schemas = append(schemas, space.Schema{Name: name, InputDim: int(r.Dim), Metric: metric, Max: r.Max, Optional: details[i].Optional, Half: half})
	}
	return schemas
}

func (d *decoder) check(fault error) {
	if d.err == nil && fault != nil {
		d.err = indexfile.Damaged(fault.Error())
	}
}

// section returns the unverified bytes of a section. One that the file lacks is empty.
func (d *decoder) section(tag string) []byte {
	if place, ok := d.places[tag]; ok {
		return d.file.Section(place)
	}
	return nil
}

// array verifies a section and views it as a table. It returns nil after any fault.
func array[T kernel.Plain](d *decoder, tag, name string, rows, columns int) []T {
	if place, ok := d.places[tag]; ok && d.err == nil {
		d.err = d.file.Verify(place)
	}
	return unverifiedArray[T](d, tag, name, rows, columns)
}

func unverifiedArray[T kernel.Plain](d *decoder, tag, name string, rows, columns int) []T {
	if d.err != nil {
		return nil
	}
	values, ok := kernel.View[T](d.section(tag))
	if !ok || int64(len(values)) != int64(rows)*int64(columns) {
		d.check(fmt.Errorf("its %s are not %d × %d values", name, rows, columns))
		return nil
	}
	return values
}

// words returns the number of 32-bit values in a section.
func (d *decoder) words(tag string) int { return len(d.section(tag)) / 4 }

func (d *decoder) seeds(n int) []uint32 {
	seeds := slices.Clone(array[uint32](d, tagSeeds, "seeds", d.words(tagSeeds), 1))
	if len(seeds) == 0 && n > 0 || len(seeds) > 0 && slices.Max(seeds) >= uint32(n) {
		d.check(errors.New("its seeds are not among its objects"))
	}
	return seeds
}

// codes copies the codec out of the file, because it outlives a mapping.
func (d *decoder) codes(modality, n, dim int, r modalityRecord, residualShare float32) *space.Codes {
	if r.Bits == 0 {
		for _, kind := range []string{tagMean, tagAxes, tagAxisSteps, tagCodes} {
			array[byte](d, tagOf(kind, modality), "unused codes", 0, 0)
		}
		return nil
	}
	c := &space.Codes{Codec: space.Codec{
		Bits:          int(r.Bits),
		MaxResidual:   r.MaxResidual,
		ResidualShare: residualShare,
		Mean:          kernel.Clone(array[float32](d, tagOf(tagMean, modality), "means", 1, dim)),
		Projection:    d.projection(tagOf(tagAxes, modality), tagOf(tagAxisSteps, modality), dim),
	}}
	d.check(c.Check(dim))
	if !inRange(c.Mean) || !(c.MaxResidual >= 0 && residualShare >= 0 && residualShare <= 1) {
		d.check(errors.New("a codec holds an invalid value"))
	}
	c.Rows = array[byte](d, tagOf(tagCodes, modality), "codes", n, c.Stride())
	return c
}

func (d *decoder) sketches(n int, sp *space.Space) *space.Sketches {
	if d.err != nil || len(d.section(tagSketchBits)) == 0 {
		return nil
	}
	k := &space.Sketches{Parts: sp.SketchParts(), Rows: array[byte](d, tagSketches, "sketches", n, kernel.SketchBytes)}
	for i, bits := range array[byte](d, tagSketchBits, "bits of sketches", len(k.Parts), 1) {
		part, m := &k.Parts[i], sp.Modalities[i]
		part.Bits = int(bits)
		part.Projection = d.projection(tagOf(tagSketchAxes, i), tagOf(tagSketchSteps, i), m.Codes.Places())
		d.check(part.Check(m))
	}
	return k
}

func (d *decoder) projection(axesTag, stepsTag string, dim int) space.Projection {
	axes := d.words(stepsTag)
	p := space.Projection{
		Axes:      kernel.Clone(array[int8](d, axesTag, "axes", axes, space.Padded(dim))),
		AxisSteps: kernel.Clone(array[float32](d, stepsTag, "axis steps", axes, 1)),
	}
	if !inRange(p.AxisSteps) {
		d.check(errors.New("a codec holds an invalid value"))
	}
	return p
}

// rows gives m its exact rows. Only those that can stay on disk are left to be verified as they are read.
func (d *decoder) rows(tag string, n int, m *space.Modality) {
	format := m.Format()
	stored := unverifiedArray[byte](d, tag, "vectors", n, format.RowBytes())
	if len(stored) == 0 {
		return
	}
	guard, err := d.file.Guard(d.places[tag], format.RowBytes(), func(block []byte) bool { return validRows(m.Optional, format, block) })
	switch {
	case err != nil:
		d.err = err
	case !d.file.Mapped():
		m.Rows, d.err = exact.Adopt(format, stored), d.file.Verify(d.places[tag])
	case m.Small():
		m.Rows = exact.Borrow(m.Dim, array[float32](d, tag, "vectors", n, m.Dim))
	default:
		m.Rows = exact.Mapped(format, stored, guard)
	}
}

func validRows(optional bool, format exact.Format, block []byte) bool {
	var buffer []float32
	for row := range slices.Chunk(format.Values(block, &buffer), format.Dim) {
		if !inRange(row) && (!optional || !input.AllNaN(row)) {
			return false
		}
	}
	return true
}

func (d *decoder) hashes(tag string, n int, m *space.Modality) {
	if len(d.section(tag)) > 0 && !m.Small() {
		m.Rows.SetHashes(array[uint64](d, tag, "hashes", n, 1))
	}
}

func (d *decoder) lengths(tag string, n int, m *space.Modality) {
	if m.Metric != space.Dot {
		n = 0
	}
	lengths := array[float32](d, tag, "lengths", n, 1)
	if len(lengths) == 0 {
		return
	}
	m.Lengths = lengths
	m.NoteLengths(0)
	if !(slices.Min(lengths) >= 0 && slices.Max(lengths) <= space.MaxNormaliser) {
		d.check(errors.New("a vector has an invalid length"))
	}
}

func (d *decoder) columnNames(tag string, dim int) (names []string) {
	raw := array[byte](d, tag, "names of columns", len(d.section(tag)), 1)
	for len(raw) >= 4 && len(names) < dim {
		end := 4 + uint64(binary.LittleEndian.Uint32(raw))
		if end > uint64(len(raw)) {
			break
		}
		names, raw = append(names, string(raw[4:end])), raw[end:]
	}
	if len(raw) > 0 || names != nil && len(names) != dim {
		d.check(fmt.Errorf("it does not name %d columns", dim))
	}
	return names
}

func inRange(values []float32) bool { return kernel.MaxAbs(values) <= input.MaxValue }

// keys copies the keys out of the file, because hits outlive a mapping.
func (d *decoder) keys(n int) []string {
	size := len(d.section(tagKeys))
	if size == 0 {
		n = 0
	}
	ends := array[uint64](d, tagKeyEnds, "ends of keys", n, 1)
	text := string(array[byte](d, tagKeys, "keys", size, 1))
	var keys []string
	var start uint64
	for i, end := range ends {
		if end <= start || end > uint64(len(text)) || i == n-1 && end != uint64(len(text)) {
			d.check(errors.New("its keys overlap or are empty"))
			return nil
		}
		keys, start = append(slices.Grow(keys, n-i), text[start:end]), end
	}
	return keys
}
