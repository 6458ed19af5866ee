package sweep

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/experiments/internal/machine"
)

// coldQueries is few enough that they seldom find each other's rows in the system's cache.
const coldQueries = 100

// coldPasses times the entries that are on disk without their rows in the system's cache. Then it brings in the rows of
// all their queries, so that the rounds measure the warm rate.
func (s *Session) coldPasses(ctx context.Context) error {
	onDisk := slices.DeleteFunc(slices.Clone(s.entries), func(e *entry) bool { return !e.OnDisk })
	for _, step := range []func(*entry, context.Context, int) error{(*entry).timeCold, (*entry).readRows} {
		for _, e := range onDisk {
			for i := range e.Efs {
				if err := step(e, ctx, i); err != nil {
					return fmt.Errorf("%s: %w", e.Name, err)
				}
			}
		}
	}
	return nil
}

// timeCold asks some queries twice, since only the pages that are in use can be dropped. It records no rate if the second
// pass has not needed the disk either, as on a file system in memory.
func (e *entry) timeCold(ctx context.Context, i int) error {
	n := min(len(e.Queries), coldQueries)
	if _, err := e.run(ctx, e.Efs[i], 0, n); err != nil {
		return err
	}
	machine.DropMappedFiles()
	before := machine.DiskReads()
	pass, err := e.run(ctx, e.Efs[i], 0, n)
	if err == nil && machine.DiskReads()-before >= int64(n) {
		e.points[i].coldQPS = float64(n) / pass.Wall.Seconds()
	}
	return err
}

func (e *entry) readRows(ctx context.Context, i int) error {
	_, err := e.run(ctx, e.Efs[i], 0, len(e.Queries))
	return err
}
