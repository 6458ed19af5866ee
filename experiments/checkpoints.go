package experiments

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/experiments/internal/method"
	"github.com/hvq/hvq/experiments/internal/plan"
)

// checkpoints are the built indexes on disk, which let an interrupted run go on without building again.
type checkpoints struct {
	dir  string
	cpu  string // a checkpoint holds its build time, which is valid for one CPU only
	keep bool
}

// own is the folder of one index.
func (c checkpoints) own(i *plan.Index) string {
	return filepath.Join(c.versionDir(i.Code), plan.Key(i.Checkpoint, c.cpu))
}

// shared is the folder for the graphs that several baselines on d have in common.
func (c checkpoints) shared(d *plan.Data, i *plan.Index) string {
	return filepath.Join(c.versionDir(i.Code), plan.Key(d.Key, c.cpu, fmt.Sprint(i.Threads, i.Seed)))
}

// versionDir sorts folders by code version, so that those which no run can use again are easy to find.
func (c checkpoints) versionDir(code string) string {
	if code == "" {
		return filepath.Join(c.dir, "external")
	}
	return filepath.Join(c.dir, plan.Key(code, method.Current().Data))
}

func (c checkpoints) exists(i *plan.Index) bool {
	entries, _ := os.ReadDir(c.own(i)) // no folder, no checkpoint
	return len(entries) > 0
}

func (c checkpoints) remove(dir string) error {
	if c.keep {
		return nil
	}
	return os.RemoveAll(dir)
}

// removeOf removes the checkpoints of the data sets, even where they are to be kept.
func (c checkpoints) removeOf(data []*plan.Data) error {
	var errs []error
	for _, d := range data {
		for _, i := range d.Indexes {
			errs = append(errs, os.RemoveAll(c.own(i)), os.RemoveAll(c.shared(d, i)))
		}
	}
	return errors.Join(errs...)
}

// removeLeftovers removes what interrupted runs have left: the checkpoints of finished data sets, and
// those of other code versions.
func (c checkpoints) removeLeftovers(finished []*plan.Data) error {
	var errs []error
	if !c.keep {
		errs = append(errs, c.removeOf(finished))
	}
	current := []string{c.versionDir("")}
	for _, code := range method.Current().Methods {
		current = append(current, c.versionDir(code))
	}
	entries, _ := os.ReadDir(c.dir) // no folder, nothing left
	for _, e := range entries {
		if dir := filepath.Join(c.dir, e.Name()); !slices.Contains(current, dir) {
			errs = append(errs, os.RemoveAll(dir))
		}
	}
	return errors.Join(errs...)
}
