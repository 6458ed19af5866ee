package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fixture returns a data set and the settings that hand it over, without the closing "build".
func fixture(t *testing.T) (*datasets.Set, string) {
	t.Helper()
	set, err := datasets.Load(t.Context(), datasets.Spec{Name: "synthetic", Size: 600, Queries: 30, DimE: 70, DimS: 2})
	check(t, err)
	set.EMax *= 3 // not what the library would measure by itself
	f, err := set.Export(t.Context(), filepath.Join(t.TempDir(), "a b"))
	check(t, err)
	return set, fmt.Sprintf("protocol 1\nbase_e %s\nbase_s %s\nquery_e %s\nquery_s %s\ne_max %v\ns_max %v\n"+
		"alpha 0.5\nm 12\nef_construction 30\nthreads 2\nseed 7\nunknown key\n", f.BaseE, f.BaseS, f.QueryE, f.QueryS, f.EMax, f.SMax)
}

// converse returns the answers other than progress, and apart from them the seconds that each starts with.
func converse(t *testing.T, request string, args ...string) (answers, seconds []string) {
	t.Helper()
	var out strings.Builder
	check(t, serve(t.Context(), args, strings.NewReader(request), &out))
	for line := range strings.Lines(out.String()) {
		if fields := strings.Fields(line); fields[0] != "progress" {
			seconds = append(seconds, fields[1])
			answers = append(answers, strings.Join(slices.Delete(fields, 1, 2), " "))
		}
	}
	return answers, seconds
}

func TestAnswersAndCountsAreThoseOfTheLibrary(t *testing.T) {
	set, settings := fixture(t)
	for preset, args := range map[deg.Preset][]string{deg.PresetFast: nil, deg.PresetPaper: {"paper"}} {
		index, err := deg.Build(t.Context(), deg.Batch{E: set.BaseE, S: set.BaseS},
			deg.Options{Preset: preset, M: 12, EfConstruction: 30, Seed: 7, EMax: set.EMax, SMax: set.SMax})
		check(t, err)
		info, searcher := index.Info(), index.NewSearcher()
		request, want := settings+"build\n", []string{fmt.Sprint("built ", info.GraphBytes+info.CodeBytes, info.AvgDegree)}
		for _, p := range []struct{ k, ef, threads, queries int }{{3, 5, 1, 11}, {10, 40, 3, 30}, {700, 700, 50, 2}, {1, 1, 2, 30}} {
			request += fmt.Sprint("search ", p.k, p.ef, p.threads)
			for q := range p.queries {
				alpha := float64(q) / float64(p.queries-1)
				request += fmt.Sprint(" ", alpha)
				hits, err := searcher.Search(deg.Query{E: set.QueryE.Row(q), S: set.QueryS.Row(q), Alpha: alpha, K: p.k, Ef: p.ef})
				check(t, err)
				line := fmt.Sprint("result ", searcher.Scored())
				for _, hit := range hits {
					line += fmt.Sprint(" ", hit.ID)
				}
				want = append(want, line)
			}
			request, want = request+"\n", append(want, "done")
		}
		if got, _ := converse(t, request, args...); !slices.Equal(got, want) {
			t.Errorf("%s: got\n%.60q\nwant\n%.60q", preset, got, want)
		}
	}
}

func TestTheCacheKeepsTheBuildTimeAndIsRebuiltWhenCutShort(t *testing.T) {
	_, settings := fixture(t)
	cache := filepath.Join(t.TempDir(), "index")
	request := settings + "cache " + cache + "\nbuild\nsearch 10 20 1 0 0.3 1\n"
	want, _ := converse(t, request)
	for _, cut := range []string{"", cache, cache + stampSuffix} {
		check(t, os.WriteFile(cache+stampSuffix, []byte("1h1s\n"), 0o666))
		if cut != "" {
			check(t, os.Truncate(cut, 2))
		}
		got, first := converse(t, request)
		_, second := converse(t, request)
		if kept := strings.HasPrefix(first[0], "360"); kept != (cut == "") || second[0] != first[0] || !slices.Equal(got[1:], want[1:]) {
			t.Errorf("with %q cut: build times %s and %s; got %q, want %q", cut, first[0], second[0], got, want)
		}
	}
}

func TestBadRequestsGiveOneClearLine(t *testing.T) {
	_, settings := fixture(t)
	for _, c := range []struct{ args, request, want string }{
		{"", "", "started by hvq"},
		{"", settings, "started by hvq"},
		{"", settings + "protocol 3\nbuild\n", "protocols 1 and 2"},
		{"", settings + "protocol 2\nvectors 9\nbuild\n", "send 1 to 8"},
		{"quick", settings + "build\n", `"quick"`},
		{"fast paper", settings + "build\n", "too many arguments"},
		{"", settings + "m 1.5\nbuild\n", `m is "1.5"`},
		{"", settings + "base_e absent.fvecs\nbuild\n", "absent.fvecs"},
		{"", strings.Replace(settings, "query_s.fvecs", "base_s.fvecs", 1) + "build\n", "has 30 rows but"},
		{"", settings + "build\nfind 1 1 1 0\n", "expected search"},
		{"", settings + "build\nsearch 1 1 1" + strings.Repeat(" 0", 31), "1 to 30 weights"},
		{"", settings + "build\nrange 29 1 1 1 0 0", "1 to 1 weights"},
		{"", settings + "build\nrange -1 1 1 1 0", "FIRST from 0 to 29"},
		{"", settings + "build\nsearch 1 1 0 0\n", "at least 1"},
		{"", settings + "build\nsearch 1 1 1 half\n", `"half"`},
		{"", settings + "build\nsearch 1 1 2 0 2\n", "alpha"},
	} {
		err := serve(t.Context(), strings.Fields(c.args), strings.NewReader(c.request), new(strings.Builder))
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %v; want one line with %q", err, c.want)
		}
	}
}

func TestProtocol2AnswersAsTheLibraryDoes(t *testing.T) {
	set, err := datasets.Load(t.Context(), datasets.Spec{Name: "places", VectorCount: 3, Size: 200, Queries: 3})
	check(t, err)
	set.Named[0].Metric, set.Named[2].Max = deg.MetricCosine, 500
	files, err := set.ExportVectors(t.Context(), t.TempDir())
	check(t, err)
	request := "protocol 2\nvectors 3\nm 8\nef_construction 20\nthreads 1\nseed 0\n"
	var terms []deg.Term
	for i, f := range files {
		request += fmt.Sprintf("name_%d %s\nmetric_%[1]d %[3]s\nmax_%[1]d %[4]v\nbase_%[1]d %[5]s\nquery_%[1]d %[6]s\n", i, f.Name, f.Metric, f.Max, f.Base, f.Query)
		terms = append(terms, deg.Term{Name: f.Name, Vector: set.Named[i].Query.Row(2), Weight: float64(3 - i)})
	}
	index, err := deg.Build(t.Context(), set.Batch(), deg.Options{M: 8, EfConstruction: 20, Fields: set.Layout().Fields})
	check(t, err)
	searcher := index.NewSearcher()
	hits, err := searcher.Search(deg.Query{Terms: terms, K: 2, Ef: 10})
	check(t, err)
	got, second := converse(t, request+"build\nrange 1 2 10 1 0 0 1 3 2 1\n")
	if want := fmt.Sprint("result ", searcher.Scored(), hits[0].ID, hits[1].ID); got[0] != "protocol" || second[0] != "2" || got[3] != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
