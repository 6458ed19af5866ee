package datasets

import (
	"cmp"
	"fmt"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/columnorder"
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

func (f files) layout(spec Spec) (Layout, error) {
	shapes, err := f.probe()
	if err != nil {
		return Layout{}, err
	}
	layout, err := f.combine(spec, shapes)
	for i, v := range f {
		if err == nil && v.Metric == "" {
			layout.Fields[i].Metric, err = v.statedMetric()
		}
		if err == nil && v.Query != "" {
			err = v.checkColumnOrder()
		}
	}
	return layout, err
}

// statedMetric returns the metric that the base says it is for, or else the usual one.
func (v VectorSpec) statedMetric() (deg.Metric, error) {
	r, err := formats.Open(v.Base, formats.Options{})
	if err != nil {
		return "", err
	}
	defer r.Close()
	stated, metric := r.Distance()
	if stated != "" && metric == "" {
		return "", fmt.Errorf("%s states the distance %q, which no metric here gives; to use another, set metric in its [[dataset.vector]]", v.Base, stated)
	}
	return cmp.Or(metric, deg.MetricEuclidean), nil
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
