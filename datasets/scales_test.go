package datasets_test

import (
	"testing"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
)

func TestBuiltinDataSetsGiveNoScaleWarning(t *testing.T) {
	for _, spec := range []datasets.Spec{
		{Name: "places"},
		{Name: "synthetic", DimE: 64, DimS: 64},
		{Name: "synthetic", DimE: 2, DimS: 2},
		{Name: "embedding", DimE: 64, DimS: 64},
	} {
		spec.Size, spec.Queries = 5000, 1
		set, err := datasets.Load(t.Context(), spec)
		if err != nil {
			t.Fatal(err)
		}
		for n := spec.Size; n > 0; n /= 3 {
			e, s := set.BaseE, set.BaseS
			e.Data, s.Data = e.Data[:n*e.Dim], s.Data[:n*s.Dim]
			for _, o := range []deg.Options{{}, {EMax: deg.Diameter(e), SMax: deg.Diameter(s)}} {
				if warnings, err := deg.CheckScales(deg.Batch{E: e, S: s}, o); warnings != nil || err != nil {
					t.Errorf("%s, %d objects: %v, %v", spec.Name, n, warnings, err)
				}
			}
		}
	}
}
