package main

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/hvq/hvq/deg"
)

type addCmd struct {
	Index string `arg:"" help:"The index file to change."`

	vectorFiles

	IDs     fileFlag `name:"ids" placeholder:"FILE" help:"The objects' ids, one a line (default: counting on from the highest id that the index ever held)."`
	Threads int      `placeholder:"N" help:"Work on this many threads (default: all cores)."`
}

func (*addCmd) Help() string {
	return `An object whose id is in the index already is replaced. The file changes all at once or not at all, and ` +
		`commands that change the same index take turns.

` + formatsHelp + `

Examples:

  hvq add shop.hvq --e new_image.npy --s new_text.npy
  hvq add items.hvq --e new.parquet:embedding --s new.parquet:lon,lat --ids new.parquet:id`
}

func (c *addCmd) Run(ctx context.Context, std *streams) error {
	if err := checkFlagRange("--threads", c.Threads, 0, maxThreads); err != nil {
		return err
	}
	defer limitThreads(c.Threads)()
	batch, err := c.readObjects(ctx)
	if err != nil {
		return err
	}
	rows := batch.E.Len()
	fmt.Fprintf(std.err, "add: writing %d objects to %s\n", rows, c.Index)
	var summary string
	err = deg.Update(ctx, c.Index, func(index *deg.Index) error {
		before := index.Len()
		if err := index.Add(ctx, batch); err != nil {
			return fmt.Errorf("%s is unchanged: %w", c.Index, err)
		}
		added := index.Len() - before
		summary = fmt.Sprintf("added %d, replaced %d; now %d objects", added, rows-added, index.Len())
		if batch.IDs != nil {
			return nil
		}
		last, err := highestID(index, batch)
		summary += fmt.Sprintf("; the new ids are %d to %d", last-uint64(rows-1), last)
		return err
	})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "%s: %s\n", c.Index, summary)
	return err
}

func (c *addCmd) readObjects(ctx context.Context) (b deg.Batch, err error) {
	info, err := describeIndex(c.Index)
	if err != nil {
		return b, err
	}
	if err := checkIndexWritable(c.Index); err != nil {
		return b, err
	}
	e, s, err := c.probe()
	if err != nil {
		return b, err
	}
	if err := c.checkDimensions(e.Dim, s.Dim, c.Index, info); err != nil {
		return b, err
	}
	if b, err = c.readBatch(ctx, e, s, string(c.IDs)); err != nil {
		return b, err
	}
	return b, c.checkDirections(b.E, b.S, info.CosineE, info.CosineS)
}

// limitThreads sets the number of threads for an opened index, which takes it from the runtime.
func limitThreads(threads int) (restore func()) {
	if threads == 0 {
		return func() {}
	}
	before := runtime.GOMAXPROCS(threads)
	return func() { runtime.GOMAXPROCS(before) }
}

// highestID shows every id to the filter of an exact search. As none passes, no distance is computed.
func highestID(index *deg.Index, batch deg.Batch) (highest uint64, err error) {
	var mu sync.Mutex
	note := deg.AllowFunc(func(id uint64) bool {
		mu.Lock()
		defer mu.Unlock()
		highest = max(highest, id)
		return false
	})
	_, err = index.Search(deg.Query{E: batch.E.Row(0), S: batch.S.Row(0), Exact: true, Filter: note})
	return highest, err
}
