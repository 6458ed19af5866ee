// Package datasets supplies what an experiment measures on: built-in data sets and users' files with one to
// eight named vectors, their normalisers, weights for every query, and exact ground truth.
package datasets

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
)

// source is one way to get vectors. Its methods are given a valid Spec.
type source interface {
	// layout tells cheaply what load will return, or why it will fail. It leaves the settings of the spec's
	// vectors to the caller. A source without a form of Spec.VectorCount vectors returns its usual one.
	layout(Spec) (Layout, error)
	// version changes whenever load would return other vectors for the same layout.
	version(context.Context, Spec) (string, error)
	// load returns a vector for each field of the layout.
	load(context.Context, Spec, Layout, *storage) ([]Vector, error)
}

// Describe checks spec and the headers of its files, and returns the shape that Load will give.
// For text and gzip files, which do not state their length, the counts are estimates.
func Describe(spec Spec) (Shape, error) {
	layout, err := DescribeLayout(spec)
	return layout.Shape(), err
}

// DescribeLayout is Describe with a field for each vector. A normaliser that Load will measure is 0.
func DescribeLayout(spec Spec) (Layout, error) {
	_, layout, err := spec.resolve()
	return layout, spec.locate(err)
}

// Fingerprint returns a key that changes whenever Load would return other vectors, fields or normalisers.
// It hashes files but neither parses nor generates anything. Paths and the data set's name do not count.
func Fingerprint(ctx context.Context, spec Spec) (string, error) {
	from, layout, err := spec.resolve()
	if err != nil {
		return "", spec.locate(err)
	}
	version, err := from.source.version(ctx, spec)
	if err != nil {
		return "", spec.locate(err)
	}
	sum := sha256.Sum256(fmt.Appendln(nil, version, layout.key()))
	return fmt.Sprintf("%x", sum[:16]), nil
}

// Load reads, fetches or generates the data set, and measures the normalisers that spec leaves open. Vectors that
// would take over three quarters of the memory go to a mapped scratch file, which [Set.Close] frees.
func Load(ctx context.Context, spec Spec) (_ *Set, err error) {
	from, layout, err := spec.resolve()
	if err != nil {
		return nil, spec.locate(err)
	}
	var held storage
	defer func() {
		if err != nil {
			held.close()
		}
	}()
	vectors, err := from.source.load(ctx, spec, layout, &held)
	if err != nil {
		return nil, spec.locate(err)
	}
	for i := range vectors {
		v := &vectors[i]
		if err := v.checkValues(); err != nil {
			return nil, spec.locate(err)
		}
		if v.Max == 0 {
			v.Max = v.diameter()
		}
	}
	set := setOf(vectors)
	set.storage = held
	set.Name, set.Synthetic, set.Credit = cmp.Or(spec.Name, from.Name), from.Synthetic, from.Credit
	return set, nil
}
