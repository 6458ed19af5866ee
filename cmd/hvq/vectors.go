package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/space"
)

// formatsHelp goes into the help of each command that reads vectors.
const formatsHelp = `Vectors come from .fvecs, .bvecs, .ivecs, .fbin, .u8bin, .i8bin, .npy, .npz, .parquet, .csv and .tsv files, ` +
	`and from the others in docs/formats.md. Choose columns or an array after a colon: items.parquet:embedding, towns.csv:lon,lat.`

// vectorFlags name the files that hold the vectors of each object or query.
type vectorFlags struct {
	Vector []string `sep:"none" placeholder:"NAME=FILE" help:"A named vector for each row of the file. Repeat it for up to 8 vectors, whose rows are in the same order."`
	E      fileFlag `name:"e" placeholder:"FILE" help:"Short for --vector e=FILE."`
	S      fileFlag `name:"s" placeholder:"FILE" help:"Short for --vector s=FILE."`
}

// vectorFile is where the rows of one vector come from, and what they must be like.
type vectorFile struct {
	deg.Field
	spec string
	half bool // it is to be stored as float16
	// ifAbsent ends the error for a missing row with a cure that suits the command.
	ifAbsent string
}

type vectorFiles []vectorFile

// files returns the vectors that the flags name: e, s, and then the others in the order given.
func (f vectorFlags) files() (files vectorFiles, err error) {
	short := []setting{{"--e", "e", string(f.E)}, {"--s", "s", string(f.S)}}
	settings, err := parseSettings("--vector", "FILE", f.Vector, slices.DeleteFunc(short, func(s setting) bool { return s.value == "" })...)
	if err != nil {
		return nil, err
	}
	if len(settings) > deg.MaxVectors {
		return nil, usagef("%d vectors are given, but an index holds at most %d; join some into one, or leave some out", len(settings), deg.MaxVectors)
	}
	for _, s := range settings {
		files = append(files, vectorFile{Field: deg.Field{Name: s.name}, spec: s.value})
	}
	lead := map[string]int{"e": 2, "s": 1}
	slices.SortStableFunc(files, func(a, b vectorFile) int { return lead[b.Name] - lead[a.Name] })
	return files, nil
}

// objectFiles is files for a command that cannot do without any.
func (f vectorFlags) objectFiles() (vectorFiles, error) {
	files, err := f.files()
	if err == nil && len(files) == 0 {
		err = usagef("no vectors are given; use --vector NAME=FILE for each, or --e FILE and --s FILE")
	}
	return files, err
}

// find returns -1 for a vector that has no file.
func (files vectorFiles) find(name string) int {
	return slices.IndexFunc(files, func(f vectorFile) bool { return f.Name == name })
}

// probe finds what is wrong with the files without reading them through.
func (files vectorFiles) probe() (shapes []formats.Shape, err error) {
	shapes = make([]formats.Shape, len(files))
	for i, f := range files {
		if shapes[i], err = formats.Probe(f.spec); err != nil {
			return nil, err
		}
	}
	return shapes, nil
}

// checkShapes compares the row counts that are certain, and the dimensions of the vectors that have one in an index.
func (files vectorFiles) checkShapes(shapes []formats.Shape, index string) error {
	for i := range files {
		if err := files.checkDimension(i, shapes, index); err != nil {
			return err
		}
	}
	first := slices.IndexFunc(shapes, isCertain)
	for i, shape := range shapes {
		if isCertain(shape) && shape.Rows != shapes[first].Rows {
			return fmt.Errorf("%s has %d rows but %s has %d; row i of both must describe the same thing",
				files[first].spec, shapes[first].Rows, files[i].spec, shape.Rows)
		}
	}
	return nil
}

func isCertain(shape formats.Shape) bool { return !shape.Estimated }

