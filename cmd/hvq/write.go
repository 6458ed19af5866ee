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

// run opens the inputs, lets change put them into the index, saves it, and prints the summary that change returns.
func (w write) run(ctx context.Context, std *streams, change func(*deg.Index, *source) (summary string, err error)) error {
	if err := checkFlagRange("--threads", w.threads, 0, deg.MaxThreads); err != nil {
		return err
	}
	source, err := w.open(std)
	if err != nil {
		return err
	}
	defer source.close()
	var summary string
	err = deg.Update(ctx, w.index, func(index *deg.Index) (err error) {
		if err := index.SetThreads(w.threads); err != nil {
			return err
		}
		d := describe(index, w.index)
		if err := source.checkRoom(w.index, d.VectorBytes+d.CodeBytes+d.GraphBytes+d.KeyBytes, deg.Options{M: d.M}); err != nil {
			return err
		}
		names, _ := d.builtFrom() // a side file that cannot be read stays where it is
		if err := names.recordIn(index); err != nil {
			return err
		}
		if summary, err = change(index, source); err != nil {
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

func (w write) open(std *streams) (*source, error) {
	files := w.inputs.vectors
	d, err := describeIndex(w.index)
	if err != nil {
		return nil, err
	}
	if err := d.bind(files); err != nil {
		return nil, err
	}
	for i, f := range files {
		files[i].ifAbsent, files[i].half = "build the index again with --optional "+f.Name, d.Store == deg.StoreFloat16
	}
	if err := w.bind(files, d); err != nil {
		return nil, err
	}
	if err := checkIndexWritable(std, w.index); err != nil {
		return nil, err
	}
	if err := files.checkColumns(d, std.err); err != nil {
		return nil, err
	}
	return w.inputs.open(w.index, std.err)
}

// add shows its progress.
func (w write) add(ctx context.Context, std *streams, index *deg.Index, objects deg.Stream) error {
	bar := progress.New(std.err, w.command)
	defer bar.Close()
	index.SetProgress(bar.Set)
	return index.AddStream(ctx, objects)
}

// leftOut returns the vectors of an index that have no file.
func (files vectorFiles) leftOut(index *deg.Index) []deg.FieldInfo {
	return slices.DeleteFunc(index.Fields(), func(f deg.FieldInfo) bool { return files.find(f.Name) >= 0 })
}
