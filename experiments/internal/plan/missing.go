package plan

import "slices"

// Stored tells which units have been measured.
type Stored interface {
	Has(key string) bool                  // of a Data or an Index
	Turns(key string, efs []int) []string // in which a Sweep was timed at all of efs
}

// Missing returns copies of data that hold only the work that is not stored. A sweep that lacks one point is
// missing whole, so that no curve is pieced together from two runs.
func Missing(data []*Data, stored Stored) []*Data { return remaining(data, stored, nil) }

// Missing adds, to the work that is not stored, the sweeps whose speeds a claim compares but which were not timed
// in turns. It does so for the data sets whose indexes all fit in that many bytes, since only those can take turns.
func (p *Plan) Missing(stored Stored, available int64) []*Data {
	again := map[*Sweep]bool{}
	// A sweep that is timed again keeps its earlier timings, so other figures that share it stay whole.
	for _, f := range p.Figures {
		if !f.ComparesSpeeds() {
			continue
		}
		for _, d := range p.Data {
			if sweeps := f.Sweeps(d); d.fitsAtOnce(available) && !timedTogether(sweeps, stored) {
				for _, s := range sweeps {
					again[s] = true
				}
			}
		}
	}
	return remaining(p.Data, stored, again)
}

func timedTogether(sweeps []*Sweep, stored Stored) bool {
	count := map[string]int{}
	for _, s := range sweeps {
		for _, turns := range stored.Turns(s.Key, s.Efs) {
			if count[turns]++; count[turns] == len(sweeps) {
				return true
			}
		}
	}
	return false
}

func remaining(data []*Data, stored Stored, again map[*Sweep]bool) []*Data {
	var missing []*Data
	for _, whole := range data {
		d := *whole
		d.Indexes = nil
		for _, index := range whole.Indexes {
			rest := *index
			rest.Sweeps = slices.DeleteFunc(slices.Clone(index.Sweeps), func(s *Sweep) bool {
				return !again[s] && len(stored.Turns(s.Key, s.Efs)) > 0
			})
			if len(rest.Sweeps) > 0 || !stored.Has(index.Key) {
				d.Indexes = append(d.Indexes, &rest)
			}
		}
		if len(d.Indexes) > 0 || !stored.Has(d.Key) {
			missing = append(missing, &d)
		}
	}
	return missing
}
