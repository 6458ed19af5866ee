package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/progress"
)

// A write is what add and replace have in common: vectors from files go into an index file.
type write struct {
	command string
	index   string
	threads int
	inputs  objectFiles
	// bind refuses flags that do not suit the index.
	bind func(vectorFiles, description) error
}

// run reads the inputs, lets change put them into the index, saves it, and prints the summary that change returns.
func (w write) run(ctx context.Context, std *streams, change func(*deg.Index, deg.Batch) (summary string, err error)) error {
	if err := checkFlagRange("--threads", w.threads, 0, deg.MaxThreads); err != nil {
		return err
	}
	batch, err := w.read(ctx, std)
	if err != nil {
		return err
	}
	var summary string
	err = deg.Update(ctx, w.index, func(index *deg.Index) (err error) {
		if err := index.SetThreads(w.threads); err != nil {
			return err
		}
		names, _ := describe(index, w.index).builtFrom() // a side file that cannot be read stays where it is
		if err := names.recordIn(index); err != nil {
			return err
		}
		if summary, err = change(index, batch); err != nil {
			return fmt.Errorf("%s is unchanged: %w", w.index, err)
		}
		return nil
	})
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(std.out, "%s: %s\n", w.index, summary)
	return err
}

func (w write) read(ctx context.Context, std *streams) (b deg.Batch, err error) {
	files := w.inputs.vectors
	d, err := describeIndex(w.index)
	if err != nil {
		return b, err
	}
	if err := d.bind(files); err != nil {
		return b, err
	}
	for i, f := range files {
		files[i].ifAbsent = "build the index again with --optional " + f.Name
	}
	if err := w.bind(files, d); err != nil {
		return b, err
	}
	if err := checkIndexWritable(std, w.index); err != nil {
		return b, err
	}
	if err := files.checkColumns(d, std.err); err != nil {
		return b, err
	}
	return w.inputs.read(ctx, w.index, std.err)
}

// add warns of the batch's scales, and adds it.
func (w write) add(ctx context.Context, std *streams, index *deg.Index, batch deg.Batch) error {
	warnings, err := index.CheckScales(batch)
	if err != nil {
		return err
	}
	given := slices.DeleteFunc(warnings, func(warning deg.Warning) bool { return w.inputs.vectors.find(warning.Vector) < 0 })
	w.inputs.vectors.printWarnings(std, given)
	bar := progress.New(std.err, w.command)
	defer bar.Close()
	index.SetProgress(bar.Set)
	return index.Add(ctx, batch)
}

// leftOut returns the vectors of an index for which a batch has no column.
func leftOut(index *deg.Index, b deg.Batch) []deg.FieldInfo {
	return slices.DeleteFunc(index.Fields(), func(f deg.FieldInfo) bool {
		return slices.ContainsFunc(b.Columns, func(c deg.Column) bool { return c.Name == f.Name })
	})
}
