package datasets

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

func load(t *testing.T, spec Spec) *Set {
	t.Helper()
	set, err := Load(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	if shape, err := Describe(spec); err != nil || shape != set.Shape() {
		t.Fatalf("Describe = %+v, %v; Load gave %+v", shape, err, set.Shape())
	}
	return set
}

// newSet returns a set of zeros.
func newSet(s Shape) *Set { return setOf(zeros(s.layout())) }

func zeros(l Layout) (vectors []Vector) {
	for _, f := range l.Fields {
		vectors = append(vectors, Vector{f, newVectors(l.Objects, f.Dim), newVectors(l.Queries, f.Dim)})
	}
	return vectors
}

func fingerprint(t *testing.T, spec Spec) string {
	t.Helper()
	key, err := Fingerprint(t.Context(), spec)
	if err != nil {
		t.Fatal(err)
	}
	return key
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %q; want one line with %q", err, part)
		}
	}
}

func euclidean(a, b []float32) float64 {
	var sum float64
	for i := range a {
		sum += (float64(a[i]) - float64(b[i])) * (float64(a[i]) - float64(b[i]))
	}
	return math.Sqrt(sum)
}

func startsWith(whole, part *Set) bool {
	has := func(a, b deg.Vectors) bool { return a.Dim == b.Dim && slices.Equal(a.Data[:len(b.Data)], b.Data) }
	return has(whole.BaseE, part.BaseE) && has(whole.BaseS, part.BaseS) &&
		has(whole.QueryE, part.QueryE) && has(whole.QueryS, part.QueryS)
}

func TestBadSpecsAreRefusedInOneLine(t *testing.T) {
	for want, spec := range map[string]Spec{
		"places, mnist, synthetic":   {Name: "plaecs"},
		"size is -1":                 {Name: "places", Size: -1},
		"dim_s is 70000":             {Name: "synthetic", DimS: 70_000},
		"dimensions are 256 and 2":   {Name: "places", DimE: 8},
		"e_max is NaN":               {Name: "places", EMax: math.NaN()},
		"s_max is +Inf":              {Name: "places", SMax: math.Inf(1)},
		"both base_e and base_s":     {Name: "mine", BaseE: "e.fvecs"},
		"both query_e and query_s":   {Name: "mine", BaseE: "e.fvecs", BaseS: "s.fvecs", QueryS: "q.fvecs"},
		"keep one":                   {Source: "places", BaseE: "e.fvecs", BaseS: "s.fvecs"},
		"shared is 1.5":              {Name: "embedding", Shared: 1.5},
		"shared is NaN":              {Name: "embedding", Shared: math.NaN()},
		"takes shared":               {Name: "synthetic", Shared: -1},
		"and cross_modal":            {Name: "mine", BaseE: "e.fvecs", BaseS: "s.fvecs", CrossModal: true},
		"absent.fvecs":               {Name: "mine", BaseE: "absent.fvecs", BaseS: "s.fvecs"},
		"name the folder that holds": {Name: "CC3M"},
	} {
		_, err := Describe(spec)
		wantError(t, err, want)
	}
}

func TestSyntheticBeyondMemoryIsRefused(t *testing.T) {
	_, err := Load(t.Context(), Spec{Name: "synthetic", Size: deg.MaxObjects, DimE: deg.MaxDim})
	wantError(t, err, "use fewer objects")
}

func TestFingerprintFollowsContentNotName(t *testing.T) {
	seen := map[string]Spec{}
	for _, spec := range []Spec{
		{Name: "places"},
		{Name: "places", Size: 10},
		{Name: "places", Queries: 10},
		{Name: "places", EMax: 2},
		{Name: "places", SMax: 2},
		{Name: "mnist"},
		{Name: "synthetic"},
		{Name: "synthetic", Seed: 1},
		{Name: "synthetic", DimS: 2},
		{Name: "embedding"},
		{Name: "embedding", Seed: 1},
		{Name: "embedding", Shared: 0.9},
		{Name: "embedding", Shared: -1},
		{Name: "embedding", CrossModal: true},
	} {
		key := fingerprint(t, spec)
		if other, ok := seen[key]; ok {
			t.Errorf("%+v and %+v share a fingerprint", spec, other)
		}
		seen[key] = spec
	}
	if _, ok := seen[fingerprint(t, Spec{Name: "towns", Source: "Places"})]; !ok {
		t.Error("renaming changed the fingerprint")
	}
}

