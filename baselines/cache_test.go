package baselines

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func cachedFiles(t *testing.T, dir string) []string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	var paths []string
	for _, e := range entries {
		paths = append(paths, filepath.Join(dir, e.Name()))
	}
	return paths
}

// inserts builds an index, and reports whether any graph had to be built for it.
func inserts(t *testing.T, build constructor, d Data, o Options) (ix Index, inserted bool) {
	t.Helper()
	o.Progress = func(done, _ int) { inserted = inserted || done%d.E.Len() != 0 }
	ix = mustBuild(t, build, d, o)
	return ix, inserted
}

func TestFusionAndItsOracleShareOneGraphAndItsBuildTime(t *testing.T) {
	d, o := testData(300, 8, 2), Options{CacheDir: filepath.Join(t.TempDir(), "new")}
	fusion, queries := mustBuild(t, Fusion, d, o), testQueries(d, 10, 10)
	oracle, inserted := inserts(t, oracleAt(0.5), d, o)
	if inserted || oracle.Stats() != fusion.Stats() || !slices.Equal(answers(oracle, queries), answers(fusion, queries)) {
		t.Errorf("built again: %t; cost %+v after %+v", inserted, oracle.Stats(), fusion.Stats())
	}
}

func TestAnotherSettingOrOtherDataMissesTheCache(t *testing.T) {
	base := Options{M: 8, EfConstruction: 10, Threads: 1, CacheDir: t.TempDir()}
	mustBuild(t, Fusion, testData(300, 64, 2), base)
	for name, change := range map[string]func(*Data, *Options){
		"m":       func(_ *Data, o *Options) { o.M++ },
		"ef":      func(_ *Data, o *Options) { o.EfConstruction++ },
		"seed":    func(_ *Data, o *Options) { o.Seed++ },
		"threads": func(_ *Data, o *Options) { o.Threads++ },
		"codes":   func(_ *Data, o *Options) { o.Codes = true },
		"s_max":   func(d *Data, _ *Options) { d.SMax *= 1.001 },
		"a value": func(d *Data, _ *Options) { d.E.Row(77)[5]++ },
	} {
		d, o := testData(300, 64, 2), base
		change(&d, &o)
		if _, inserted := inserts(t, Fusion, d, o); !inserted {
			t.Errorf("changing %s reused a graph", name)
		}
	}
}

func TestADamagedGraphIsRebuilt(t *testing.T) {
	d, o := testData(300, 8, 2), Options{M: 8, EfConstruction: 10, CacheDir: t.TempDir()}
	queries := testQueries(d, 10, 10)
	want, path := answers(mustBuild(t, Fusion, d, o), queries), cachedFiles(t, o.CacheDir)[0]
	sound, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	damaged := [][]byte{nil, sound[:len(sound)/2], sound[:len(sound)-1], append(slices.Clone(sound), 0)}
	for _, at := range []int{0, slices.Index(sound, '\n') + 2, len(sound) / 2, len(sound) - 1} {
		flipped := slices.Clone(sound)
		flipped[at] ^= 1
		damaged = append(damaged, flipped)
	}
	for i, content := range damaged {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		if ix, inserted := inserts(t, Fusion, d, o); !inserted || !slices.Equal(answers(ix, queries), want) {
			t.Errorf("damage %d: not rebuilt as it was", i)
		}
		if _, inserted := inserts(t, Fusion, d, o); inserted {
			t.Errorf("damage %d: the file was not replaced", i)
		}
	}
}

func TestAnInterruptedBuildKeepsItsFinishedGraphs(t *testing.T) {
	const n = 200
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o := Options{CacheDir: t.TempDir(), Progress: func(done, _ int) {
		if done > 2*n {
			cancel()
		}
	}}
	if _, err := Overlay(ctx, testData(n, 8, 2), o); err == nil || len(cachedFiles(t, o.CacheDir)) != 2 {
		t.Errorf("got error %v and files %v; want two", err, cachedFiles(t, o.CacheDir))
	}
}

func TestAnUnusableCacheIsReportedBeforeTheBuild(t *testing.T) {
	o := Options{CacheDir: filepath.Join(t.TempDir(), "file"), Progress: func(int, int) { t.Error("the build began") }}
	if err := os.WriteFile(o.CacheDir, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Fusion(t.Context(), testData(9, 4, 2), o); err == nil {
		t.Error("no error")
	}
}
