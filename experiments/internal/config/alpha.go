package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Interval is the range that each query's α is drawn from, written [lo, hi].
type Interval struct{ Lo, Hi float64 }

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

// BuildAlpha is what an index is built for: a number, or "middle" for one index per interval or entry of weights.
type BuildAlpha struct {
	Middle  bool
	Value   float64
	Weights []float64 // in place of Value, where the plan has taken the middle of other than two vectors
}

// String returns a as it is written, or its weights with commas between them.
func (a BuildAlpha) String() string {
	switch {
	case a.Middle:
		return "middle"
	case a.Weights == nil:
		return fmt.Sprint(a.Value)
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.6g", a.Weights), "[]"), " ", ",")
}

// At returns the BuildAlpha of these weights.
func At(weights []float64) *BuildAlpha {
	if len(weights) == 2 {
		return &BuildAlpha{Value: weights[0]}
	}
	return &BuildAlpha{Weights: weights}
}

// For returns a weight for each of this many vectors. Unless they are two, a Value stands for equal weights.
func (a BuildAlpha) For(vectors int) []float64 {
	switch {
	case a.Weights != nil:
		return a.Weights
	case vectors == 2:
		return []float64{a.Value, 1 - a.Value}
	}
	return slices.Repeat([]float64{1 / float64(vectors)}, vectors)
}

// writtenAlpha is a BuildAlpha as a config gives it.
type writtenAlpha struct {
	middle bool
	value  float64
}

func (a writtenAlpha) read() *BuildAlpha { return &BuildAlpha{Middle: a.middle, Value: a.value} }

func (a writtenAlpha) String() string { return a.read().String() }

// UnmarshalTOML implements toml.Unmarshaler.
func (a *writtenAlpha) UnmarshalTOML(value any) error {
	x, isWeight := weight(value)
	if !isWeight && value != "middle" {
		return errors.New(`want a number from 0 to 1, or "middle"`)
	}
	*a = writtenAlpha{middle: !isWeight, value: x}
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
