package config

import (
	"errors"
	"fmt"
	"math"
)

// Interval is the range that each query's α is drawn from, written [lo, hi].
type Interval struct{ Lo, Hi float64 }

// Middle returns the centre of i, rounded so that [0.2, 0.4] and [0.3, 0.3] share theirs.
func (i Interval) Middle() float64 { return math.Round((i.Lo+i.Hi)/2*1e9) / 1e9 }

// String returns "0.2-0.4", or "0.3" for a fixed α.
func (i Interval) String() string {
	if i.Lo == i.Hi {
		return fmt.Sprint(i.Lo)
	}
	return fmt.Sprintf("%v-%v", i.Lo, i.Hi)
}

// UnmarshalTOML implements toml.Unmarshaler.
func (i *Interval) UnmarshalTOML(value any) error {
	if pair, ok := value.([]any); ok && len(pair) == 2 {
		lo, okLo := weight(pair[0])
		hi, okHi := weight(pair[1])
		if okLo && okHi && lo <= hi {
			*i = Interval{lo, hi}
			return nil
		}
	}
	return errors.New("want pairs [lo, hi] with 0 <= lo <= hi <= 1, such as [[0.0, 0.2], [0.5, 0.5]]")
}

// BuildAlpha is the α that an index is built for: a number, or "middle" for one index per interval.
type BuildAlpha struct {
	Middle bool
	Value  float64
}

// String returns a as it is written.
func (a BuildAlpha) String() string {
	if a.Middle {
		return "middle"
	}
	return fmt.Sprint(a.Value)
}

// UnmarshalTOML implements toml.Unmarshaler.
func (a *BuildAlpha) UnmarshalTOML(value any) error {
	x, isWeight := weight(value)
	if !isWeight && value != "middle" {
		return errors.New(`want a number from 0 to 1, or "middle"`)
	}
	*a = BuildAlpha{Middle: !isWeight, Value: x}
	return nil
}

func weight(value any) (float64, bool) {
	x, ok := number(value)
	return math.Abs(x), ok && x >= 0 && x <= 1 // Abs turns -0.0 into 0
}

func number(value any) (float64, bool) {
	switch x := value.(type) {
	case int64:
		return float64(x), true
	case float64:
		return x, !math.IsNaN(x) && !math.IsInf(x, 0)
	}
	return 0, false
}
