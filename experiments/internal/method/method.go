// Package method adapts every index to the harness. A method is one file and one line in the table.
package method

import (
	"context"
	"io"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/sweep"
)

var table = map[string]kind{
	"deg":      degKind,
	"exact":    exactKind,
	"external": externalKind,
	"fusion":   fusionKind,
	"merging":  mergingKind,
	"oracle":   oracleKind,
	"overlay":  overlayKind,
}

// kind is what the harness knows of a method.
type kind struct {
	keys     []string      // that a config may set, besides name, label, ef, threads and queries
	defaults config.Method // for the keys that it leaves out
	noEf     bool          // the search has no setting to sweep
	// sources are the files and folders of the code that builds and searches it. None means all of them.
	sources []string

	// complete, if set, checks a method whose defaults are filled in and derives what depends on them.
	// Its error starts with the key at fault.
	complete func(m *config.Method) error
	// memory estimates the peak bytes of a build, without the data set.
	memory func(m config.Method, shape datasets.Shape) int64
	// width, if set, is the beam width of one HNSW that would take about as long to build.
	width func(m config.Method) float64
	build func(ctx context.Context, job Job) (Index, error)
}

// Job is one index to build.
type Job struct {
	Method  config.Method // from Normalize; its BuildAlpha, if any, is a number
	Set     *datasets.Set
	Threads int
	Seed    uint64
	// OwnDir is this index's alone, and survives an interrupted run. SharedDir is for parts that other
	// indexes on the same data can use. Both exist.
	OwnDir, SharedDir string
	Checkpoint        bool // the index is worth saving in OwnDir
	NeedCost          bool // no build time is stored yet, so a checkpoint without one is of no use
	Progress          func(done, total int)
	Log               io.Writer
}

// Index is a built method.
type Index struct {
	sweep.Runner
	Stats baselines.Stats // BuildTime may be 0 unless Job.NeedCost
	// Process is the id of the process that holds the index, if that is another. Close then ends it.
	Process int
	Close   func() error
}

// Build builds the index of a job, or reopens it.
func Build(ctx context.Context, job Job) (Index, error) {
	return table[job.Method.Name].build(ctx, job)
}

// BuildWidth estimates the work of building m, as the ef_construction of one HNSW.
func BuildWidth(m config.Method) float64 {
	if width := table[m.Name].width; width != nil {
		return width(m)
	}
	return float64(m.EfConstruction)
}

// Memory estimates the peak bytes of building m, without the data set.
func Memory(m config.Method, shape datasets.Shape) int64 { return table[m.Name].memory(m, shape) }
