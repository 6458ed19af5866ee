package baselines

import (
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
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

func (d Data) validate() error {
	if err := checkVectors("e", d.E); err != nil {
		return err
	}
	if err := checkVectors("s", d.S); err != nil {
		return err
	}
	if d.E.Len() != d.S.Len() {
		return fmt.Errorf("%w: e has %d rows but s has %d", deg.ErrShape, d.E.Len(), d.S.Len())
	}
	return deg.Options{EMax: d.EMax, SMax: d.SMax}.Validate()
}

func checkVectors(name string, v deg.Vectors) error {
	switch {
	case v.Dim < 1 || v.Dim > deg.MaxDim:
		return fmt.Errorf("%w: %s has dimension %d; use 1 to %d", deg.ErrShape, name, v.Dim, deg.MaxDim)
	case len(v.Data)%v.Dim != 0:
		return fmt.Errorf("%w: %s has %d values, which are no whole rows of %d", deg.ErrShape, name, len(v.Data), v.Dim)
	case v.Len() < 1 || v.Len() > deg.MaxObjects:
		return fmt.Errorf("%w: %s has %d rows; use 1 to %d", deg.ErrShape, name, v.Len(), deg.MaxObjects)
	case kernel.MaxAbs(v.Data) <= deg.MaxValue:
		return nil
	}
	at := slices.IndexFunc(v.Data, func(x float32) bool { return !(float32(math.Abs(float64(x))) <= deg.MaxValue) })
	return fmt.Errorf("%s row %d: %w: column %d is %g; use finite values within ±%g",
		name, at/v.Dim, deg.ErrValue, at%v.Dim, v.Data[at], deg.MaxValue)
}
