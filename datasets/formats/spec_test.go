package formats

import (
	"errors"
	"io/fs"
	"runtime"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func TestSpecsAreCutAfterTheExtension(t *testing.T) {
	for _, c := range [][3]string{
		{`C:\data\a.npy`, `C:\data\a.npy`, ""},
		{`C:\data\a.CSV:lon,lat`, `C:\data\a.CSV`, "lon,lat"},
		{"C:a.npz:image", "C:a.npz", "image"},
		{"run 12:30/a.parquet:geo:x", "run 12:30/a.parquet", "geo:x"},
		{"a.tsv.gz:#1", "a.tsv.gz", "#1"},
		{"ids 12:30", "ids 12:30", ""},
	} {
		if path, selector := splitSpec(c[0]); path != c[1] || selector != c[2] || Path(c[0]) != c[1] {
			t.Errorf("%s: got %q and %q", c[0], path, selector)
		}
	}
}

func TestAFileThatExistsDecidesBetweenColons(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("file names cannot hold colons")
	}
	path := write(t, "old.npy:new.csv", townsCSV)
	wantRows(t, path, towns)
	wantRows(t, path+":lon,lat", towns)
}

func TestUnusableSpecsAreExplained(t *testing.T) {
	wantRefusal(t, t.TempDir(), "is a folder")
	wantRefusal(t, write(t, "a.dat", "\x00\x01\x02"), "must end in .fvecs")
	wantRefusal(t, write(t, "a.fvecs", ""), "no vectors")
	wantRefusal(t, write(t, "a.parquet.gz", "x"), "unpack it")
	wantRefusal(t, write(t, "a.npy", "version https://git-lfs.example/spec/v1\n"), "git lfs pull")
	wantRefusal(t, "testdata/numpy/f.fvecs:x", `remove ":x"`)
	if _, err := Read("missing.csv:lon,lat"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

func TestTheContentTellsAFormatThatTheNameDoesNot(t *testing.T) {
	packer, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	lines := []byte(gridLines(`{"v":[%g,%g,%g]}`))
	for spec, file := range map[string][]byte{
		"a.pq:embedding": content(t, "testdata/parquet/f_plain.parquet"), "a.h5ad:train": content(t, "testdata/hdf5/plain.h5"),
		"a.mat:train": content(t, "testdata/hdf5/user_block.h5"), "a.bin:f32": content(t, tensors), "a.dat:": content(t, "testdata/numpy/f4_le.npy"),
		"a.out:v": lines, "a:v": gzipped(t, lines), "a.jsonl.zst:v": packer.EncodeAll(lines, nil), "a.zstd:v": packer.EncodeAll(lines, nil),
		"a.fvecs.zst:": packer.EncodeAll(content(t, "testdata/numpy/f.fvecs"), nil),
	} {
		name, choice, _ := strings.Cut(spec, ":")
		wantRows(t, write(t, name, file)+":"+choice, grid('f'))
	}
	packed := packer.EncodeAll(lines, nil)
	wantRefusal(t, write(t, "a.jsonl.zst", packed[:len(packed)-1])+":v", "damaged")
}

func TestAKnownFormatThatIsNotReadIsNamedWithTheWayRound(t *testing.T) {
	for start, want := range map[string]string{
		"ARROW1": "to_parquet", "\xff\xff\xff\xff": "Arrow stream", "\x80\x04\x95": "pickle", "\xfd7zXZ": "unpack it",
		"PK\x03\x04model/data.pkl": "PyTorch", "MATLAB 5.0": "loadmat", "SQLite format 3": "export it", "2 3\nthe ": "word2vec",
	} {
		wantRefusal(t, write(t, "a.other", start+strings.Repeat("\x00", 60))+":v", want)
	}
}
