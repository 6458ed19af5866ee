package deg_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/hvq/hvq/deg"
)

// inBatches cuts a batch of columns into a stream that reuses its memory.
func inBatches(b deg.Batch, size int) deg.Stream {
	return deg.Stream{Batches: func(yield func(deg.Batch, error) bool) {
		part := deg.Batch{Columns: make([]deg.Column, len(b.Columns))}
		for first, n := 0, b.Columns[0].Vectors.Len(); first < n; first += size {
			end := min(first+size, n)
			for i, c := range b.Columns {
				v := &part.Columns[i].Vectors
				part.Columns[i].Name, v.Dim = c.Name, c.Vectors.Dim
				v.Data = append(v.Data[:0], c.Vectors.Data[first*v.Dim:end*v.Dim]...)
			}
			part.Keys = append(part.Keys[:0], b.Keys[first:end]...)
			if !yield(part, nil) {
				return
			}
		}
	}}
}

func wantSameFile(t *testing.T, when string, indexes map[string]*deg.Index) {
	t.Helper()
	want := readFile(t, save(t, indexes["in memory"]))
	for name, ix := range indexes {
		if !bytes.Equal(readFile(t, save(t, ix)), want) {
			t.Fatalf("%s, the index %s saves another file than that in memory", when, name)
		}
	}
}

func TestAnIndexIsTheSameWhereverItsVectorsAre(t *testing.T) {
	slow(t)
	for _, store := range []deg.Store{deg.StoreFloat32, deg.StoreFloat16} {
		t.Run(string(store), func(t *testing.T) {
			c, scratch := newCatalogue(t, allKinds[:5]), t.TempDir()
			b, queries := c.draw(0, 600), c.queries(18)
			for row := range 60 {
				copy(b.Columns[0].Vectors.Row(row), b.Columns[0].Vectors.Row(100+row%7))
			}
			inMemory := deg.Options{Fields: c.fields, M: 16, EfConstruction: 40, Store: store}
			onDisk := inMemory
			onDisk.OnDisk, onDisk.ScratchDir = true, scratch
			borrowing, all := onDisk, map[string]*deg.Index{}
			borrowing.Borrow = true
			for name, build := range map[string]func() (*deg.Index, error){
				"in memory":            func() (*deg.Index, error) { return deg.Build(t.Context(), b, inMemory) },
				"streamed":             func() (*deg.Index, error) { return deg.BuildStream(t.Context(), inBatches(b, 77), inMemory) },
				"on disk":              func() (*deg.Index, error) { return deg.BuildStream(t.Context(), inBatches(b, 50), onDisk) },
				"on the caller's disk": func() (*deg.Index, error) { return deg.Build(t.Context(), b, borrowing) },
			} {
				ix, err := build()
				must(t, err)
				all[name] = ix
			}
			all["mapped"] = opener(deg.OpenMapped).must(t, save(t, all["on disk"]))
			wantSameFile(t, "when built", all)
			for round := range 3 {
				more := c.draw(550+100*round, 20+130*round)
				for _, ix := range all {
					must(t, ix.AddStream(t.Context(), inBatches(more, 33)))
					_, err := ix.Delete(span(uint64(100*round), 90)...)
					must(t, errors.Join(err, ix.Replace(t.Context(), 400, "text", nil)))
				}
				wantSameFile(t, fmt.Sprint("after round ", round), all)
			}
			for name, ix := range all {
				must(t, ix.Verify())
				wantAnswers(t, ix, queries, answers(t, all["in memory"], queries))
				if onDisk := name != "in memory" && name != "streamed"; ix.OnDisk() != onDisk || ix.Info().Store != store {
					t.Errorf("the index %s is on disk: %t, and stores %s", name, ix.OnDisk(), ix.Info().Store)
				}
			}
			for _, ix := range all {
				must(t, ix.Close())
			}
			if left, _ := os.ReadDir(scratch); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
		})
	}
}

func TestSearchesGoOnWhileAnIndexOnDiskChanges(t *testing.T) {
	c := buildCatalogue(t, 3, 400, deg.Options{M: 12, EfConstruction: 30, OnDisk: true, ScratchDir: t.TempDir()})
	queries, done := c.queries(9), make(chan struct{})
	var searches sync.WaitGroup
	searches.Go(func() {
		for i := 0; ; i++ {
			select {
			case <-done:
				return
			default:
			}
			if hits, err := c.ix.Search(queries[i%len(queries)]); err != nil || len(hits) != 10 {
				t.Errorf("%d hits, %v", len(hits), err)
				return
			}
		}
	})
	for round := range 6 {
		must(t, c.ix.AddStream(t.Context(), inBatches(c.draw(150*round, 450), 64)))
	}
	close(done)
	searches.Wait()
	wantRecall(t, c.recall(queries, nil), 0.9)
}

