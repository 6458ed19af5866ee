package method

import (
	"go/build"
	"slices"
	"strings"
	"testing"
)

// A package that is missing from a method's sources could change without the method being measured again.
func TestSourcesCoverTheInternalPackagesThatAMethodImports(t *testing.T) {
	const module = "github.com/hvq/hvq/"
	for name, k := range table {
		covered := func(dir string) bool {
			return dir == "internal/atomicfile" || slices.Contains(k.sources, "internal") || slices.Contains(k.sources, dir)
		}
		for _, dir := range k.sources {
			if strings.HasSuffix(dir, ".go") || dir == "internal" || name == "external" {
				continue
			}
			pkg, err := build.ImportDir("../../../"+dir, 0)
			if err != nil {
				t.Fatal(err)
			}
			for _, path := range pkg.Imports {
				if imported := strings.TrimPrefix(path, module); strings.HasPrefix(imported, "internal/") && !covered(imported) {
					t.Errorf("%s: %s imports %s, which is not among its sources", name, dir, imported)
				}
			}
		}
	}
	if v := Current().Methods; v["deg"] == v["fusion"] || v["fusion"] == v["external"] || v["fusion"] != v["overlay"] {
		t.Errorf("the versions are %v", v)
	}
}
