package formats

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

func sourceOf(name, selector string, content []byte) *source {
	return newSource(name, selector, bytes.NewReader(content), int64(len(content)))
}

// readBytes is Read without a file.
func readBytes(name, selector string, content []byte) (deg.Vectors, error) {
	return sourceOf(name, selector, content).vectors()
}

// checkRead holds any input to a one-line error, or to whole rows of usable values that Probe agrees with.
func checkRead(t *testing.T, name, selector string, content []byte) {
	src := sourceOf(name, selector, content)
	v, err := src.vectors()
	shape, probeErr := src.shape()
	if err != nil {
		if strings.Contains(err.Error()+src.diagnose(), "\n") {
			t.Fatalf("the error has several lines: %q", err)
		}
		return
	}
	if v.Len() < 1 || v.Dim > deg.MaxDim || len(v.Data)%v.Dim != 0 || slices.ContainsFunc(v.Data, func(x float32) bool { return !usable(x) }) {
		t.Fatalf("accepted %v", v)
	}
	if probeErr != nil || shape.Dim != v.Dim || !shape.Estimated && shape.Rows != v.Len() {
		t.Fatalf("read %d × %d, but the probe gave %+v, %v", v.Len(), v.Dim, shape, probeErr)
	}
}

// fuzzFixtures fuzzes the content of the fixtures that match, each under any of their names.
func fuzzFixtures(f *testing.F, patterns ...string) {
	var names []string
	for _, pattern := range patterns {
		for _, path := range fixtures(f, pattern) {
			f.Add(uint8(len(names)), content(f, path))
			names = append(names, filepath.Base(path))
		}
	}
	f.Fuzz(func(t *testing.T, name uint8, content []byte) { checkRead(t, names[int(name)%len(names)], "", content) })
}

func FuzzVecs(f *testing.F)    { fuzzFixtures(f, "numpy/*vecs*") }
func FuzzBin(f *testing.F)     { fuzzFixtures(f, "numpy/*bin*") }
func FuzzNpy(f *testing.F)     { fuzzFixtures(f, "numpy/*.npy*") }
func FuzzParquet(f *testing.F) { fuzzFixtures(f, "parquet/f_*") }

func FuzzNpz(f *testing.F) {
	for _, path := range fixtures(f, "numpy/*.npz") {
		f.Add("image", content(f, path))
		f.Add("", content(f, path))
	}
	f.Fuzz(func(t *testing.T, selector string, content []byte) { checkRead(t, "a.npz", selector, content) })
}

func FuzzCSV(f *testing.F) {
	for _, c := range sameTables {
		f.Add(c.selector, []byte(c.text))
	}
	f.Fuzz(func(t *testing.T, selector string, content []byte) { checkRead(t, "a.csv", selector, content) })
}

func FuzzLists(f *testing.F) {
	for _, text := range slices.Concat(sameIDs, sameAlphas) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		src := sourceOf("list", "", content)
		lines := 1 + bytes.Count(content, []byte("\n")) + bytes.Count(content, []byte("\r"))
		if ids, err := src.ids(); err == nil && (ids == nil || len(ids) > lines) {
			t.Fatalf("%d lines gave the ids %v", lines, ids)
		}
		if alphas, err := src.alphas(); err == nil && slices.ContainsFunc(alphas, func(x float64) bool { return !isAlpha(x) }) {
			t.Fatalf("accepted the weights %v", alphas)
		}
	})
}
