// Package datasets supplies what an experiment measures on: built-in data sets and users' files,
// their normalisers, a weight α for every query, and exact ground truth.
package datasets

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/hvq/hvq/deg"
)

// Shape is the size of a data set.
type Shape struct{ Objects, Queries, DimE, DimS int }

// Bytes returns the memory that the vectors of objects and queries take.
func (s Shape) Bytes() int64 {
	return 4 * (int64(s.Objects) + int64(s.Queries)) * int64(s.DimE+s.DimS)
}

// Set is a data set in memory. An object's id is its row in BaseE and BaseS.
type Set struct {
	Name                         string
	BaseE, BaseS, QueryE, QueryS deg.Vectors
	EMax, SMax                   float64 // the normalisers; a modality whose normaliser is 0 counts as 0
	Synthetic                    bool    // whatever is drawn from the set must say so
	Credit                       string  // who made the data; empty for users' files
}

// Shape returns the size of the set.
func (s *Set) Shape() Shape {
	return Shape{Objects: s.BaseE.Len(), Queries: s.QueryE.Len(), DimE: s.BaseE.Dim, DimS: s.BaseS.Dim}
}

// source is one way to get vectors. Its methods are given a valid Spec.
type source interface {
	// shape tells cheaply what load will return, or why it will fail.
	shape(Spec) (Shape, error)
	// version changes whenever load would return other vectors for the same shape.
	version(context.Context, Spec) (string, error)
	// load returns a Set of which only the vectors are filled in.
	load(context.Context, Spec, Shape) (*Set, error)
}

// Describe checks spec and the headers of its files, and returns the shape that Load will give.
// For text and gzip files, which do not state their length, the counts are estimates.
func Describe(spec Spec) (Shape, error) {
	_, shape, err := spec.resolve()
	return shape, spec.locate(err)
}

// Fingerprint returns a key that changes whenever Load would return other vectors or normalisers.
// It hashes files but neither parses nor generates anything. Names and paths do not count.
func Fingerprint(ctx context.Context, spec Spec) (string, error) {
	from, shape, err := spec.resolve()
	if err != nil {
		return "", spec.locate(err)
	}
	version, err := from.source.version(ctx, spec)
	if err != nil {
		return "", spec.locate(err)
	}
	sum := sha256.Sum256(fmt.Appendln(nil, version, shape, spec.EMax, spec.SMax))
	return fmt.Sprintf("%x", sum[:16]), nil
}

// Load reads, fetches or generates the data set, and measures the normalisers that spec leaves open.
func Load(ctx context.Context, spec Spec) (*Set, error) {
	from, shape, err := spec.resolve()
	if err != nil {
		return nil, spec.locate(err)
	}
	set, err := from.source.load(ctx, spec, shape)
	if err != nil {
		return nil, spec.locate(err)
	}
	set.Name, set.Synthetic, set.Credit = cmp.Or(spec.Name, from.Name), from.Synthetic, from.Credit
	set.EMax, set.SMax = normaliser(spec.EMax, set.BaseE), normaliser(spec.SMax, set.BaseS)
	return set, nil
}

func normaliser(given float64, base deg.Vectors) float64 {
	if given > 0 {
		return given
	}
	return deg.Diameter(base)
}
