package datasets

import (
	"runtime"
	"slices"
	"testing"
)

func TestGeneratedRowsDependOnlyOnSeedAndRow(t *testing.T) {
	for _, name := range []string{"synthetic", "embedding"} {
		t.Run(name, func(t *testing.T) { checkRowsDependOnlyOnSeedAndRow(t, name) })
	}
}

func checkRowsDependOnlyOnSeedAndRow(t *testing.T, name string) {
	t.Helper()
	spec := Spec{Name: name, Size: 1500, Queries: 20, DimE: 33, DimS: 2, Seed: 4}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	whole := load(t, spec)
	runtime.GOMAXPROCS(1)
	spec.Size, spec.Queries = 700, 3
	if !startsWith(whole, load(t, spec)) || !whole.Synthetic {
		t.Error("rows changed with the size or the threads, or the set is not marked synthetic")
	}
	if spec.DimE = 5; !slices.Equal(load(t, spec).BaseS.Row(9), whole.BaseS.Row(9)) {
		t.Error("s changed with the dimension of e")
	}
	if spec.Seed++; slices.Equal(load(t, spec).BaseS.Row(9), whole.BaseS.Row(9)) {
		t.Error("rows did not change with the seed")
	}
	if slices.Equal(whole.QueryE.Row(0), whole.BaseE.Row(0)) {
		t.Error("queries repeat the objects")
	}
}

// meanDistances averages the distance in s from each query to its exact answers, and to arbitrary objects.
func meanDistances(t *testing.T, set *Set, alpha float64) (near, arbitrary float64) {
	t.Helper()
	answers := truth(t, set, TruthOptions{}, Interval{alpha, alpha})[0]
	for q := range set.QueryS.Len() {
		for i, id := range answers.Nearest(q) {
			near += euclidean(set.QueryS.Row(q), set.BaseS.Row(int(id)))
			arbitrary += euclidean(set.QueryS.Row(q), set.BaseS.Row(10*q+i))
		}
	}
	n := float64(10 * set.QueryS.Len())
	return near / n, arbitrary / n
}

func TestSyntheticModalitiesAreStructuredAndPartlyRelated(t *testing.T) {
	set := load(t, Spec{Name: "synthetic", Size: 4000, Queries: 50, DimE: 256, DimS: 256})
	own, arbitrary := meanDistances(t, set, 0)
	other, _ := meanDistances(t, set, 1)
	// Gaussian noise of this dimension gives about 0.9, and well separated clusters next to 0.
	if contrast := own / arbitrary; contrast < 0.45 || contrast > 0.75 {
		t.Errorf("neighbours lie at %.2f of the mean distance", contrast)
	}
	if other < 1.1*own || other > 0.9*arbitrary {
		t.Errorf("neighbours in e lie at %.2f in s; want well between %.2f and %.2f", other, own, arbitrary)
	}
}

func TestSyntheticLocationsAreClustered(t *testing.T) {
	set := load(t, Spec{Name: "synthetic", Size: 4000, Queries: 1, DimE: 1, DimS: 2})
	cells := map[[2]int]bool{}
	for i := range set.BaseS.Len() {
		cells[[2]int{int(50 * set.BaseS.Row(i)[0]), int(50 * set.BaseS.Row(i)[1])}] = true
	}
	// Uniform points would fill about 2,000 of the 2,500 cells.
	if len(cells) < 200 || len(cells) > 1300 {
		t.Errorf("4,000 locations fill %d cells", len(cells))
	}
}
