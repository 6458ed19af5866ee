package formats

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

// everyFormat returns v in a file of each format that is easy to write, under its name.
func everyFormat(t testing.TB, v deg.Vectors) map[string][]byte {
	t.Helper()
	var vecs, table, words2vec, objects []byte
	var rows []listed
	for row := range slices.Chunk(v.Data, v.Dim) {
		spaced := bytes.Trim(fmt.Append(nil, row), "[]")
		commas := bytes.ReplaceAll(spaced, []byte(" "), []byte(","))
		vecs, rows = append(append(vecs, words(uint32(v.Dim))...), kernel.Bytes(row)...), append(rows, listed{Values: row})
		table, words2vec, objects = fmt.Appendf(table, "%s\n", commas), fmt.Appendf(words2vec, "w %s\n", spaced), fmt.Appendf(objects, "{\"v\":[%s]}\n", commas)
	}
	var columns bytes.Buffer
	if err := parquet.Write(&columns, rows, parquet.PageBufferSize(1<<14)); err != nil {
		t.Fatal(err)
	}
	return map[string][]byte{
		"a.fvecs": vecs, "a.fvecs.gz": gzipped(t, vecs), "a.csv": table, "a.vec": words2vec, "a.jsonl": objects, "a.parquet": columns.Bytes(),
		"a.npy": append(npyHeader("<f4", "False", fmt.Sprint(v.Len(), ", ", v.Dim)), kernel.Bytes(v.Data)...),
	}
}

func open(t *testing.T, spec string, o Options) *Reader {
	t.Helper()
	r, err := Open(spec, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func TestBatchesGiveTheRowsUpToTheLimitEachTime(t *testing.T) {
	v := randomVectors(1000, 20)
	for name, file := range everyFormat(t, v) {
		path := write(t, name, file)
		for limit, want := range map[int]int{0: 1000, 1: 1, 900: 900, 1000: 1000, 1001: 1000} {
			r := open(t, path, Options{Limit: limit})
			for _, size := range []int{7, 1000} {
				var got []float32
				for batch, err := range r.Batches(size) {
					if err != nil || batch.Len() != min(size, want-len(got)/v.Dim) {
						t.Fatalf("%s: a batch of %d rows, %v", name, batch.Len(), err)
					}
					got = append(got, batch.Data...)
				}
				if rows, err := r.Count(); rows != want || !slices.Equal(got, v.Data[:want*v.Dim]) {
					t.Errorf("%s with the limit %d: wrong rows, or %d of them, or %v", name, limit, rows, err)
				}
			}
		}
	}
}

func TestStreamingTakesNoMoreMemoryForMoreRowsAndALimitEndsIt(t *testing.T) {
	const rows, dim = 1 << 14, 64
	short, long := everyFormat(t, randomVectors(rows/4, dim)), everyFormat(t, randomVectors(rows, dim))
	for name := range long {
		stream := func(content []byte, limit int) (bytesRead int, heap uint64) {
			file := &countingFile{ReaderAt: bytes.NewReader(content)}
			r, err := newReader(sourceAt(name, "", file, len(content)), Options{Limit: limit}, refuseAbsent)
			if err != nil {
				t.Fatal(err)
			}
			file.read = 0
			heap = allocated(func() {
				for _, err := range r.Batches(100) {
					if err != nil {
						t.Error(err)
					}
				}
			})
			return file.read, heap
		}
		_, few := stream(short[name], 0)
		if _, many := stream(long[name], 0); many > few+rows*dim/2 {
			t.Errorf("%s: allocated %d bytes, and %d for four times the rows", name, few, many)
		}
		if read, _ := stream(long[name], 10); read > len(long[name])/10 {
			t.Errorf("%s: read %d of %d bytes for 10 rows", name, read, len(long[name]))
		}
	}
}

func TestABadValueIsFoundAnywhereInALongRow(t *testing.T) {
	for _, bad := range []float32{nan, 1.01 * deg.MaxValue, -3e38} {
		for at := range 40 {
			row := slices.Repeat([]float32{0.5}, 40)
			row[at] = bad
			wantRefusal(t, write(t, "a.fvecs", append(words(40), kernel.Bytes(row)...)), fmt.Sprint("column ", at, " "))
		}
	}
	largest := deg.Vectors{Dim: 40, Data: slices.Repeat([]float32{deg.MaxValue}, 40)}
	wantRows(t, write(t, "a.fvecs", append(words(40), kernel.Bytes(largest.Data)...)), largest)
}

func TestPlacesComeBackWithTheLongitudeFirst(t *testing.T) {
	for _, spec := range []string{
		write(t, "a.csv", "lat,lon\n48.5,2.25\n"), write(t, "a.csv", "lon,lat\n2.25,48.5\n"), write(t, "a.csv", "LatLng\n\"(48.5, 2.25)\"\n"),
		write(t, "a.jsonl", `{"lat_lon":[48.5,2.25]}`), write(t, "a.jsonl", `{"lon_lat":[2.25,48.5]}`), write(t, "a.jsonl", `{"p":{"lat":48.5,"lon":2.25}}`) + ":p",
	} {
		if v, err := open(t, spec, Options{Places: true}).ReadAll(); !slices.Equal(v.Data, []float32{2.25, 48.5}) {
			t.Errorf("%s: %v, %v", content(t, Path(spec)), v.Data, err)
		}
	}
}

func TestWhatAFileStatesIsUsedOrRefused(t *testing.T) {
	const stated = "testdata/hdf5/stated.h5:"
	for spec, want := range map[string]string{
		"testdata/hdf5/v18.h5": "angular cosine", stated + "dot/train": "ip dot", stated + "jaccard/train": "jaccard ", "testdata/hdf5/plain.h5": " ",
	} {
		if word, metric := open(t, spec, Options{}).Distance(); word+" "+string(metric) != want {
			t.Errorf("%s: got %q and %q, want %q", spec, word, metric, want)
		}
	}
	for group, want := range map[string]string{
		"binary": "packed bits", "bytes": "dimension 24", "flat": "shape (15, 1)", "transposed": "shape (3, 5)", "sparse": "sparse",
		"anndata": "sparse", "matlab": "MATLAB", "scaled": "scale_factor", "unsigned": "unsigned", "filled": "row 0",
	} {
		wantRefusal(t, stated+group+"/train", want)
	}
	wantOptional(t, stated+"filled/train", 2, nan, nan, 1.5, 2)
}
