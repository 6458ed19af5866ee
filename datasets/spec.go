package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/hvq/hvq/deg"
)

const defaultQueries = 1000

// Spec names a data set and the part of it to use.
type Spec struct {
	Name   string // the name to show
	Source string // the built-in data set to use; Name, if this is empty and no files are given

	// Files in any format of package formats. Without query files, queries are held out of the base.
	BaseE, BaseS, QueryE, QueryS string
	// Dir is a local copy of MNIST, or the folder that holds the data sets of the paper's authors.
	Dir string

	Size       int     // use at most this many objects, from the start; 0 means all
	Queries    int     // use at most this many queries; 0 means 1,000
	DimE, DimS int     // chosen for synthetic data, checked for any other; 0 means the source's own
	EMax, SMax float64 // 0 means the measured diameter of the base
	Seed       uint64  // draws synthetic data, and the queries held out of files

	// Shared is how much the modalities of the data set "embedding" have in common, up to 1, where
	// modalities of equal dimension have the same neighbours. 0 means 0.4; a negative value shares nothing.
	Shared float64
	// CrossModal offsets the queries of "embedding" from its objects, as text is from images.
	CrossModal bool
}

// resolve validates the spec and finds its source and shape.
func (s Spec) resolve() (Builtin, Shape, error) {
	if err := s.checkNumbers(); err != nil {
		return Builtin{}, Shape{}, err
	}
	from, err := s.origin()
	if err != nil {
		return Builtin{}, Shape{}, err
	}
	if from.source != (embedding{}) && (s.Shared != 0 || s.CrossModal) {
		return Builtin{}, Shape{}, errors.New(`only the data set "embedding" takes shared and cross_modal; leave them out`)
	}
	shape, err := from.source.shape(s)
	if err != nil {
		return Builtin{}, Shape{}, err
	}
	if cmp.Or(s.DimE, shape.DimE) != shape.DimE || cmp.Or(s.DimS, shape.DimS) != shape.DimS {
		return Builtin{}, Shape{}, fmt.Errorf("its dimensions are %d and %d; leave out dim_e and dim_s, "+
			"which only synthetic data can change", shape.DimE, shape.DimS)
	}
	return from, shape, nil
}

func (s Spec) checkNumbers() error {
	for _, n := range []struct {
		key          string
		value, limit int
	}{
		{"size", s.Size, deg.MaxObjects},
		{"queries", s.Queries, deg.MaxObjects},
		{"dim_e", s.DimE, deg.MaxDim},
		{"dim_s", s.DimS, deg.MaxDim},
	} {
		if n.value < 0 || n.value > n.limit {
			return fmt.Errorf("%s is %d; give a number from 1 to %d", n.key, n.value, n.limit)
		}
	}
	if !validNormaliser(s.EMax) || !validNormaliser(s.SMax) {
		return fmt.Errorf("e_max is %v and s_max is %v; give positive numbers, or leave them out to have them measured",
			s.EMax, s.SMax)
	}
	if s.Shared > 1 || math.IsNaN(s.Shared) {
		return fmt.Errorf("shared is %v; give a number up to 1, or a negative one to share nothing", s.Shared)
	}
	return nil
}

func validNormaliser(x float64) bool { return x >= 0 && !math.IsInf(x, 1) }

// origin returns the built-in data set that the spec names, or a nameless one for its files.
func (s Spec) origin() (Builtin, error) {
	own := files{s.BaseE, s.BaseS, s.QueryE, s.QueryS}
	switch {
	case own == files{}:
		return lookUp(cmp.Or(s.Source, s.Name))
	case s.Source != "":
		return Builtin{}, fmt.Errorf("both the built-in source %q and files are given; keep one", s.Source)
	case s.BaseE == "" || s.BaseS == "":
		return Builtin{}, errors.New("give both base_e and base_s")
	case (s.QueryE == "") != (s.QueryS == ""):
		return Builtin{}, errors.New("give both query_e and query_s, or neither to hold queries out of the base")
	}
	return Builtin{source: own}, nil
}

// choose returns the shape of generated data: the usual one, but for what the spec sets.
func (s Spec) choose(usual Shape) Shape {
	return Shape{
		Objects: cmp.Or(s.Size, usual.Objects), Queries: cmp.Or(s.Queries, usual.Queries),
		DimE: cmp.Or(s.DimE, usual.DimE), DimS: cmp.Or(s.DimS, usual.DimS),
	}
}

// limit cuts what a source has down to what the spec asks for.
func (s Spec) limit(whole Shape) Shape {
	whole.Objects = min(whole.Objects, cmp.Or(s.Size, whole.Objects))
	whole.Queries = min(whole.Queries, cmp.Or(s.Queries, defaultQueries))
	return whole
}

// locate names the data set in err, if there is an error.
func (s Spec) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("data set %q: %w", cmp.Or(s.Name, s.Source, s.BaseE), err)
}