func TestAFaultInALateBatchChangesNothingAndNamesItsRow(t *testing.T) {
	broken := errors.New("broken pipe")
	for name, fault := range map[string]struct {
		spoil func(b *deg.Batch) error
		want  error
		words string
	}{
		"a value":   {func(b *deg.Batch) error { b.Columns[0].Vectors.Row(3)[1] = inf; return nil }, deg.ErrValue, "image row 43"},
		"a key":     {func(b *deg.Batch) error { b.Keys[2] = keyOf(105); return nil }, deg.ErrDuplicateID, "rows 5 and 42"},
		"no keys":   {func(b *deg.Batch) error { b.Keys = nil; return nil }, deg.ErrShape, "every batch"},
		"ids":       {func(b *deg.Batch) error { b.IDs = span(900, 20); return nil }, deg.ErrShape, "every batch"},
		"its error": {func(*deg.Batch) error { return broken }, broken, "pipe"},
	} {
		t.Run(name, func(t *testing.T) {
			c := buildCatalogue(t, 2, 100, deg.Options{M: 8, OnDisk: true, ScratchDir: t.TempDir()})
			before, whole := readFile(t, save(t, c.ix)), inBatches(c.draw(100, 60), 20)
			err := c.ix.AddStream(t.Context(), deg.Stream{Batches: func(yield func(deg.Batch, error) bool) {
				batches := 0
				for b, err := range whole.Batches {
					if batches++; batches == 3 {
						err = fault.spoil(&b)
					}
					if !yield(b, err) {
						return
					}
				}
			}})
			wantError(t, err, fault.want, fault.words)
			if !bytes.Equal(readFile(t, save(t, c.ix)), before) {
				t.Error("the index has changed")
			}
		})
	}
}

func TestAStreamWarnsAsCheckScalesDoes(t *testing.T) {
	c := newCatalogue(t, allKinds[:4])
	b, o := c.draw(0, 300), deg.Options{Fields: c.fields, M: 8, EfConstruction: 20, OnDisk: true, ScratchDir: t.TempDir()}
	b.Columns[0].Vectors.Row(211)[5], b.Columns[3].Vectors.Row(290)[0] = 1e4, -9999
	want, err := deg.CheckScales(b, o)
	must(t, err)
	var got []deg.Warning
	s := inBatches(b, 64)
	s.Warn = func(w deg.Warning) { got = append(got, w) }
	_, err = deg.BuildStream(t.Context(), s, o)
	if must(t, err); len(want) != 2 || want[0].Rows[0] != 211 || want[1].Rows[0] != 290 || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFloat16HalvesAllButPlacesAndKeepsElevenBits(t *testing.T) {
	c := newCatalogue(t, allKinds[:5])
	b, queries := c.draw(0, 400), c.queries(18)
	ix, err := deg.Build(t.Context(), b, deg.Options{Fields: c.fields, M: 16, Store: deg.StoreFloat16})
	must(t, err)
	if got, want := ix.Info().VectorBytes, int64(400*(2*(112+48+32)+4*(8+1))); got != want {
		t.Errorf("the vectors take %d bytes, want %d", got, want)
	}
	c.ix = opener(deg.OpenMapped).must(t, save(t, ix))
	for id := range 400 {
		o, err := c.ix.Get(uint64(id))
		must(t, err)
		given := c.objects[o.Key]
		if !slices.Equal(o.Vectors["where"], given[2]) || !slices.Equal(o.Vectors["price"], given[3]) {
			t.Fatalf("object %d is %v", id, o)
		}
		for j, x := range o.Vectors["image"] {
			if math.Abs(float64(x-given[0][j])) > max(math.Abs(float64(x))/2048, 1.0/(1<<25)) {
				t.Fatalf("%g is stored as %g", given[0][j], x)
			}
		}
		given[0], given[4] = o.Vectors["image"], o.Vectors["título"]
	}
	// Hits are exact for what is stored. Only a rounded cosine vector is a little off unit length.
	queries = slices.DeleteFunc(queries, func(q deg.Query) bool { return len(q.Terms) > 1 || q.Terms[0].Name == "text" })
	wantRecall(t, c.recall(queries, nil), 0.9)
}

func TestFloat16RefusesByRowWhatItCannotHold(t *testing.T) {
	half := deg.Options{Store: deg.StoreFloat16}
	for _, factor := range []float32{1e6, 1e-7} {
		b := newSource(1).batch(0, 40)
		for j := range b.E.Row(17) {
			b.E.Row(17)[j] *= factor
		}
		_, err := deg.Build(t.Context(), b, half)
		wantError(t, err, deg.ErrValue, "e row 17", "float16")
		_, err = deg.Build(t.Context(), b, deg.Options{Store: deg.StoreFloat16, CosineE: true})
		must(t, err)
	}
	b := transform(newSource(1).batch(0, 200), 0.1, 900)
	warnings, err := deg.CheckScales(b, half)
	if must(t, err); len(warnings) == 0 || warnings[0].Kind != deg.WarnPrecision {
		t.Errorf("for values that float16 blurs, got %v", warnings)
	}
}

func TestAWriterClearsWhatAKilledOneHasLeft(t *testing.T) {
	path := save(t, build(t, newSource(1).batch(0, 20), deg.Options{}).ix)
	for _, suffix := range []string{".ABCD2345.tmp", ".backup.tmp", "2.ABCD2345.tmp"} {
		must(t, os.WriteFile(path+suffix, nil, 0o600))
	}
	must(t, deg.Update(t.Context(), path, func(*deg.Index) error { return nil }))
	if left, _ := filepath.Glob(path + "*.tmp"); !slices.Equal(left, []string{path + ".backup.tmp", path + "2.ABCD2345.tmp"}) {
		t.Errorf("left are %v", left)
	}
}

func TestAScratchFolderThatIsMissingIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "gone")
	_, err := deg.Build(t.Context(), newSource(1).batch(0, 20), deg.Options{OnDisk: true, ScratchDir: dir})
	wantError(t, err, os.ErrNotExist, "scratch file in "+dir)
}
