package deg

import (
	"cmp"
	"fmt"
)

// Preset chooses how the graph is built and searched.
type Preset string

const (
	// PresetFast is tuned for queries per second at a given recall. It is the default.
	PresetFast Preset = "fast"
	// PresetPaper is the method as published, in float32.
	PresetPaper Preset = "paper"
)

// Codes says whether the graph is walked on compressed vectors. Hits have float32 distances either way.
type Codes string

const (
	// CodesAuto gives each modality the shortest code that tells its near neighbours apart, if any does.
	CodesAuto Codes = "auto"
	// CodesOff keeps to float32.
	CodesOff Codes = "off"
)

// Variant swaps one part of the method for a simpler one, as the paper's ablations do.
type Variant string

// The ablations. The zero Variant is the whole method.
const (
	VariantNone     Variant = "none"     // no pruning: the first M candidates, always active
	VariantStatic   Variant = "static"   // the search ignores active ranges
	VariantGreedy   Variant = "greedy"   // candidates come from one beam search at α = 0.5
	VariantCentroid Variant = "centroid" // the search starts from the objects nearest the centroid
	VariantRandom   Variant = "random"   // the search starts from as many random objects as there are seeds
)

// Options configures an index. The zero value is ready to use.
type Options struct {
	Preset Preset

	// M is the most edges that an object keeps; 0 means 40.
	M int
	// EfConstruction is the number of candidates that an object's edges are chosen from; 0 means 200.
	EfConstruction int
	// Threshold is the paper's th: an edge that is active on a smaller share of [0, 1] is dropped, unless
	// it is active at 0 or 1. Zero means 0.1, and a negative value drops none.
	Threshold float64

	// EMax and SMax divide each modality's distances. They are fixed for the life of the index; later data
	// that is wider only gives distances above 1. Zero means the diameter of the first data that has one.
	EMax, SMax float64
	// CosineE and CosineS scale a modality's vectors and queries to unit length, so that it ranks by cosine.
	CosineE, CosineS bool

	// Codes defaults to CodesAuto for PresetFast and to CodesOff for PresetPaper.
	Codes   Codes
	Variant Variant

	// Seed decides the order of insertion. One seed gives one graph, whatever Threads is.
	Seed uint64
	// Threads is the number of goroutines that build; 0 means all cores.
	Threads int
	// Borrow lets Build keep the batch's vectors instead of a copy. The index never changes them, and
	// neither may the caller.
	Borrow bool
	// Progress, if set, is told how many objects of a batch are in the graph. It must not write to the index.
	Progress func(done, total int)
}

// Validate returns an ErrOption that names the first invalid option.
func (o Options) Validate() error {
	o = o.withDefaults()
	switch {
	case o.Preset != PresetFast && o.Preset != PresetPaper:
		return fmt.Errorf("%w: preset %q; use fast or paper", ErrOption, o.Preset)
	case o.Codes != CodesAuto && o.Codes != CodesOff:
		return fmt.Errorf("%w: codes %q; use auto or off", ErrOption, o.Codes)
	case variants[o.Variant] == nil:
		return fmt.Errorf("%w: variant %q; use none, static, greedy, centroid or random", ErrOption, o.Variant)
	case o.M < 2 || o.M > MaxM:
		return fmt.Errorf("%w: m is %d; use 2 to %d", ErrOption, o.M, MaxM)
	case o.EfConstruction < 1 || o.EfConstruction > MaxEf:
		return fmt.Errorf("%w: ef_construction is %d; use 1 to %d", ErrOption, o.EfConstruction, MaxEf)
	case !(o.Threshold <= 1):
		return fmt.Errorf("%w: th is %g; use at most 1", ErrOption, o.Threshold)
	case !validNormaliser(o.EMax):
		return fmt.Errorf("%w: e_max is %g; use %g to %g, or 0 to measure it", ErrOption, o.EMax, minNormaliser, maxNormaliser)
	case !validNormaliser(o.SMax):
		return fmt.Errorf("%w: s_max is %g; use %g to %g, or 0 to measure it", ErrOption, o.SMax, minNormaliser, maxNormaliser)
	case o.Threads < 0 || o.Threads > MaxThreads:
		return fmt.Errorf("%w: threads is %d; use 1 to %d, or 0 for all cores", ErrOption, o.Threads, MaxThreads)
	}
	return nil
}

// Within these bounds a normalised distance is finite in float32.
const minNormaliser, maxNormaliser = 1e-18, 1e18

func validNormaliser(x float64) bool { return x == 0 || x >= minNormaliser && x <= maxNormaliser }

func (o Options) withDefaults() Options {
	o.Preset = cmp.Or(o.Preset, PresetFast)
	o.M = cmp.Or(o.M, 40)
	o.EfConstruction = cmp.Or(o.EfConstruction, 200)
	o.Threshold = cmp.Or(o.Threshold, 0.1)
	if o.Preset == PresetPaper {
		o.Codes = cmp.Or(o.Codes, CodesOff)
	}
	o.Codes = cmp.Or(o.Codes, CodesAuto)
	return o
}
