package datasets

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/input"
)

// Export writes base_NAME and query_NAME for each vector as .fvecs files into dir, which it creates. A name that
// is not safe in a path gives way to the vector's number, as in base.3. It returns a Spec that loads them again.
func (s *Set) Export(ctx context.Context, dir string) (Spec, error) {
	written, err := s.ExportVectors(ctx, dir)
	if err != nil {
		return Spec{}, err
	}
	layout := s.Layout()
	spec := Spec{Name: s.Name, Queries: layout.Queries}
	if !layout.short() {
		copy(spec.Vectors[:], written)
		return spec, nil
	}
	spec.BaseE, spec.QueryE, spec.EMax = written[0].Base, written[0].Query, written[0].Max
	spec.BaseS, spec.QueryS, spec.SMax = written[1].Base, written[1].Query, written[1].Max
	return spec, nil
}

// ExportVectors is Export, but returns the files of each vector.
func (s *Set) ExportVectors(ctx context.Context, dir string) ([]VectorSpec, error) {
	if err := input.Schemas(schemasOf(s.Layout().Fields)); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	var written []VectorSpec
	for i, v := range s.Vectors() {
		suffix := fileSuffix(v.Name, i)
		spec := VectorSpec{v.Field, filepath.Join(dir, "base"+suffix), filepath.Join(dir, "query"+suffix)}
		for path, rows := range map[string]deg.Vectors{spec.Base: v.Base, spec.Query: v.Query} {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := formats.WriteFvecs(path, rows); err != nil {
				return nil, err
			}
		}
		written = append(written, spec)
	}
	return written, nil
}

// fileSuffix differs between the vectors of a set even where a file system ignores case.
func fileSuffix(name string, i int) string {
	if strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_-") != "" {
		return fmt.Sprintf(".%d.fvecs", i+1)
	}
	return "_" + name + ".fvecs"
}
