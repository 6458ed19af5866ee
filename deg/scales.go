package deg

import (
	"slices"

	"github.com/hvq/hvq/internal/scale"
	"github.com/hvq/hvq/internal/space"
)

// CheckScales returns what would keep α from weighing as it should in the index that [Build] makes of the
// same arguments. It passes over the batch a few times, and fails where Build would. Like Build, it
// copies a cosine vector whose rows are not of unit length.
func CheckScales(b Batch, o Options) ([]Warning, error) {
	ix, err := New(b.E.Dim, b.S.Dim, o)
	if err != nil {
		return nil, err
	}
	return ix.CheckScales(b)
}

// CheckScales returns what would keep α from weighing as it should if the batch were added. Call it before
// [Index.Add], which does not check. It compares the batch with a sample of the objects, so its cost does not
// grow with the index. It changes nothing, and fails where Add would.
func (ix *Index) CheckScales(b Batch) (warnings []Warning, err error) {
	ix.mu.RLock()
	err = ix.check(b)
	ix.mu.RUnlock()
	if err != nil {
		return nil, err
	}
	samples, err := ix.sampleVectors(scale.SampleSize(b.E.Len()))
	if err != nil || b.E.Len() == 0 {
		return nil, err
	}
	for i, v := range []Vectors{b.E, b.S} {
		s := samples[i]
		if s.cosine && !space.Normalised(v.Data, v.Dim) {
			v.Data = slices.Clone(v.Data)
			space.Normalise(v.Data, v.Dim)
		}
		report := scale.Check(scale.Data{Dim: v.Dim, Batch: v.Data, Sample: s.rows.Data, Stored: s.objects, Normaliser: s.normaliser})
		warnings = append(warnings, warningsOf(s.name, report)...)
	}
	return warnings, nil
}
