package formats

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/parquet-go/parquet-go"

	"github.com/hvq/hvq/deg"
)

func parquetOf[T any](t testing.TB, rows ...T) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, rows); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func wantOptional(t *testing.T, spec string, dim int, values ...float32) {
	t.Helper()
	got, err := ReadOptional(spec)
	if diff := cmp.Diff(deg.Vectors{Dim: dim, Data: values}, got, cmpopts.EquateNaNs()); err != nil || diff != "" {
		t.Errorf("%s: %v (-want +got):\n%s", spec, err, diff)
	}
	if shape, err := Probe(spec); err != nil || shape.Dim != dim || !shape.Estimated && shape.Rows != len(values)/dim {
		t.Errorf("Probe(%s) = %+v, %v", spec, shape, err)
	}
}

type place struct {
	List []float32 `parquet:"list,optional,list"`
	X    *float64  `parquet:"x,optional"`
	Y    *float64  `parquet:"y,optional"`
}

func TestMissingRowsComeBackAsNaNAndReadNamesThem(t *testing.T) {
	places := write(t, "a.parquet", parquetOf(t, place{}, place{[]float32{1.5, 2}, new(1.5), new(2.0)}, place{}))
	n, a, b := math.Float32bits(nan), math.Float32bits(1.5), math.Float32bits(2)
	for _, spec := range []string{
		places + ":list", places + ":x,y",
		write(t, "a.fbin", words(3, 2, n, n, a, b, n, n)),
		write(t, "a.fvecs", words(2, n, n, 2, a, b, 2, n, n)),
		write(t, "a.csv", "name,x,y\nant,,\nbee,1.5,2\ncat,,\n") + ":x,y",
		write(t, "a.csv", "x,y\nNA,null\n1.5,2\nnan,NaN\n"),
		write(t, "a.csv", "NA,NA\n1.5,2\nNA,NA\n"),
		write(t, "a.csv", "id,v\n1,\n2,\"[1.5, 2]\"\n3,\"[nan, nan]\"\n") + ":v",
		write(t, "a.txt", "v\nNone\n[1.5, 2]\nNone\n"),
	} {
		wantOptional(t, spec, 2, nan, nan, 1.5, 2, nan, nan)
		if _, err := Read(spec); !errors.Is(err, ErrAbsent) {
			t.Errorf("Read(%s): %v", spec, err)
		}
	}
	for _, text := range []string{"x,y\n,\n1.5,2\n,\n", ",\n1.5,2\n\n,\n", "x\ty\n\t\n1.5\t2\n\t\n", "v\n\"\"\n\"[1.5, 2]\"\n\"\"\n"} {
		wantOptional(t, write(t, "a.csv", text), 2, nan, nan, 1.5, 2, nan, nan)
	}
}

func TestATableOfMostlyMissingRowsKeepsItsLayout(t *testing.T) {
	for _, before := range []int{0, 5, 20, 300} {
		for _, missing := range []string{"ant;;\n", "ant;NA;NA\n", "7;;\n"} {
			text := "name;x;y\n" + strings.Repeat(missing, before) + "bee;1.5;2\n" + strings.Repeat(missing, 50)
			gap := func(rows int) []float32 { return slices.Repeat([]float32{nan}, 2*rows) }
			wantOptional(t, write(t, "a.csv", text)+":x,y", 2, slices.Concat(gap(before), []float32{1.5, 2}, gap(50))...)
		}
	}
}

func TestWhatMayShiftOrIsPartlyMissingIsRefused(t *testing.T) {
	places := write(t, "a.parquet", parquetOf(t, place{X: new(1.0)}))
	for spec, want := range map[string]string{
		places + ":x,y":                                        `column "y": row 0`,
		places + ":list":                                       "every row is missing",
		faultsParquet + ":null_value":                          "row 2",
		write(t, "a.csv", "v\nNA\nNA\n"):                       "every row is missing",
		write(t, "a.csv", "x,y\n1.5,2\n3,NA\n"):                `line 3, column "y"`,
		write(t, "a.csv", "x\n1.5\n\n2\n"):                     "line 3 is blank",
		write(t, "a.csv", "\n1.5\n2\n"):                        "line 1 is blank",
		write(t, "a.csv", "ant,,\nbee,1.5,2\n") + ":#2,#3":     "line 1 may be a title",
		write(t, "a.csv", "ant,NA,NA\nbee,1.5,2\n") + ":#2,#3": "line 1 may be a title",
	} {
		_, err := ReadOptional(spec)
		wantError(t, spec, err, want)
	}
	if _, err := Read(places + ":x,y"); errors.Is(err, ErrAbsent) {
		t.Errorf("a partly missing row passed for an absent one: %v", err)
	}
}
