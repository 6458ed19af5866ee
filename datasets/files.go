package datasets

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/columnorder"
	"github.com/hvq/hvq/internal/memory"
)

// files is a data set on disk. Either both query files are named or neither.
type files struct{ baseE, baseS, queryE, queryS string }

func (f files) holdsOut() bool { return f.queryE == "" }

// given lists the files that are named.
func (f files) given() []string {
	if f.holdsOut() {
		return []string{f.baseE, f.baseS}
	}
	return []string{f.baseE, f.baseS, f.queryE, f.queryS}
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

// checkFit refuses files that are known not to fit in the memory together. They are read whole,
// whatever part of them is kept.
func (f files) checkFit(have int64) error {
	shapes, err := f.probe()
	var need int64
	for _, shape := range shapes {
		if !shape.Estimated {
			need += Shape{Objects: shape.Rows, DimE: shape.Dim}.Bytes()
		}
	}
	return cmp.Or(err, checkBytes(need, have))
}

func (f files) shape(spec Spec) (Shape, error) {
	shapes, err := f.probe()
	if err != nil {
		return Shape{}, err
	}
	shape, err := f.combine(spec, shapes)
	if err != nil || f.holdsOut() {
		return shape, err
	}
	return shape, cmp.Or(checkColumnOrder(f.baseE, f.queryE), checkColumnOrder(f.baseS, f.queryS))
}

// checkColumnOrder refuses queries whose columns bear the names of the base's in another order.
func checkColumnOrder(base, query string) error {
	baseNames, err := formats.Columns(base)
	if err != nil {
		return err
	}
	queryNames, err := formats.Columns(query)
	if err != nil {
		return err
	}
	return columnorder.Check(formats.Path(query), queryNames, base, baseNames)
}

// combine checks that the shapes of the given files fit together, and cuts them to the spec.
func (f files) combine(spec Spec, shapes []formats.Shape) (Shape, error) {
	names := f.given()
	for i, shape := range shapes {
		first, base := shapes[i/2*2], shapes[i%2]
		switch {
		case shape.Rows != first.Rows && !shape.Estimated && !first.Estimated:
			return Shape{}, fmt.Errorf("%s has %d rows but %s has %d; each needs one row per object",
				names[i-1], first.Rows, names[i], shape.Rows)
		case shape.Dim != base.Dim:
			return Shape{}, fmt.Errorf("%s has dimension %d but %s has %d; queries need the dimension of their base",
				names[i], shape.Dim, names[i%2], base.Dim)
		}
	}
	whole := Shape{Objects: shapes[0].Rows, DimE: shapes[0].Dim, DimS: shapes[1].Dim}
	switch {
	case !f.holdsOut():
		whole.Queries = shapes[2].Rows
	case whole.Objects < 2:
		return Shape{}, fmt.Errorf("%s has too few rows to hold out a query; give query_e and query_s", f.baseE)
	default:
		whole.Queries = min(cmp.Or(spec.Queries, min(defaultQueries, max(1, whole.Objects/10))), whole.Objects/2)
		whole.Objects -= whole.Queries
	}
	return spec.limit(whole), nil
}

func (f files) version(ctx context.Context, spec Spec) (string, error) {
	// The limits count too, because a shape that is an estimate may not show them.
	version := fmt.Sprint("files 2 ", spec.Size, spec.Queries)
	if f.holdsOut() {
		version += fmt.Sprint(" holding out by ", spec.Seed)
	}
	sums := map[string][]byte{} // e and s are often two columns of one file
	for _, file := range f.given() {
		path := formats.Path(file)
		if sums[path] == nil {
			var err error
			if sums[path], err = hashFile(ctx, path); err != nil {
				return "", err
			}
		}
		// The extension says how the bytes are read.
		kind := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
		version += fmt.Sprintf(" %x %q %q", sums[path], kind, strings.TrimPrefix(file, path))
	}
	return version, nil
}

func hashFile(ctx context.Context, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	sum := sha256.New()
	for ctx.Err() == nil {
		if _, err := io.CopyN(sum, file, 16<<20); errors.Is(err, io.EOF) {
			return sum.Sum(nil), nil
		} else if err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

// load works out the shape anew, since the one it is given may be an estimate.
func (f files) load(ctx context.Context, spec Spec, _ Shape) (*Set, error) {
	if err := f.checkFit(memory.Limit()); err != nil {
		return nil, err
	}
	set := &Set{}
	targets := []*deg.Vectors{&set.BaseE, &set.BaseS, &set.QueryE, &set.QueryS}
	var shapes []formats.Shape
	for i, file := range f.given() {
		v, err := formats.Read(file)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		*targets[i], shapes = v, append(shapes, formats.Shape{Rows: v.Len(), Dim: v.Dim})
	}
	shape, err := f.combine(spec, shapes)
	if err != nil {
		return nil, err
	}
	if f.holdsOut() {
		rows := permutation(set.BaseE.Len(), spec.Seed)[:shape.Queries]
		set.QueryE, set.QueryS = holdOut(&set.BaseE, rows), holdOut(&set.BaseS, rows)
	}
	set.BaseE, set.BaseS = prefix(set.BaseE, shape.Objects), prefix(set.BaseS, shape.Objects)
	set.QueryE, set.QueryS = prefix(set.QueryE, shape.Queries), prefix(set.QueryS, shape.Queries)
	return set, nil
}

// holdOut returns the listed rows and closes the gaps that they leave in base, in place.
func holdOut(base *deg.Vectors, rows []int) deg.Vectors {
	held := newVectors(len(rows), base.Dim)
	for i, row := range rows {
		copy(held.Row(i), base.Row(row))
	}
	gaps := append(slices.Sorted(slices.Values(rows)), base.Len())
	for i := range rows {
		copy(base.Data[(gaps[i]-i)*base.Dim:], base.Data[(gaps[i]+1)*base.Dim:gaps[i+1]*base.Dim])
	}
	base.Data = base.Data[:len(base.Data)-len(held.Data)]
	return held
}
