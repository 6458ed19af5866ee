package baselines

import (
	"cmp"
	"fmt"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/space"
)

// Validate returns a [deg.ErrOption] that names the first invalid option.
func (o Options) Validate() error {
	switch {
	case o.Engine != "" && o.Engine != EngineNative && o.Engine != EngineCoder:
		return fmt.Errorf("%w: engine %q; use native or coder", deg.ErrOption, o.Engine)
	case o.Engine == EngineCoder && o.Codes:
		return fmt.Errorf("%w: engine coder cannot walk on codes; turn codes off or use engine native", deg.ErrOption)
	case o.Engine == EngineCoder && !hasCoder:
		return fmt.Errorf("%w: engine coder does not compile on Windows; use engine native", deg.ErrOption)
	}
	return deg.Options{M: o.M, EfConstruction: o.EfConstruction, Threads: o.Threads}.Validate()
}

// named returns the data with E and S among its fields.
func (d Data) named() (Data, error) {
	switch {
	case len(d.Fields)+len(d.Vectors) == 0:
		return Data{Fields: []deg.Field{{Name: "e", Max: d.EMax}, {Name: "s", Max: d.SMax}}, Vectors: []deg.Vectors{d.E, d.S}, OnDisk: d.OnDisk}, nil
	case len(d.Fields) != len(d.Vectors) || d.E.Data != nil || d.S.Data != nil:
		return d, fmt.Errorf("%w: give either E and S, or Vectors with one field for each", deg.ErrShape)
	}
	return d, nil
}

// space checks the data and returns it in the form that searches read.
func (d Data) space() (*space.Space, error) {
	d, err := d.named()
	if err != nil {
		return nil, err
	}
	schemas := make([]space.Schema, len(d.Fields))
	for i, f := range d.Fields {
		metric := space.Metric(cmp.Or(f.Metric, deg.MetricEuclidean))
		schemas[i] = space.Schema{Name: f.Name, InputDim: cmp.Or(f.Dim, d.Vectors[i].Dim), Metric: metric, Max: f.Max, Optional: f.Optional}
	}
	if err := input.Schemas(schemas); err != nil {
		return nil, err
	}
	sp := space.New(schemas...)
	for i, m := range sp.Modalities {
		v := d.Vectors[i]
		switch err := input.Rows(&m.Schema, v.Dim, v.Data); {
		case err != nil:
			return nil, err
		case v.Len() < 1 || v.Len() > deg.MaxObjects:
			return nil, fmt.Errorf("%w: %s has %d rows; use 1 to %d", deg.ErrShape, m.Name, v.Len(), deg.MaxObjects)
		case v.Len() != d.Vectors[0].Len():
			return nil, fmt.Errorf("%w: %s has %d rows but %s has %d", deg.ErrShape, schemas[0].Name, d.Vectors[0].Len(), m.Name, v.Len())
		}
		m.SetRows(v.Data, d.OnDisk)
	}
	return sp, nil
}
