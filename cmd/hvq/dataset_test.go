package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/datasets/formats"
)

func runDataset(t *testing.T, args ...string) (exit int, stdout, stderr string) {
	t.Helper()
	var out, err strings.Builder
	exit = run(t.Context(), append([]string{"dataset"}, args...), &streams{out: &out, err: &err})
	return exit, out.String(), err.String()
}

func TestDatasetListShowsShapes(t *testing.T) {
	exit, out, _ := runDataset(t, "list")
	if words := strings.Join(strings.Fields(out), " "); exit != 0 || !strings.Contains(words, "mnist 60000 1000 392 392") {
		t.Errorf("exit %d:\n%s", exit, out)
	}
}

func TestDatasetExportWritesFourFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	if exit, _, message := runDataset(t, "export", "synthetic", dir, "--size=9", "--queries=4", "--dim-e=7", "--dim-s=2"); exit != 0 {
		t.Fatal(message)
	}
	for stem, want := range map[string][2]int{"base_e": {9, 7}, "base_s": {9, 2}, "query_e": {4, 7}, "query_s": {4, 2}} {
		if v, err := formats.Read(filepath.Join(dir, stem+".fvecs")); err != nil || [2]int{v.Len(), v.Dim} != want {
			t.Errorf("%s: %d × %d, %v; want %v", stem, v.Len(), v.Dim, err, want)
		}
	}
}

func TestDatasetExportTellsUsageErrorsFromMissingFiles(t *testing.T) {
	dir := t.TempDir()
	if exit, _, message := runDataset(t, "export", "minst", dir); exit != exitUsage || !strings.Contains(message, "mnist") {
		t.Errorf("a wrong name: exit %d, %s", exit, message)
	}
	if exit, _, message := runDataset(t, "export", "CC3M", dir, "--from", dir); exit != exitFailure || !strings.Contains(message, "lacks") {
		t.Errorf("missing files: exit %d, %s", exit, message)
	}
}

func TestDatasetExportPassesOnTheOptionsOfEmbedding(t *testing.T) {
	dir := t.TempDir()
	exit, _, message := runDataset(t, "export", "embedding", dir, "--size=9", "--queries=4", "--dim-e=7", "--dim-s=5", "--shared=-1", "--cross-modal")
	if exit != 0 {
		t.Fatal(message)
	}
	want, err := datasets.Load(t.Context(), datasets.Spec{Name: "embedding", Size: 9, Queries: 4, DimE: 7, DimS: 5, Shared: -1, CrossModal: true})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := formats.Read(filepath.Join(dir, "query_s.fvecs")); err != nil || !slices.Equal(got.Data, want.QueryS.Data) {
		t.Errorf("error %v, or other queries than the options give", err)
	}
	for _, args := range [][]string{{"embedding", "--shared=2"}, {"places", "--shared=0.5"}, {"synthetic", "--cross-modal"}} {
		if exit, _, message := runDataset(t, "export", args[0], dir, args[1]); exit != exitUsage || !strings.Contains(message, "shared") {
			t.Errorf("%v: exit %d, %s", args, exit, message)
		}
	}
}
