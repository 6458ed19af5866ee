package deg

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// A decoder takes arrays from a file, and keeps the first fault. Right checksums do not show that this
// package wrote the file, so nothing is taken on trust that could make a search or a write panic.
type decoder struct {
	file *indexfile.File
	err  error
}

// decode returns an index whose large arrays are views of the file's sections.
func decode(f *indexfile.File) (*Index, error) {
	if f.Len() != firstSection(2) {
		return nil, indexfile.Damaged(fmt.Sprintf("it has %d sections instead of %d", f.Len(), firstSection(2)))
	}
	d := &decoder{file: f}
	var set settings
	raw := array[byte](d, sectionSettings, "settings", 1, binary.Size(set))
	if d.err != nil {
		return nil, d.err
	}
	ix, err := set.decode(raw)
	if err != nil {
		return nil, indexfile.Damaged(err.Error())
	}
	n := int(set.Objects)
	ix.ids = array[uint64](d, sectionIDs, "ids", n, 1)
	ix.graph.Words = array[uint32](d, sectionGraph, "edges", n, ix.graph.Stride())
	d.check(ix.graph.Check(n))
	ix.seeds = d.seeds(n)
	for i, m := range ix.space.Both() {
		m.Codes = d.codes(firstSection(i), n, set.Modalities[i])
		d.rows(firstSection(i)+sectionRows, n, m)
	}
	return ix, d.err
}

// decode fills in the settings, and returns an empty index that has them.
func (set *settings) decode(raw []byte) (*Index, error) {
	if _, err := binary.Decode(raw, binary.LittleEndian, set); err != nil {
		return nil, err
	}
	if max(set.Objects, set.Untrained) > MaxObjects {
		return nil, fmt.Errorf("it counts more than %d objects", MaxObjects)
	}
	e, s := set.Modalities[0], set.Modalities[1]
	ix, err := New(int(e.Dim), int(s.Dim), Options{
		Preset: Preset(set.Preset.String()), Codes: Codes(set.Codes.String()), Variant: Variant(set.Variant.String()),
		M: int(set.M), EfConstruction: int(set.EfConstruction), Threshold: set.Threshold, Seed: set.Seed,
		EMax: e.Max, SMax: s.Max, CosineE: e.Cosine, CosineS: s.Cosine,
	})
	if err != nil {
		return nil, err
	}
	ix.nextID, ix.untrained = set.NextID, int(set.Untrained)
	return ix, nil
}

func (d *decoder) check(fault error) {
	if d.err == nil && fault != nil {
		d.err = indexfile.Damaged(fault.Error())
	}
}

// array verifies a section and views it as a table. It returns nil after any fault.
func array[T kernel.Plain](d *decoder, section int, name string, rows, columns int) []T {
	if d.err == nil {
		d.err = d.file.Verify(section)
	}
	return unverifiedArray[T](d, section, name, rows, columns)
}

func unverifiedArray[T kernel.Plain](d *decoder, section int, name string, rows, columns int) []T {
	values, ok := kernel.View[T](d.file.Section(section))
	if !ok || int64(len(values)) != int64(rows)*int64(columns) {
		d.check(fmt.Errorf("its %s are not %d × %d values", name, rows, columns))
	}
	if d.err != nil {
		return nil
	}
	return values
}

// words returns the number of 32-bit values in a section.
func (d *decoder) words(section int) int { return len(d.file.Section(section)) / 4 }

func (d *decoder) seeds(n int) []uint32 {
	seeds := slices.Clone(array[uint32](d, sectionSeeds, "seeds", d.words(sectionSeeds), 1))
	if len(seeds) == 0 && n > 0 || len(seeds) > 0 && slices.Max(seeds) >= uint32(n) {
		d.check(errors.New("its seeds are not among its objects"))
	}
	return seeds
}

// codes copies the codec out of the file, because it outlives a mapping.
func (d *decoder) codes(first, n int, set modalitySettings) *space.Codes {
	if set.Bits == 0 {
		for section := first; section <= first+sectionCodes; section++ {
			array[byte](d, section, "unused codes", 0, 0)
		}
		return nil
	}
	dim, axes := int(set.Dim), d.words(first+sectionAxisSteps)
	c := &space.Codes{Codec: space.Codec{
		Bits:        int(set.Bits),
		MaxResidual: set.MaxResidual,
		Mean:        space.Clone(array[float32](d, first+sectionMean, "means", 1, dim)),
		Axes:        space.Clone(array[int8](d, first+sectionAxes, "axes", axes, space.Padded(dim))),
		AxisSteps:   space.Clone(array[float32](d, first+sectionAxisSteps, "axis steps", axes, 1)),
	}}
	d.check(c.Check(dim))
	if !inRange(c.Mean) || !inRange(c.AxisSteps) || !(c.MaxResidual >= 0) {
		d.check(errors.New("a codec holds an invalid value"))
	}
	c.Rows = array[byte](d, first+sectionCodes, "codes", n, c.Stride())
	return c
}

// rows gives m its float32 rows, and the guard that verifies them.
func (d *decoder) rows(section, n int, m *space.Modality) {
	if m.Rows = unverifiedArray[float32](d, section, "vectors", n, m.Dim); d.err != nil {
		return
	}
	m.Guard, d.err = d.file.Guard(section, 4*m.Dim, func(block []byte) bool {
		values, ok := kernel.View[float32](block)
		return ok && inRange(values)
	})
}

func inRange(values []float32) bool { return kernel.MaxAbs(values) <= MaxValue }
