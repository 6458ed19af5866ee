package formats

import (
	"bytes"
	"encoding/csv"
	"errors"
	"slices"
	"strings"
	"testing"
)

var oddKeys = []string{"007", "# a", `5" disk, red`, " padded ", "caf\xe9", "NA", `"quoted"`, "https://a.example/?q=1;2#x", "Total"}

func wantKeys(t *testing.T, spec string, want ...string) {
	t.Helper()
	if got, err := ReadKeys(spec); err != nil || !slices.Equal(got, want) {
		t.Errorf("%s: got %q, %v; want %q", spec, got, err, want)
	}
}

func TestKeysComeBackByteForByte(t *testing.T) {
	wantKeys(t, write(t, "keys", strings.Join(oddKeys, "\n")), oddKeys...)
	wantKeys(t, write(t, "keys.txt", "\uFEFF"+strings.Join(oddKeys, "\r\n")+"\r\n\r\n"), oddKeys...)
	table := func(comma rune, header []string, others ...string) []byte {
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		if w.Comma = comma; header != nil {
			_ = w.Write(header)
		}
		for _, key := range oddKeys {
			_ = w.Write(append(slices.Clone(others), key))
		}
		w.Flush()
		return text.Bytes()
	}
	for _, comma := range ",;\t" {
		wantKeys(t, write(t, "a.csv", table(comma, []string{"name", "sku"}, "ant"))+":sku", oddKeys...)
		wantKeys(t, write(t, "a.csv", table(comma, []string{"x", "sku"}, "1.5"))+":#2", oddKeys...)
	}
	wantKeys(t, write(t, "a.csv", table(',', []string{"sku"}))+":sku", oddKeys...)
	wantKeys(t, write(t, "a.csv", table(',', nil))+":#1", oddKeys...)
}

type keyed struct {
	Text  *string  `parquet:"text,optional"`
	Bytes []byte   `parquet:"bytes"`
	UUID  [16]byte `parquet:"uuid,uuid"`
	N     int32    `parquet:"n"`
}

func TestParquetKeysOfEveryType(t *testing.T) {
	path := write(t, "a.parquet", parquetOf(t, keyed{new("a\nb"), []byte{0xff, 0}, [16]byte{0xab, 15: 1}, -7}))
	for column, want := range map[string]string{"text": "a\nb", "bytes": "\xff\x00", "uuid": "ab000000-0000-0000-0000-000000000001", "n": "-7"} {
		wantKeys(t, path+":"+column, want)
	}
}

func TestEmptyAndDoubtfulKeysAreRefused(t *testing.T) {
	for spec, want := range map[string]string{
		write(t, "keys", "a\n\nb\n"):                                                  "line 2: row 1",
		write(t, "a.csv", "sku\na\n\nb\n") + ":sku":                                   "line 3: row 1",
		write(t, "a.csv", "sku,x\na,1\n,2\n") + ":sku":                                "line 3: row 1",
		write(t, "a.csv", "sku\na,b\n") + ":sku":                                      "in quotes",
		write(t, "a.csv", "sku\na\n"):                                                 "FILE.csv:NAME, and if not, as FILE.csv:#1",
		write(t, "a.csv", "sku,name\na,b\n") + ":key":                                 `its columns are "sku", "name"`,
		write(t, "a.parquet", parquetOf(t, keyed{Text: new("a")}, keyed{})) + ":text": "row 1",
		columnsParquet + ":x":                                                         "neither strings nor integers",
	} {
		_, err := ReadKeys(spec)
		wantError(t, spec, err, want)
	}
}

func TestKeysGivenAsIDsAreRecognised(t *testing.T) {
	const uuid = "123e4567-e89b-12d3-a456-426614174000\n"
	for _, spec := range []string{
		write(t, "ids", uuid), write(t, "ids", strings.Repeat(uuid, 20)), write(t, "ids", "7\nSKU-1\n"), columnsParquet + ":name",
		write(t, "a.csv", "sku,name\nab,ant\ncd,bee\n") + ":sku", write(t, "a.csv", "sku,x\nab,1\n") + ":sku",
	} {
		if _, err := ReadIDs(spec); !errors.Is(err, ErrNotIDs) || !strings.Contains(err.Error(), "string keys") {
			t.Errorf("%s: %v", spec, err)
		}
	}
	if _, err := ReadIDs(write(t, "ids", "1\n-2\n")); errors.Is(err, ErrNotIDs) {
		t.Errorf("a negative number passed for a key: %v", err)
	}
}

func wantWeights(t *testing.T, spec string) {
	t.Helper()
	names, rows, err := ReadWeights(spec)
	if err != nil || !slices.Equal(names, []string{"x", "y"}) || !slices.EqualFunc(rows, [][]float64{{0.7, 0.3}, {0, 2}}, slices.Equal) {
		t.Errorf("%s: got %v, %v, %v", spec, names, rows, err)
	}
}

func TestWeightTablesGiveNamesAndRows(t *testing.T) {
	for _, text := range []string{"x,y\n0.7,0.3\n0,2\n", ",x,y\n0,0.7,0.3\n1,0,2\n", "x;y\n0,7;0,3\n0;2\n"} {
		wantWeights(t, write(t, "w.csv", text))
	}
	wantWeights(t, write(t, "w.parquet", parquetOf(t, place{nil, new(0.7), new(0.3)}, place{nil, new(0.0), new(2.0)}))+":x,y")
	for text, want := range map[string]string{
		"0.7,0.3\n": "no names", "x,x\n1,2\n": `named "x"`, "x,y\n1,2\n0,0\n": "line 3 has only", "x,y\n": "no weights",
		"x,y\n1,-2\n": `line 2, column "y" has -2`, "x,y\n1,inf\n": "finite", "x,y\n1,nan\n": "finite", "x,y\n1,2\n1,\n": "is empty",
	} {
		path := write(t, "w.csv", text)
		_, _, err := ReadWeights(path)
		wantError(t, path, err, want)
	}
}
