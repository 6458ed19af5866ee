package datasets

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/hvq/hvq/datasets/internal/gomod"
)

// fakeDigits returns a source of three images in which the pixel at (line, column) of image i is
// i + 2*line + 3*column, and their file. It cuts off every way to the network.
func fakeDigits(t *testing.T) (m mnist, plain, packed []byte) {
	t.Helper()
	plain = make([]byte, idxHeader)
	for i := range 3 * 28 * 28 {
		plain = append(plain, byte(i/(28*28)+2*(i/28%28)+3*(i%28)))
	}
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	if _, err := w.Write(plain); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot compress")
	}
	t.Setenv("HVQ_CACHE", t.TempDir())
	t.Setenv("GOMODCACHE", t.TempDir())
	t.Setenv("GOPROXY", "off")
	t.Setenv("PATH", "")
	sum := fmt.Sprintf("%x", sha256.Sum256(plain))
	module := gomod.Module{Path: "example.com/digits", Version: "v1.0.0"}
	return mnist{module, idxFile{"train", 3, sum}, idxFile{"t10k", 3, sum}}, plain, buffer.Bytes()
}

func loadDigits(t *testing.T, m mnist, dir string) error {
	t.Helper()
	spec := Spec{Dir: dir, Queries: 2}
	layout, err := m.layout(spec)
	if err != nil {
		return err
	}
	vectors, err := m.load(t.Context(), spec, layout, &storage{})
	if err != nil {
		return err
	}
	set, shape := setOf(vectors), layout.Shape()
	const at = 5*14 + 4 // line 5, column 4 of a half
	if shape != (Shape{3, 2, 392, 392}) || set.BaseE.Row(2)[at] != 2+10+12 || set.QueryS.Row(1)[at] != 1+10+3*18 {
		t.Errorf("shape %+v, or misplaced pixels", shape)
	}
	return nil
}

func TestMNISTComesFromALocalFolderPackedOrNot(t *testing.T) {
	m, plain, packed := fakeDigits(t)
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "train-images-idx3-ubyte.gz"), packed)
	wantError(t, loadDigits(t, m, dir), "lacks t10k-images-idx3-ubyte.gz")
	writeFile(t, filepath.Join(dir, "t10k-images.idx3-ubyte"), plain)
	if err := loadDigits(t, m, dir); err != nil {
		t.Fatal(err)
	}
	writeFile(t, filepath.Join(dir, "t10k-images.idx3-ubyte"), plain[1:])
	wantError(t, loadDigits(t, m, dir), "t10k-images.idx3-ubyte", "SHA-256")
	writeFile(t, filepath.Join(dir, "train-images-idx3-ubyte.gz"), packed[:40])
	wantError(t, loadDigits(t, m, dir), "train-images-idx3-ubyte.gz", "damaged")
}

func TestMNISTIsFetchedCheckedAndCached(t *testing.T) {
	m, plain, packed := fakeDigits(t)
	wantError(t, loadDigits(t, m, ""), "GOPROXY", "offline")

	shipped := filepath.Join(os.Getenv("GOMODCACHE"), "example.com", "digits@v1.0.0", "data")
	writeFile(t, filepath.Join(shipped, m.test.name()), packed)
	writeFile(t, filepath.Join(shipped, m.train.name()), plain[1:])
	wantError(t, loadDigits(t, m, ""), "SHA-256")

	writeFile(t, filepath.Join(shipped, m.train.name()), packed)
	writeFile(t, filepath.Join(os.Getenv("HVQ_CACHE"), "mnist", m.train.name()), packed[:40])
	if err := loadDigits(t, m, ""); err != nil {
		t.Fatal("a damaged cache was not replaced:", err)
	}
	t.Setenv("GOMODCACHE", t.TempDir())
	if err := loadDigits(t, m, ""); err != nil {
		t.Fatal("the cache was not used:", err)
	}
}

func TestMNISTQuadrantsHoldEachPixelOnce(t *testing.T) {
	m, plain, _ := fakeDigits(t)
	spec := Spec{Dir: t.TempDir(), VectorCount: 4}
	writeFile(t, filepath.Join(spec.Dir, "train-images-idx3-ubyte"), plain)
	writeFile(t, filepath.Join(spec.Dir, "t10k-images-idx3-ubyte"), plain)
	layout, err := m.layout(spec)
	if err != nil {
		t.Fatal(err)
	}
	vectors, err := m.load(t.Context(), spec, layout, &storage{})
	if err != nil || layout.Shape() != (Shape{3, 3, 196, 588}) || vectors[2].Name != "bottom_left" {
		t.Fatalf("layout %+v, error %v", layout, err)
	}
	for line := range 28 {
		for column := range 28 {
			v, at := vectors[line/14*2+column/14], line%14*14+column%14
			if want := float32(2 + 2*line + 3*column); v.Base.Row(2)[at] != want || v.Query.Row(2)[at] != want {
				t.Fatalf("%s misplaces line %d, column %d", v.Name, line, column)
			}
		}
	}
}
