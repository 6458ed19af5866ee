package datasets

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

// counting writes a file whose row i holds i in every column.
func counting(t *testing.T, path string, rows, dim int) string {
	t.Helper()
	v := newVectors(rows, dim)
	for i := range v.Data {
		v.Data[i] = float32(i / dim)
	}
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), formats.WriteFvecs(path, v)); err != nil {
		t.Fatal(err)
	}
	return path
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestExportedSetLoadsUnchanged(t *testing.T) {
	set := load(t, Spec{Name: "synthetic", Size: 30, Queries: 1001, DimE: 5, DimS: 2})
	spec, err := set.Export(t.Context(), filepath.Join(t.TempDir(), "new"))
	if err != nil {
		t.Fatal(err)
	}
	if again := load(t, spec); again.Shape() != set.Shape() || !startsWith(again, set) || again.EMax != set.EMax {
		t.Errorf("loaded %+v with other content", again.Shape())
	}
}

func TestHeldOutQueriesLeaveTheBaseInOrderAndPaired(t *testing.T) {
	t.Chdir(t.TempDir())
	spec := Spec{BaseE: counting(t, "e.fvecs", 200, 3), BaseS: counting(t, "s.fvecs", 200, 1)}
	for asked, want := range map[int]int{0: 20, 7: 7, 1000: 100} {
		spec.Queries = asked
		set := load(t, spec)
		all := slices.Sorted(slices.Values(slices.Concat(set.BaseS.Data, set.QueryS.Data)))
		if set.QueryE.Len() != want || len(all) != 200 || len(slices.Compact(all)) != 200 || !slices.IsSorted(set.BaseS.Data) {
			t.Errorf("asked for %d: objects %v and queries %v", asked, set.BaseS.Data, set.QueryS.Data)
		}
		for i := range 200 {
			if e, s := set.Vectors()[0].row(i), set.Vectors()[1].row(i); e[0] != s[0] || e[2] != s[0] {
				t.Fatalf("row %d pairs %v with %v", i, e, s)
			}
		}
	}
	whole, key := load(t, spec), fingerprint(t, spec)
	if spec.Seed++; startsWith(whole, load(t, spec)) || fingerprint(t, spec) == key {
		t.Error("another seed gave the same queries or fingerprint")
	}
	if spec.Seed, spec.Size = 0, 10; !startsWith(whole, load(t, spec)) {
		t.Error("a smaller size is no prefix")
	}
}

func TestFilesThatDoNotFitTogetherAreNamed(t *testing.T) {
	t.Chdir(t.TempDir())
	a, short, wide, one := counting(t, "a.fvecs", 9, 2), counting(t, "short.fvecs", 8, 2),
		counting(t, "wide.fvecs", 9, 3), counting(t, "one.fvecs", 1, 2)
	for _, c := range []struct {
		files stems
		want  string
	}{
		{stems{a, short, "", ""}, "a.fvecs has 9 rows but short.fvecs has 8"},
		{stems{a, a, short, a}, "short.fvecs has 8 rows but a.fvecs has 9"},
		{stems{a, a, a, wide}, "wide.fvecs has dimension 3 but a.fvecs has 2"},
		{stems{one, one, "", ""}, "too few rows"},
	} {
		_, err := Describe(Spec{Name: "mine", BaseE: c.files.baseE, BaseS: c.files.baseS, QueryE: c.files.queryE, QueryS: c.files.queryS})
		wantError(t, err, `"mine"`, c.want)
	}
}

func TestQueryColumnsInAnotherOrderThanTheBaseAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "base.csv", []byte("lon,lat\n10,50\n50,10\n"))
	writeFile(t, "query.csv", []byte("lat,lon\n50,10\n"))
	const swapped, chosen = "query.csv", "query.csv:lon,lat"
	for _, queries := range [][2]string{{swapped, chosen}, {chosen, swapped}} {
		_, err := Load(t.Context(), Spec{BaseE: "base.csv", BaseS: "base.csv", QueryE: queries[0], QueryS: queries[1]})
		wantError(t, err, "base.csv has lon,lat", "as in "+chosen)
	}
	if set := load(t, Spec{BaseE: "base.csv", BaseS: "base.csv", QueryE: chosen, QueryS: chosen}); !slices.Equal(set.QueryS.Data, set.BaseS.Row(0)) {
		t.Errorf("the query is %v", set.QueryS.Data)
	}
}

