// Package plan turns configs into units of work: data sets, the indexes on each and the sweeps of
// each index. A unit is named by a hash of all that determines it, so figures share equal units, and
// whatever has changed is a new unit.
package plan

import (
	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/experiments/internal/config"
)

// Plan is the work behind some figures.
type Plan struct {
	Figures []Figure
	Data    []*Data
}

// Data is a data set with the indexes to build on it.
type Data struct {
	Key     string
	Content string // the fingerprint of the vectors and normalisers
	Spec    datasets.Spec
	Shape   datasets.Shape
	Indexes []*Index
}

// Index is one build, with the sweeps to run on it.
type Index struct {
	Key string
	// Checkpoint names the index as a file. For an external method it leaves out the code version.
	Checkpoint string
	Method     config.Method // its BuildAlpha, if any, is a number
	Threads    int
	Seed       uint64 // of the build, and of the α draws of its sweeps
	Sweeps     []*Sweep
}

// Sweep is the points of an index in one α interval.
type Sweep struct {
	Key      string // without Efs, so that figures with different lists share their common points
	Interval config.Interval
	K        int
	Threads  int
	Queries  int // at most this many; 0 means all
	Repeats  int
	Efs      []int
}

// Figure is a resolved config with the units that its points come from.
type Figure struct {
	Config config.Config
	Series []Series // by data set, then by method
}

// Series is one method on one data set.
type Series struct {
	Dataset config.Dataset
	Method  config.Method
	Data    *Data
	Indexes []*Index // one, or one for each α that the method is built at
	Sweeps  []*Sweep // one for each interval, or none in a build-only config
}
