package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/columnorder"
	"github.com/hvq/hvq/internal/memory"
)

// files is a data set on disk. Either all its vectors have a query file, or none has.
type files []VectorSpec

func (f files) holdsOut() bool { return f[0].Query == "" }

func (f files) checkNamed() error {
	for _, v := range f {
		switch {
		case v.Base == "":
			return fmt.Errorf("the vector %q has no base; give every vector its file", v.Name)
		case (v.Query == "") != f.holdsOut():
			return fmt.Errorf("only one of the vectors %q and %q has a query; give one for all, or for none to hold queries out of the base",
				f[0].Name, v.Name)
		}
	}
	return nil
}

// given lists the files that are named: the bases, then any queries. File i belongs to vector i % len(f).
func (f files) given() []string {
	var bases, queries []string
	for _, v := range f {
		bases, queries = append(bases, v.Base), append(queries, v.Query)
	}
	if f.holdsOut() {
		return bases
	}
	return append(bases, queries...)
}

func (f files) probe() ([]formats.Shape, error) {
	var shapes []formats.Shape
	for _, file := range f.given() {
		shape, err := formats.Probe(file)
		if err != nil {
			return nil, err
		}
		shapes = append(shapes, shape)
	}
	return shapes, nil
}

// checkFit refuses files that are known not to fit in the memory together. They are read whole,
// whatever part of them is kept.
func (f files) checkFit(have int64) error {
	shapes, err := f.probe()
	var need int64
	for _, shape := range shapes {
		if !shape.Estimated {
			need += Shape{Objects: shape.Rows, DimE: shape.Dim}.Bytes()
		}
	}
	return cmp.Or(err, checkBytes(need, have))
}

func (f files) layout(spec Spec) (Layout, error) {
	shapes, err := f.probe()
	if err != nil {
		return Layout{}, err
	}
	layout, err := f.combine(spec, shapes)
	for _, v := range f {
		if err == nil && v.Query != "" {
			err = v.checkColumnOrder()
		}
	}
	return layout, err
}

// checkColumnOrder refuses queries whose columns bear the names of the base's in another order.
func (v VectorSpec) checkColumnOrder() error {
	baseNames, err := formats.Columns(v.Base)
	if err != nil {
		return err
	}
	queryNames, err := formats.Columns(v.Query)
	if err != nil {
		return err
	}
	if v.Metric == deg.MetricGeo && columnorder.LatitudeFirst(baseNames) != columnorder.LatitudeFirst(queryNames) {
		return nil // each file is read in its own order
	}
	return columnorder.Check(formats.Path(v.Query), queryNames, v.Base, baseNames)
}

// combine checks that the shapes of the given files fit together, and cuts them to the spec.
func (f files) combine(spec Spec, shapes []formats.Shape) (Layout, error) {
	names, n := f.given(), len(f)
	for i, shape := range shapes {
		first, base := shapes[i/n*n], shapes[i%n]
		switch {
		case shape.Rows != first.Rows && !shape.Estimated && !first.Estimated:
			return Layout{}, fmt.Errorf("%s has %d rows but %s has %d; each needs one row per object",
				names[i/n*n], first.Rows, names[i], shape.Rows)
		case shape.Dim != base.Dim:
			return Layout{}, fmt.Errorf("%s has dimension %d but %s has %d; queries need the dimension of their base",
				names[i], shape.Dim, names[i%n], base.Dim)
		}
	}
	whole := Layout{Objects: shapes[0].Rows}
	for i, v := range f {
		whole.Fields = append(whole.Fields, euclideanField(v.Name, shapes[i].Dim))
	}
	switch {
	case !f.holdsOut():
		whole.Queries = shapes[n].Rows
	case whole.Objects < 2:
		return Layout{}, fmt.Errorf("%s has too few rows to hold out a query; give query files", f[0].Base)
	default:
		whole.Queries = min(cmp.Or(spec.Queries, min(defaultQueries, max(1, whole.Objects/10))), whole.Objects/2)
		whole.Objects -= whole.Queries
	}
	return spec.limit(whole), nil
}

// load counts the rows anew, since the layout that it is given may hold estimates.
func (f files) load(ctx context.Context, spec Spec, described Layout) ([]Vector, error) {
	if err := f.checkFit(memory.Limit()); err != nil {
		return nil, err
	}
	vectors := make([]Vector, len(f))
	var shapes []formats.Shape
	for i, file := range f.given() {
		v, isQuery := &vectors[i%len(f)], i >= len(f)
		v.Field = described.Fields[i%len(f)]
		rows, err := readFile(file, v.Field, isQuery)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if shapes = append(shapes, formats.Shape{Rows: rows.Len(), Dim: rows.Dim}); isQuery {
			v.Query = rows
		} else {
			v.Base = rows
		}
	}
	layout, err := f.combine(spec, shapes)
	if err == nil && f.holdsOut() {
		err = holdOutQueries(vectors, layout.Queries, spec.Seed)
	}
	if err != nil {
		return nil, err
	}
	for i := range vectors {
		v := &vectors[i]
		v.Base, v.Query = prefix(v.Base, layout.Objects), prefix(v.Query, layout.Queries)
	}
	return vectors, nil
}

// readFile checks the values at once, while their rows still have the numbers of the file.
func readFile(file string, f deg.Field, isQuery bool) (deg.Vectors, error) {
	read := formats.Read
	if f.Optional && !isQuery {
		read = formats.ReadOptional
	}
	rows, err := read(file)
	switch absent := errors.Is(err, formats.ErrAbsent); {
	case absent && isQuery:
		return rows, fmt.Errorf("%w (a query needs every vector)", err)
	case absent && !f.Optional:
		return rows, fmt.Errorf("%w (if objects may lack the vector %q, give it optional = true in a [[dataset.vector]])", err, f.Name)
	case err != nil:
		return rows, err
	}
	if f.Metric == deg.MetricGeo {
		names, err := formats.Columns(file)
		if err != nil {
			return rows, err
		}
		if columnorder.LatitudeFirst(names) {
			columnorder.SwapPairs(rows.Data)
		}
	}
	if err := checkRows(f, rows); err != nil {
		return rows, fmt.Errorf("%s: %w", file, err)
	}
	return rows, nil
}