func (files vectorFiles) checkDimension(i int, shapes []formats.Shape, index string) error {
	f, dim := files[i], shapes[i].Dim
	for j, other := range files {
		if dim != f.Dim && dim == other.Dim && shapes[j].Dim == f.Dim {
			swap := fmt.Sprintf("the files of %s and %s", f.Name, other.Name)
			if hasShorthand(f.Name) && hasShorthand(other.Name) {
				swap = "--e and --s"
			}
			return fmt.Errorf("%s and %s have dimensions %d and %d but %s has %d and %d; swap %s", f.spec, other.spec, dim, f.Dim, index, f.Dim, dim, swap)
		}
	}
	switch {
	case f.Metric == deg.MetricGeo && dim != 2:
		return fmt.Errorf("%s has dimension %d, but %s is a place; choose its longitude and latitude, as in %s:lon,lat", f.spec, dim, f.Name, formats.Path(f.spec))
	case f.Dim != 0 && dim != f.Dim:
		return fmt.Errorf("%s has dimension %d but %s in %s has %d; give vectors like those it was built from", f.spec, dim, f.Name, index, f.Dim)
	}
	return nil
}

// read returns the rows of each file, which check has yet to see.
func (files vectorFiles) read(ctx context.Context, warnings io.Writer) (all []deg.Vectors, err error) {
	all = make([]deg.Vectors, len(files))
	for i := range files {
		r, err := files[i].open(warnings)
		if err != nil {
			return nil, err
		}
		all[i], err = r.ReadAll()
		r.Close()
		if err = cmp.Or(files[i].withCure(err), ctx.Err()); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (f vectorFile) withCure(err error) error {
	if errors.Is(err, formats.ErrAbsent) && !f.Optional {
		return fmt.Errorf("%w, or %s", err, f.ifAbsent)
	}
	return err
}

// open returns a reader that puts the longitude of a place first. A vector without a metric gets the one that its file
// states, if any.
func (f *vectorFile) open(warnings io.Writer) (*formats.Reader, error) {
	r, err := formats.Open(f.spec, formats.Options{Optional: f.Optional, Places: f.Metric == deg.MetricGeo})
	if err != nil {
		return nil, f.withCure(err)
	}
	switch stated, metric := r.Distance(); {
	case stated == "":
	case f.Metric == "" && metric != "":
		f.Metric = metric
		fmt.Fprintf(warnings, "%s states the distance %q, so %s gets the metric %s\n", f.spec, stated, f.Name, metric)
	case metric == "" || f.Metric != metric:
		fmt.Fprintf(warnings, "warning: %s states the distance %q, but %s has the metric %s, which may find other neighbours\n",
			f.spec, stated, f.Name, cmp.Or(f.Metric, deg.MetricEuclidean))
	}
	return r, nil
}

// fields returns the description of each vector.
func (files vectorFiles) fields() (fields []deg.Field) {
	for _, f := range files {
		fields = append(fields, f.Field)
	}
	return fields
}

// check finds what the index would refuse, and names the file.
func (files vectorFiles) check(all []deg.Vectors, index string) error {
	shapes := make([]formats.Shape, len(all))
	for i, v := range all {
		shapes[i] = formats.Shape{Rows: v.Len(), Dim: v.Dim}
	}
	err := files.checkShapes(shapes, index)
	for i := 0; err == nil && i < len(files); i++ {
		err = files[i].checkValues(all[i], 0)
	}
	return err
}

// checkValues checks the rows of the file from the one numbered first on.
func (f vectorFile) checkValues(v deg.Vectors, first int) error {
	schema, cure := f.schema(v.Dim), ""
	if f.Metric == deg.MetricCosine {
		cure = "; correct or drop the row"
	}
	for row := range v.Len() {
		if err := input.Row(&schema, v.Row(row)); err != nil {
			return fmt.Errorf("%s: row %d (counting from 0): %w%s", f.spec, first+row, err, cure)
		}
	}
	return nil
}

func (f vectorFile) schema(dim int) space.Schema {
	return space.Schema{Name: f.Name, InputDim: dim, Metric: space.Metric(cmp.Or(f.Metric, deg.MetricEuclidean)), Optional: f.Optional, Half: f.half}
}
