package formats

import (
	"math"
	"slices"
	"testing"
)

var sameIDs = []string{
	"7\n0\n12\n",
	"\uFEFF7\r\n0\r\n\r\n 12 ",
	utf16Text("7\r\n0\r\n12\r\n"),
	"Sold in 2024\nid\n7\n# returned\n0\n\"12\"\n",
	"7,\n0,\n12,\n",
	",id\n0,7\n1,0\n2,12\n",
	"7.0\n0.0\n12.0\n",
	"7.000000000000000000e+00\n0.000000000000000000e+00\n1.200000000000000000e+01\n",
}

func wantIDs(t *testing.T, spec string, want ...uint64) {
	t.Helper()
	if got, err := ReadIDs(spec); err != nil || got == nil || !slices.Equal(got, want) {
		t.Errorf("%s: got %v, %v; want %v", spec, got, err, want)
	}
}

func TestIDFilesAsPeopleSaveThemGiveTheSameIDs(t *testing.T) {
	for _, text := range sameIDs {
		wantIDs(t, write(t, "sold", text), 7, 0, 12)
	}
	wantIDs(t, write(t, "sold.gz", gzipped(t, []byte(sameIDs[0]))), 7, 0, 12)
	wantIDs(t, write(t, "a.csv", "price,id\n1.5,7\n2,0\n")+":id", 7, 0)
	wantIDs(t, write(t, "none.txt", ""))
	wantIDs(t, write(t, "none.txt", "id\n"))
}

func TestAFirstZeroThatMayBePandasHeaderIsDoubted(t *testing.T) {
	for _, c := range []struct {
		name, text, selector string
		want                 []uint64
		doubted              bool
	}{
		{"a.csv", "0\n3\n", "", []uint64{0, 3}, true},
		{"a.TSV", "\uFEFF\"0\"\r\n3\r\n", "", []uint64{0, 3}, true},
		{"a.csv", "0\n", "", []uint64{0}, true},
		{"a.csv", "0,name\n3,ant\n", ":#1", []uint64{0, 3}, true},
		{"a.csv", "0\n3\n", ":0", []uint64{3}, false},
		{"a.csv", "0\n", ":0", []uint64{}, false},
		{"a.csv", ",0\n0,3\n", "", []uint64{3}, false},
		{"a.csv", "id\n0\n3\n", "", []uint64{0, 3}, false},
		{"a.csv", "3\n0\n", "", []uint64{3, 0}, false},
		{"a.csv", "0,2.5\n3,1.5\n", ":#1", []uint64{0, 3}, false},
		{"a.txt", "0\n3\n", "", []uint64{0, 3}, false},
		{"sold", "0\n3\n", "", []uint64{0, 3}, false},
	} {
		list, err := ReadIDList(write(t, c.name, c.text) + c.selector)
		if err != nil || !slices.Equal(list.IDs, c.want) || (list.Doubt != nil) != c.doubted {
			t.Errorf("%+v gave %+v, %v", c, list, err)
		}
	}
}

func TestIDsKeepAll64Bits(t *testing.T) {
	text := write(t, "a.txt", "7\n0\n18446744073709551615\n9007199254740993\n12\n")
	for _, spec := range []string{text, "testdata/numpy/arrays.npz:ids", "testdata/numpy/arrays_compressed.npz:ids", columnsParquet + ":id"} {
		wantIDs(t, spec, 7, 0, math.MaxUint64, 1<<53+1, 12)
	}
}

func TestWhatIsNoIDIsRefusedWithItsPlace(t *testing.T) {
	text := func(text string) string { return write(t, "ids.txt", text) }
	for spec, want := range map[string]string{
		text("1\n-2\n"):                                 `line 2 has "-2"`,
		text("1\n2.5\n"):                                `line 2 has "2.5"`,
		text("sku17\n2\n"):                              `line 1 has "sku17"`,
		text("id\nant\n2\n"):                            `line 2 has "ant"`,
		text("1\nid\n2\n"):                              `line 2 has "id"`,
		text("ant\nbee\ncat\n"):                         "string keys",
		text("18446744073709551616\n"):                  "from 0 to 18446744073709551615",
		text("9007199254740994.0\n"):                    "in plain digits",
		text("5\n1.23457E+11\n"):                        "lost digits",
		text("1,000\n2,000\n"):                          "thousands",
		text("1.000\n"):                                 "thousands",
		text("1,2,3\n"):                                 "one on each line",
		text("5,0\n6,0\n"):                              "one id a line",
		text("1 2 3\n"):                                 `line 1 has "1 2 3"`,
		faultsParquet + ":negative":                     "row 2 (counting from 0) has the id -3",
		columnsParquet + ":x":                           "integers",
		"testdata/numpy/i4_le.npy":                      "one column",
		"testdata/numpy/f.fvecs":                        "one column",
		"testdata/numpy/arrays_compressed.npz:negative": "row 1 (counting from 0) has the id -1",
	} {
		_, err := ReadIDs(spec)
		wantError(t, spec, err, want)
	}
}

var sameAlphas = []string{
	"0\n0.25\n0.5\n0.75\n1\n",
	"alpha\r\n0\r\n0,250\r\n0,5\r\n0,75\r\n1,000\r\n",
	",alpha\n0,0\n1,.25\n2,5e-1\n3,0.75\n4,1\n",
	utf16Text("0,00\n0,25\n0,50\n0,75\n1,00\n"),
}

func TestAlphaFilesGiveTheSameWeights(t *testing.T) {
	specs := []string{"testdata/numpy/arrays_compressed.npz:alphas"}
	for _, text := range sameAlphas {
		specs = append(specs, write(t, "alphas", text))
	}
	for _, spec := range specs {
		if got, err := ReadAlphas(spec); err != nil || !slices.Equal(got, []float64{0, 0.25, 0.5, 0.75, 1}) {
			t.Errorf("%s: got %v, %v", spec, got, err)
		}
	}
}

func TestWhatIsNoWeightIsRefusedWithItsPlace(t *testing.T) {
	text := func(text string) string { return write(t, "alphas.txt", text) }
	for spec, want := range map[string]string{
		text("0.5\n1.5\n"):            `line 2 has "1.5"; α must be from 0 to 1`,
		text("NaN\n0.5\n"):            `line 1 has "NaN"`,
		text("alpha\nabout 0.5\n1\n"): `line 2 has "about 0.5"`,
		text("０．５\n1\n"):              "line 1 has",
		text("50%\n0.5\n"):            `line 1 has "50%"`,
		text("0.1,0.2\n"):             "one on each line",
		columnsParquet + ":x":         "row 0 (counting from 0) has -4",
		"testdata/numpy/f4_le.npy":    "3 values a row",
	} {
		_, err := ReadAlphas(spec)
		wantError(t, spec, err, want)
	}
}
