package datasets

import (
	"context"
	"os"
	"path/filepath"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

// Export writes base_e, base_s, query_e and query_s as .fvecs files into dir, which it creates.
// It returns a Spec that loads them again.
func (s *Set) Export(ctx context.Context, dir string) (Spec, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return Spec{}, err
	}
	spec := Spec{Name: s.Name, Queries: s.QueryE.Len(), EMax: s.EMax, SMax: s.SMax}
	for _, file := range []struct {
		stem    string
		vectors deg.Vectors
		path    *string
	}{
		{"base_e", s.BaseE, &spec.BaseE},
		{"base_s", s.BaseS, &spec.BaseS},
		{"query_e", s.QueryE, &spec.QueryE},
		{"query_s", s.QueryS, &spec.QueryS},
	} {
		if err := ctx.Err(); err != nil {
			return Spec{}, err
		}
		*file.path = filepath.Join(dir, file.stem+".fvecs")
		if err := formats.WriteFvecs(*file.path, file.vectors); err != nil {
			return Spec{}, err
		}
	}
	return spec, nil
}
