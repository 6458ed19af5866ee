package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
)

const defaultQueries = 1000

// Spec names a data set and the part of it to use.
type Spec struct {
	Name   string // the name to show
	Source string // the built-in data set to use; Name, if this is empty and no files are given

	// Files in any format of package formats. Without query files, queries are held out of the base.
	// These, DimE, DimS, EMax and SMax are short for two Vectors named e and s.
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

	// VectorCount chooses among the forms of a built-in data set; 0 means that with two vectors.
	VectorCount int
	// Dim is like DimE, for every vector that is given no dimension of its own.
	Dim int
	// Vectors are either all the vectors of a data set in files, or settings for some vectors of a built-in one.
	// Elements that are zero do not count.
	Vectors [deg.MaxVectors]VectorSpec
}

// resolve validates the spec and finds its source and layout.
func (s Spec) resolve() (Builtin, Layout, error) {
	if err := cmp.Or(s.checkNumbers(), s.checkVectors()); err != nil {
		return Builtin{}, Layout{}, err
	}
	from, err := s.origin()
	if err != nil {
		return Builtin{}, Layout{}, err
	}
	if from.source != (embedding{}) && (s.Shared != 0 || s.CrossModal) {
		return Builtin{}, Layout{}, errors.New(`only the data set "embedding" takes shared and cross_modal; leave them out`)
	}
	layout, err := from.source.layout(s)
	if err != nil {
		return Builtin{}, Layout{}, err
	}
	if n := len(layout.Fields); cmp.Or(s.VectorCount, n) != n {
		cure := "leave it out"
		if from.OtherForms != "" {
			cure += ", or use " + from.OtherForms
		}
		return Builtin{}, Layout{}, fmt.Errorf("vectors is %d, but it has %d; %s", s.VectorCount, n, cure)
	}
	if layout.Fields, err = s.adjust(layout.Fields, from.Synthetic); err != nil {
		return Builtin{}, Layout{}, err
	}
	return from, layout, nil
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
		{"dim", s.Dim, deg.MaxDim},
		{"vectors", s.VectorCount, deg.MaxVectors},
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
	own := files(s.vectors())
	switch {
	case !slices.ContainsFunc(own, func(v VectorSpec) bool { return v.Base != "" || v.Query != "" }):
		return lookUp(cmp.Or(s.Source, s.Name))
	case s.Source != "":
		return Builtin{}, fmt.Errorf("both the built-in source %q and files are given; keep one", s.Source)
	case s.usesShorthand() && (s.BaseE == "" || s.BaseS == ""):
		return Builtin{}, errors.New("give both base_e and base_s")
	case (s.QueryE == "") != (s.QueryS == ""):
		return Builtin{}, errors.New("give both query_e and query_s, or neither to hold queries out of the base")
	}
	return Builtin{source: own}, own.checkNamed()
}

// choose returns the layout of generated data: the usual one, with as many objects and queries as the spec sets.
func (s Spec) choose(usual Layout) Layout {
	usual.Objects, usual.Queries = cmp.Or(s.Size, usual.Objects), cmp.Or(s.Queries, usual.Queries)
	return usual
}

// limit cuts what a source has down to what the spec asks for.
func (s Spec) limit(whole Layout) Layout {
	whole.Objects = min(whole.Objects, cmp.Or(s.Size, whole.Objects))
	whole.Queries = min(whole.Queries, cmp.Or(s.Queries, defaultQueries))
	return whole
}

// locate names the data set in err, if there is an error.
func (s Spec) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("data set %q: %w", cmp.Or(s.Name, s.Source, s.BaseE, s.Vectors[0].Base), err)
}