func TestFingerprintFollowsEditsAndColumnsButNotPaths(t *testing.T) {
	t.Chdir(t.TempDir())
	const table = "a,b,c\n1,2,3\n4,5,6\n7,8,9\n"
	writeFile(t, "one.csv", []byte(table))
	writeFile(t, "two.csv", []byte(table))
	key := func(file, column string) string {
		return fingerprint(t, Spec{BaseE: file + ":a", BaseS: file + ":" + column})
	}
	before := key("one.csv", "b")
	if key("two.csv", "b") != before || key("one.csv", "c") == before {
		t.Error("the path counts, or the column does not")
	}
	if writeFile(t, "one.csv", []byte(strings.Replace(table, "5", "0", 1))); key("one.csv", "b") == before {
		t.Error("an edit went unnoticed")
	}
}

func TestAuthorsLayoutLoadsAndNamesEveryMissingFile(t *testing.T) {
	const embeddings = "base_img_emb base_text_emb query_img_emb query_text_emb"
	for _, c := range [][3]string{
		{"OpenImage", "OpenImage", embeddings},
		{"Howto100M", "howto100m", embeddings},
		{"CC3M", "CC3M", embeddings},
		{"Ins-SG", "SG-ins", "base_emb base_loc query_emb new_query_loc"},
		{"Twitter-US", "Twitter10M", "base_emb sample_base_loc query_emb query_loc"},
	} {
		spec := Spec{Name: c[0], Dir: t.TempDir()}
		var paths []string
		for stem := range strings.FieldsSeq(c[2]) {
			paths = append(paths, filepath.Join(c[1], stem+".fvecs"))
		}
		for i, path := range paths {
			_, err := Describe(spec)
			wantError(t, err, "lacks "+strings.Join(paths[i:], ", "))
			counting(t, filepath.Join(spec.Dir, path), []int{12, 4}[i/2], []int{5, 2}[i%2])
		}
		if shape := load(t, spec).Shape(); shape != (Shape{12, 4, 5, 2}) {
			t.Errorf("%s has shape %+v", c[0], shape)
		}
	}
}

func TestSizeStopsTheReadingEarly(t *testing.T) {
	t.Chdir(t.TempDir())
	const rows = 1 << 19 // more than a probe looks at
	writeFile(t, "base.csv", []byte("a,b\n"+strings.Repeat("0.5,1.5\n", rows)+"broken\n"))
	writeFile(t, "query.csv", []byte("a,b\n2.5,3.5\n"))
	spec := Spec{BaseE: "base.csv:a", BaseS: "base.csv:b", QueryE: "query.csv:a", QueryS: "query.csv:b", Size: 10}
	if shape := load(t, spec).Shape(); shape != (Shape{10, 1, 1, 1}) {
		t.Errorf("loaded %+v", shape)
	}
	spec.Size = 0
	_, err := Load(t.Context(), spec)
	wantError(t, err, "broken")
}

func TestAVectorWithoutAMetricGetsTheOneThatItsFileStates(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		stated       string
		chosen, want deg.Metric
	}{{"angular", "", deg.MetricCosine}, {"angular", deg.MetricEuclidean, deg.MetricEuclidean}, {"jaccard", "", ""}} {
		header := fmt.Sprintf(`{"__metadata__":{"distance":%q},"v":{"dtype":"U8","shape":[2,2],"data_offsets":[0,4]}}`, c.stated)
		writeFile(t, "a.safetensors", append(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), header+"\x01\x02\x03\x04"...))
		spec := Spec{}
		spec.Vectors[0] = VectorSpec{Field: deg.Field{Name: "v", Metric: c.chosen}, Base: "a.safetensors"}
		if c.want == "" {
			_, err := Load(t.Context(), spec)
			wantError(t, err, `states the distance "jaccard"`, "set metric")
		} else if got := load(t, spec).Vectors()[0].Metric; got != c.want {
			t.Errorf("%+v gave %s", c, got)
		}
	}
}
