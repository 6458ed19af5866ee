package main

import (
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/progress"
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
	if err := checkFlagRange("--threads", c.Threads, 0, deg.MaxThreads); err != nil {
		return err
	}
	batch, err := c.readObjects(ctx, std)
	if err != nil {
		return err
	}
	rows := batch.E.Len()
	var summary string
	err = deg.Update(ctx, c.Index, func(index *deg.Index) error {
		if err := index.SetThreads(c.Threads); err != nil {
			return err
		}
		warnings, err := index.CheckScales(batch)
		if err != nil {
			return fmt.Errorf("%s is unchanged: %w", c.Index, err)
		}
		c.printWarnings(std, warnings)
		bar := progress.New(std.err, "add")
		defer bar.Close()
		index.SetProgress(bar.Set)
		before := index.Info()
		if err := index.Add(ctx, batch); err != nil {
			return fmt.Errorf("%s is unchanged: %w", c.Index, err)
		}
		added := index.Len() - before.Objects
		summary = fmt.Sprintf("added %d, replaced %d; now %d objects", added, rows-added, index.Len())
		if batch.IDs == nil {
			summary += fmt.Sprintf("; the new ids are %d to %d", before.NextID, before.NextID+uint64(rows-1))
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "%s: %s\n", c.Index, summary)
	return err
}

func (c *addCmd) readObjects(ctx context.Context, std *streams) (b deg.Batch, err error) {
	info, err := describeIndex(c.Index)
	if err != nil {
		return b, err
	}
	if err := checkIndexWritable(std, c.Index); err != nil {
		return b, err
	}
	e, s, err := c.probe()
	if err != nil {
		return b, err
	}
	if err := c.checkDimensions(e.Dim, s.Dim, c.Index, info); err != nil {
		return b, err
	}
	if err := c.checkColumns(c.Index, std.err); err != nil {
		return b, err
	}
	if b, err = c.readBatch(ctx, e, s, string(c.IDs), std.err); err != nil {
		return b, err
	}
	return b, c.checkDirections(b.E, b.S, info.CosineE, info.CosineS)
}
