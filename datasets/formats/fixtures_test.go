package formats

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hvq/hvq/deg"
)

// grid returns the 5 × 3 matrix of the fixtures whose names start with kind: f, u or i.
func grid(kind byte) deg.Vectors {
	v := deg.Vectors{Dim: 3, Data: make([]float32, 15)}
	for i := range v.Data {
		n := float32(i)
		v.Data[i] = map[byte]float32{'f': 1.25*n - 4, 'u': 17*n + 3, 'i': 17*n - 120}[kind]
	}
	return v
}

func fixtures(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	return paths
}

func content(t testing.TB, path string) []byte {
	t.Helper()
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func write[T string | []byte](t testing.TB, name string, content T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func gzipped(t testing.TB, plain []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if _, err := w.Write(plain); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

// wantRows checks both Read and Probe.
func wantRows(t *testing.T, spec string, want deg.Vectors) {
	t.Helper()
	got, err := Read(spec)
	if err != nil {
		t.Error(err)
		return
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", spec, diff)
	}
	// The count is open only where ReadOptional would not give the same rows.
	optional, _ := ReadOptional(spec)
	if shape, err := Probe(spec); err != nil || shape.Rows != want.Len() || shape.Dim != want.Dim || shape.Estimated && optional.Len() == want.Len() {
		t.Errorf("Probe(%s) = %+v, %v", spec, shape, err)
	}
}

// wantError checks that err is one line that names the file and holds each part.
func wantError(t *testing.T, spec string, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("%s was accepted; want an error with %q", spec, parts)
		return
	}
	message, named := strings.CutPrefix(err.Error(), Path(spec))
	if !named || strings.Contains(message, "\n") {
		t.Errorf("want one line that starts with the file, got %q", err)
	}
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("want %q in: %v", part, err)
		}
	}
}

func wantRefusal(t *testing.T, spec string, parts ...string) {
	t.Helper()
	_, err := Read(spec)
	wantError(t, spec, err, parts...)
}

// allocated returns all the bytes that do asks the heap for, whether it keeps them or not.
func allocated(do func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
