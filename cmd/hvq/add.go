package main

import (
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/progress"
)

type addCmd struct {
	Index string `arg:"" help:"The index file to change."`

	vectorFlags

	IDs     fileFlag `name:"ids" placeholder:"FILE" help:"The objects' ids, one a line (default: counting on from the highest id that the index ever held)."`
	Keys    fileFlag `placeholder:"FILE" help:"The objects' keys, one a line. An index with keys needs them."`
	Threads int      `placeholder:"N" help:"Work on this many threads (default: all cores)."`
}

func (*addCmd) Help() string {
	return `An object whose id or key is in the index already is replaced whole. An optional vector may be left out. ` +
		`The file changes all at once or not at all, and commands that change the same index take turns.

` + formatsHelp + `

Examples:

  hvq add shop.hvq --e new_image.npy --s new_text.npy
  hvq add items.hvq --vector text=new.parquet:embedding --vector where=new.parquet:lon,lat --keys new.parquet:sku`
}

func (c *addCmd) Run(ctx context.Context, std *streams) error {
	if err := checkFlagRange("--threads", c.Threads, 0, deg.MaxThreads); err != nil {
		return err
	}
	files, err := c.objectFiles()
	if err != nil {
		return err
	}
	batch, err := c.readObjects(ctx, files, std)
	if err != nil {
		return err
	}
	rows := batch.Columns[0].Vectors.Len()
	var summary string
	err = deg.Update(ctx, c.Index, func(index *deg.Index) error {
		if err := index.SetThreads(c.Threads); err != nil {
			return err
		}
		warnings, err := index.CheckScales(batch)
		if err != nil {
			return fmt.Errorf("%s is unchanged: %w", c.Index, err)
		}
		files.printWarnings(std, warnings)
		bar := progress.New(std.err, "add")
		defer bar.Close()
		index.SetProgress(bar.Set)
		before := index.Info()
		if err := index.Add(ctx, batch); err != nil {
			return fmt.Errorf("%s is unchanged: %w", c.Index, err)
		}
		added := index.Len() - before.Objects
		summary = fmt.Sprintf("added %d, replaced %d; now %d objects", added, rows-added, index.Len())
		if batch.IDs == nil && added > 0 {
			summary += fmt.Sprintf("; the new ids are %d to %d", before.NextID, before.NextID+uint64(added-1))
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "%s: %s\n", c.Index, summary)
	return err
}

func (c *addCmd) readObjects(ctx context.Context, files vectorFiles, std *streams) (b deg.Batch, err error) {
	d, err := describeIndex(c.Index)
	if err != nil {
		return b, err
	}
	if err := c.bindObjects(files, d); err != nil {
		return b, err
	}
	if err := checkIndexWritable(std, c.Index); err != nil {
		return b, err
	}
	if err := files.checkColumns(c.Index, std.err); err != nil {
		return b, err
	}
	return objectFiles{files, c.IDs, c.Keys}.read(ctx, c.Index, std.err)
}

// bindObjects matches the flags with the vectors and the keys of the index.
func (c *addCmd) bindObjects(files vectorFiles, d description) error {
	if err := d.bind(files); err != nil {
		return err
	}
	for _, f := range d.fields {
		if at := files.find(f.Name); at >= 0 {
			files[at].ifAbsent = "build the index again with --optional " + f.Name
		} else if !f.Optional {
			return usagef("every object in %s has the vector %s; give %s", d.path, f.Name, vectorFlag(f.Name))
		}
	}
	switch {
	case c.Keys != "":
		return d.checkTakesKeys("--keys", "--ids")
	case d.hasKeys():
		return usagef("the objects in %s have keys; give those of the new ones with --keys FILE", d.path)
	}
	return nil
}
