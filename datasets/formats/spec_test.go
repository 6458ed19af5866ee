package formats

import (
	"errors"
	"io/fs"
	"runtime"
	"testing"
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
