package main

import (
	"context"
	"fmt"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/progress"
)

type buildCmd struct {
	vectorFiles

	Output         string   `short:"o" required:"" placeholder:"INDEX" help:"The index file to write. An existing one is replaced."`
	IDs            fileFlag `name:"ids" placeholder:"FILE" help:"The objects' ids, one a line (default: the row numbers, from 0)."`
	Preset         string   `enum:"fast,paper" default:"fast" placeholder:"NAME" help:"fast (the default) is tuned for speed; paper is the method as published."`
	M              int      `name:"m" placeholder:"N" help:"The most edges of an object (default: 40)."`
	EfConstruction int      `placeholder:"N" help:"The candidates that an object's edges are chosen from (default: 200)."`
	EMax           float64  `name:"e-max" placeholder:"X" help:"Divide distances in e by this (default: the diameter of the data)."`
	SMax           float64  `name:"s-max" placeholder:"X" help:"Divide distances in s by this (default: the diameter of the data)."`
	CosineE        bool     `name:"cosine-e" help:"Rank e by cosine: scale its vectors and queries to unit length."`
	CosineS        bool     `name:"cosine-s" help:"Rank s by cosine."`
	Threads        int      `placeholder:"N" help:"Build on this many threads (default: all cores). The index does not depend on it."`
	Seed           uint64   `placeholder:"N" help:"Seed of the order of insertion."`
}

func (*buildCmd) Help() string {
	return formatsHelp + `

Examples:

  hvq build --e image.npy --s text.npy -o shop.hvq
  hvq build --e items.parquet:embedding --s items.parquet:lon,lat --ids items.parquet:id --cosine-e -o items.hvq`
}

func (c *buildCmd) Run(ctx context.Context, std *streams) error {
	options := deg.Options{
		Preset: deg.Preset(c.Preset), M: c.M, EfConstruction: c.EfConstruction, EMax: c.EMax, SMax: c.SMax,
		CosineE: c.CosineE, CosineS: c.CosineS, Threads: c.Threads, Seed: c.Seed, Borrow: true,
	}
	if err := options.Validate(); err != nil {
		return usageError{err}
	}
	if c.Output == "" {
		return usagef("--output is empty; name the index file")
	}
	if err := checkIndexWritable(std, c.Output, c.E, c.S, string(c.IDs)); err != nil {
		return err
	}
	batch, err := c.readObjects(ctx, std)
	if err != nil {
		return err
	}
	warnings, err := deg.CheckScales(batch, options)
	if err != nil {
		return err
	}
	c.printWarnings(std, warnings)
	bar := progress.New(std.err, "build")
	options.Progress = bar.Set
	index, err := deg.Build(ctx, batch, options)
	bar.Close()
	if err != nil {
		return err
	}
	if err := index.Save(c.Output); err != nil {
		return err
	}
	c.recordColumns(c.Output, std.err)
	info := index.Info()
	_, err = fmt.Fprintf(std.out, "%s: %d objects of dimensions %d + %d (e_max %.6g, s_max %.6g)\n",
		c.Output, info.Objects, info.DimE, info.DimS, info.EMax, info.SMax)
	return err
}

func (c *buildCmd) readObjects(ctx context.Context, std *streams) (deg.Batch, error) {
	e, s, err := c.probe()
	if err != nil {
		return deg.Batch{}, err
	}
	batch, err := c.readBatch(ctx, e, s, string(c.IDs), std.err)
	if err != nil {
		return batch, err
	}
	return batch, c.checkDirections(batch.E, batch.S, c.CosineE, c.CosineS)
}
