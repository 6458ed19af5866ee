package plan

import "slices"

// Stored tells which units have been measured.
type Stored interface {
	Has(key string) bool  // of a Data or an Index
	Efs(key string) []int // of a Sweep
}

// Missing returns copies of data that hold only the work that is not stored.
func Missing(data []*Data, stored Stored) []*Data {
	var missing []*Data
	for _, whole := range data {
		d := *whole
		d.Indexes = nil
		for _, index := range whole.Indexes {
			if rest := index.missing(stored); len(rest.Sweeps) > 0 || !stored.Has(index.Key) {
				d.Indexes = append(d.Indexes, rest)
			}
		}
		if len(d.Indexes) > 0 || !stored.Has(d.Key) {
			missing = append(missing, &d)
		}
	}
	return missing
}

func (i *Index) missing(stored Stored) *Index {
	rest := *i
	rest.Sweeps = nil
	for _, whole := range i.Sweeps {
		s, have := *whole, stored.Efs(whole.Key)
		s.Efs = slices.DeleteFunc(slices.Clone(s.Efs), func(ef int) bool { return slices.Contains(have, ef) })
		if len(s.Efs) > 0 {
			rest.Sweeps = append(rest.Sweeps, &s)
		}
	}
	return &rest
}

// Points returns how many points the sweeps of i have.
func (i *Index) Points() int {
	n := 0
	for _, s := range i.Sweeps {
		n += len(s.Efs)
	}
	return n
}

// Name returns the label of i, and the α that it is built at if it has one.
func (i *Index) Name() string {
	if i.Method.BuildAlpha == nil {
		return i.Method.Label
	}
	return i.Method.Label + " at α " + i.Method.BuildAlpha.String()
}