func TestGivenNormaliserIsKeptAndTheOtherMeasured(t *testing.T) {
	set := load(t, Spec{Name: "synthetic", Size: 200, Queries: 1, DimE: 8, DimS: 2, EMax: 7})
	var diameter float64
	for i := range 200 {
		for j := range i {
			diameter = max(diameter, euclidean(set.BaseS.Row(i), set.BaseS.Row(j)))
		}
	}
	if set.EMax != 7 || math.Abs(set.SMax/diameter-1) > 0.02 {
		t.Errorf("normalisers %v and %v, want 7 and %v", set.EMax, set.SMax, diameter)
	}
}

func TestPlacesAreAShuffledPrefixWithFixedQueries(t *testing.T) {
	whole, part := load(t, Spec{Name: "places", Size: 2000}), load(t, Spec{Name: "places", Size: 50, Queries: 5})
	if whole.Shape() != (Shape{2000, 1000, 256, 2}) || !startsWith(whole, part) {
		t.Fatalf("shape %+v, or the smaller set is no prefix", whole.Shape())
	}
	if part.SMax < 200 || !strings.Contains(part.Credit, "GeoNames") {
		t.Errorf("50 towns span %v degrees, with credit %q", part.SMax, part.Credit)
	}
	for q := range whole.QueryE.Len() {
		for i := range whole.BaseE.Len() {
			if slices.Equal(whole.QueryS.Row(q), whole.BaseS.Row(i)) {
				t.Fatalf("query %d is object %d", q, i)
			}
		}
	}
	for i := range whole.BaseS.Len() {
		if latitude := whole.BaseS.Row(i)[1]; latitude < -90 || latitude > 90 {
			t.Fatalf("object %d has latitude %v", i, latitude)
		}
	}
}

func TestEmbeddedTableStartsInAndorra(t *testing.T) {
	towns, err := readTowns()
	if err != nil || towns[2] != (town{"Sant Julià de Lòria", 42.46372, 1.49129}) {
		t.Fatalf("error %v, or a wrong third town", err)
	}
}

func TestNamesAreAsCloseAsTheirTrigramsOverlap(t *testing.T) {
	embed := func(name string) []float32 {
		v := make([]float32, trigramDim)
		embedName(v, name)
		return v
	}
	if length := euclidean(embed("Å"), embed("")); math.Abs(length-1) > 1e-6 {
		t.Errorf("length %v, want 1", length)
	}
	// Hamburg has 7 trigrams, and shares 4 with Homburg.
	for name, shared := range map[string]float64{"HAMBURG": 1, "Homburg": 4.0 / 7, "Nairobi": 0} {
		d := euclidean(embed("Hamburg"), embed(name))
		if cosine := 1 - d*d/2; math.Abs(cosine-shared) > 0.15 {
			t.Errorf("cosine of Hamburg and %s is %v, want about %v", name, cosine, shared)
		}
	}
}

func TestAlphasAreUniformAndDependOnlyOnIntervalSeedAndQuery(t *testing.T) {
	many, few := newSet(Shape{1, 4000, 1, 1}), newSet(Shape{9, 10, 3, 2})
	in := Interval{0.2, 0.4}
	alphas := many.Alphas(in, 1)
	if !slices.Equal(alphas[:10], few.Alphas(in, 1)) || slices.Equal(alphas[:10], few.Alphas(in, 2)) {
		t.Error("the draw depends on the set, or not on the seed")
	}
	slices.Sort(alphas)
	for i, alpha := range alphas {
		if quantile := 0.2 + 0.2*float64(i)/4000; alpha < 0.2 || alpha > 0.4 || math.Abs(alpha-quantile) > 0.006 {
			t.Fatalf("weight %d of 4000 is %v, want about %v", i, alpha, quantile)
		}
	}
	if fixed := slices.Compact(few.Alphas(Interval{0.3, 0.3}, 1)); !slices.Equal(fixed, []float64{0.3}) {
		t.Errorf("a fixed weight gave %v", fixed)
	}
}
