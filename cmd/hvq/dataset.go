package main

import (
	"cmp"
	"context"
	"fmt"
	"text/tabwriter"

	"github.com/hvq/hvq/datasets"
)

type datasetCmd struct {
	List   datasetListCmd   `cmd:"" help:"List the built-in data sets."`
	Export datasetExportCmd `cmd:"" help:"Write a built-in data set as base_e, base_s, query_e and query_s in .fvecs."`
}

type datasetListCmd struct{}

func (datasetListCmd) Run(std *streams) error {
	table := tabwriter.NewWriter(std.out, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "name\tobjects\tqueries\tdim_e\tdim_s\te, s")
	for _, b := range datasets.Builtins() {
		about := b.About
		if b.NeedsDir {
			about += " (from a folder with the authors' files)"
		}
		_, _ = fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%s\n", b.Name, b.Shape.Objects, b.Shape.Queries, b.Shape.DimE, b.Shape.DimS, about)
	}
	return table.Flush()
}

type datasetExportCmd struct {
	Name    string `arg:"" help:"A name from 'hvq dataset list'."`
	Dir     string `arg:"" help:"The folder to write to. It is created, and files of the same names are replaced."`
	Size    int    `placeholder:"N" help:"Write at most this many objects (default: as many as 'hvq dataset list' shows)."`
	Queries int    `placeholder:"N" help:"Write at most this many queries (default: 1,000)."`
	DimE    int    `name:"dim-e" placeholder:"N" help:"Dimension of e in generated data (default: as listed; 2 gives locations in 'synthetic')."`
	DimS    int    `name:"dim-s" placeholder:"N" help:"Dimension of s in generated data (default: as listed; 2 gives locations in 'synthetic')."`
	Seed    uint64 `placeholder:"N" help:"Seed of generated data."`
	From    string `placeholder:"DIR" help:"A local copy of MNIST, or the folder with the authors' data sets."`

	Shared     *float64 `placeholder:"X" help:"How much e and s of 'embedding' share, from 0 for nothing to 1 (default: 0.4)."`
	CrossModal bool     `help:"Offset the queries of 'embedding' from its objects, as text is from images."`
}

func (c *datasetExportCmd) Run(ctx context.Context, std *streams) error {
	spec := datasets.Spec{
		Name: c.Name, Dir: c.From, Size: c.Size, Queries: c.Queries, DimE: c.DimE, DimS: c.DimS, Seed: c.Seed,
		CrossModal: c.CrossModal,
	}
	if c.Shared != nil {
		spec.Shared = cmp.Or(*c.Shared, -1) // package datasets reads 0 as its default
	}
	// Without a folder to read, only the command line can be at fault.
	if _, err := datasets.Describe(spec); err != nil && c.From == "" {
		return usageError{err}
	}
	set, err := datasets.Load(ctx, spec)
	if err != nil {
		return err
	}
	if _, err := set.Export(ctx, c.Dir); err != nil {
		return err
	}
	if set.Credit != "" {
		_, _ = fmt.Fprintln(std.err, "Credit:", set.Credit)
	}
	shape := set.Shape()
	_, err = fmt.Fprintf(std.out, "%s: %d objects and %d queries of dimensions %d + %d in %s (e_max %.6g, s_max %.6g)\n",
		set.Name, shape.Objects, shape.Queries, shape.DimE, shape.DimS, c.Dir, set.EMax, set.SMax)
	return err
}
