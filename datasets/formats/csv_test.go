package formats

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/hvq/hvq/deg"
)

// towns is what each of sameTables holds.
var towns = deg.Vectors{Dim: 2, Data: []float32{2.35, 48.85, -0.125, 51.5, 13, 52.52}}

const townsCSV = "lon,lat\n2.35,48.85\n-0.125,51.5\n13,52.52\n"

func utf16Text(text string) string {
	encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return encoded
}

var sameTables = []struct{ name, text, selector string }{
	{"header", townsCSV, ""},
	{"no header", townsCSV[8:], ""},
	{"byte-order mark", "\uFEFF" + townsCSV, "lon,lat"},
	{"byte-order mark on a number", "\uFEFF" + townsCSV[8:], ""},
	{"UTF-16 with tabs", utf16Text(strings.ReplaceAll(townsCSV, ",", "\t")), "lon,lat"},
	{"CRLF", strings.ReplaceAll(townsCSV, "\n", "\r\n"), ""},
	{"CR", strings.ReplaceAll(townsCSV, "\n", "\r"), ""},
	{"no last line end", strings.TrimSpace(townsCSV), ""},
	{"title", "Towns of Europe\n\n" + townsCSV, ""},
	{"padded title", "Towns 2024,\n,\n" + townsCSV, "lon,lat"},
	{"title without header", "Towns\n" + townsCSV[8:], ""},
	{"comments", "# made with seed 1,2\n" + townsCSV + "# the end\n", ""},
	{"blank rows", "\nlon,lat\n\n2.35,48.85\n,\n-0.125,51.5\n  \n13,52.52\n\n", ""},
	{"decimal commas", "lon;lat\n2,35;48,85\n-0,125;51,5\n13;52,52\n", ""},
	{"decimal commas without header", "2,35;48,85\n-0,125;51,5\n13;52,52\n", ""},
	{"quoted decimal commas", "lon,lat\n\"2,35\",\"48,85\"\n\"-0,125\",\"51,5\"\n13,\"52,52\"\n", ""},
	{"stated separator", "sep=;\n" + strings.ReplaceAll(townsCSV, ",", ";"), ""},
	{"bars", strings.ReplaceAll(townsCSV, ",", "|"), ""},
	{"aligned", "  lon    lat\n 2.35  48.85\n−0.125 51.5\n 1.3e1 52.52\n", ""},
	{"spaces and trailing commas", "lon, lat,\n2.35 , 48.85,\n-0.125, \"51.5\",\n+13, 52.52,\n", "LON, Lat"},
	{"pandas' index", ",lon,lat\n0,2.35,48.85\n1,-0.125,51.5\n2,13,52.52\n", ""},
	{"pandas' index saved twice", ",Unnamed: 0,lon,lat\n0,9,2.35,48.85\n1,4,-0.125,51.5\n2,7,13,52.52\n", ""},
	{"pandas' index and numbered columns", ",0,1\n0,2.35,48.85\n1,-0.125,51.5\n2,13,52.52\n", ""},
	{"numbered columns chosen", "0,1" + townsCSV[7:], "0..1"},
	{"numbered columns after a name", "id,0,1\n5,2.35,48.85\n6,-0.125,51.5\n7,13,52.52\n", "#2,#3"},
	{"text columns", "name,lat,lon\n\"Paris, \"\"FR\"\"\",48.85,2.35\n\"Lon\ndon\",51.5,-0.125\n# K\xf6ln,52.52,13\n", "lon,lat"},
	{"labels that start like comments", "name,lon,lat\n# 1,2.35,48.85\n# 2,-0.125,51.5\n# 3,13,52.52\n", "lon,lat"},
	{"bare quotes between tabs", "name\tlon\tlat\n5\" disk\t2.35\t48.85\n\t-0.125\t51.5\nc\t13\t52.52\n", "lon..lat"},
	{"positions", "Paris,2.35,48.85\nLondon,-0.125,51.5\nBerlin,13,52.52\n", "#2..#3"},
	{"lists", "name,at\na,\"[2.35, 48.85]\"\nb,\"[-0.125\n  51.5 ]\"\nc,\"[13,52.52]\"\n", "at"},
	{"bars inside a cell", "id,tags,lon,lat\n1,12|45|7,2.35,48.85\n2,3|9|11,-0.125,51.5\n3,1|2|3,13,52.52\n", "lon,lat"},
	{"semicolons inside a cell", "tags,lon,lat\n12;45,2.35,48.85\n3;9;4,-0.125,51.5\n1;2,13,52.52\n", "#2,#3"},
	{"bars inside a cell without header", "1,2|3|4|5|6|7,2.35,48.85\n2,2|3|4|5|6|7,-0.125,51.5\n3,2|3|4|5|6|7,13,52.52\n", "#3,#4"},
	{"bars inside the last row alone", "a,2.35,48.85\nb,-0.125,51.5\n1|2|c,13,52.52\n", "#2,#3"},
	{"semicolons inside a cell between bars", "tags|lon|lat\n1;2|2.35|48.85\n3;4|-0.125|51.5\n5;6|13|52.52\n", "lon,lat"},
	{"commas inside a cell between semicolons", "1,2,3;2,35;48,85\n4,5,6;-0,125;51,5\n7,8,9;13,0;52,52\n", "#2,#3"},
	{"bars inside a cell between spaces", "lon lat tags\n2.35 48.85 1|2\n-0.125 51.5 3|4\n13 52.52 5|6\n", "lon,lat"},
	{"tabs inside a cell", "note,lon,lat\n1\t2,2.35,48.85\n3\t4,-0.125,51.5\n5\t6,13,52.52\n", "lon,lat"},
	{"columns numbered from one chosen", "1,2" + townsCSV[7:], "1..2"},
	{"years chosen", "name,2019,2024\na,2.35,48.85\nb,-0.125,51.5\nc,13,52.52\n", "2019,2024"},
	{"an index and columns numbered from one", "\"\",\"1\",\"2\"\n\"1\",2.35,48.85\n\"2\",-0.125,51.5\n\"3\",13,52.52\n", ""},
	{"columns numbered from one after a name", "id,1,2\n5,2.35,48.85\n6,-0.125,51.5\n7,13,52.52\n", "#2,#3"},
	{"wrapped arrays alone", "at\n\"[ 2.35\n 48.85]\"\n\"[-0.125\n 51.5]\"\n\"[13.\n 52.52]\"\n", ""},
	{"some wrapped arrays without header", "\"[ 2.35\r\n 48.85]\"\r\n\"[-0.125\r\n 51.5]\"\r\n[13. 52.52]\r\n", ""},
	{"wrapped arrays under pandas' 0", "0\n\"[ 2.35\n 48.85]\"\n\"[-0.125\n 51.5]\"\n\"[13.\n 52.52]\"\n", ""},
	{"wrapped arrays beside pandas' index", ",0\n0,\"[ 2.35\n 48.85]\"\n1,\"[-0.125\n 51.5]\"\n2,\"[13.\n 52.52]\"\n", ""},
	{"quoted labels between spaces", "\"name\" \"lon\" \"lat\"\n\"Le Mans\" 2.35 48.85\n\"a \"\"b\"\"\" -0.125 51.5\n\"\" 13 \"52.52\"\n", "lon,lat"},
	{"NumPy's comments", "# 3 2\n# lon lat\n2.35 48.85\n# 1\n-0.125 51.5\n13 52.52\n", "lon,lat"},
	{"a lone column of lists", "\"at, deg\"\n\"[2.35, 48.85]\"\n\"[-0.125, 51.5]\"\n\"[13, 52.52]\"\n", "at, deg"},
}

func TestTablesAsPeopleSaveThemGiveTheSameRows(t *testing.T) {
	for _, c := range sameTables {
		t.Run(c.name, func(t *testing.T) { wantRows(t, write(t, "a.csv", c.text)+":"+c.selector, towns) })
	}
}

func TestAmbiguousOrFaultyTablesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range []struct{ name, text, selector, want string }{
		{"empty", "", "", "no vectors"},
		{"header alone", "lon,lat\n", "", "no vectors"},
		{"words alone", "a,b\nc,d\ne,f\n", "", "no plain numbers"},
		{"index without header", "0,2.35,48.85\n1,-0.125,51.5\n", "", "column #1 looks like an index"},
		{"shuffled index without header", "17,2.35,48.85\n4,-0.125,51.5\n", "", "column #1 looks like an index"},
		{"id column", "lon,lat,id\n2.35,48.85,9\n", "", `column "id" looks like an index`},
		{"row names without a name", "lon,lat\n1,2.35,48.85\n2,-0.125,51.5\n", "lon,lat", "line 1 has 2 names but line 2 has 3 cells"},
		{"numbered columns or a row", "0,1\n2.35,48.85\n", "", "line 1 counts 0, 1"},
		{"columns numbered from one", "1,2,3,4\n0.3,0.8,0.3,-1.3\n", "", "choose its columns as FILE:1..4"},
		{"years", "name,2019,2020\na,0.5,1.5\n", "#2,#3", "choose its columns as FILE:2019..2020"},
		{"wavelengths", "400 450 500\n0.5 0.1 0.7\n", "", "may be a header"},
		{"unevenly rising names", "1,2,4,8\n0.5,0.1,0.7,0.2\n", "", "may be a header"},
		{"numbered columns above whole numbers", "1,2,3,4,5,6,7,8\n0,0,9,255,3,0,0,1\n", "", "may be a header"},
		{"names with fractions", "0.5,1.0,1.5,2.0,2.5,3.0,3.5,4.0\n0,0,9,2.5,3,0,0,1\n", "", "may be a header"},
		{"a position without its hash", "1,25\n2,35\n", "1", "from #1 to #2"},
		{"an empty first cell", ",5\n3,4\n", "", "line 1, column #1 is empty"},
		{"two delimiters with points", "0.5,1.5,2.5;7;8\n", "#2", "may end at ';' or at ','"},
		{"two delimiters alike", "1,2,3|5|7\n4,5,6|8|9\n", "#2", "may end at '|' or at ','"},
		{"text column", "name,lon\nParis,2.35\n", "", `column "name" holds no plain numbers`},
		{"unquoted decimal commas", "lon,lat\n2,35,48,85\n", "", "2 names but line 2 has 4 cells"},
		{"one column of decimal commas", "depth\n2,35\n7,5\n", "", "use decimal points"},
		{"thousands or decimals", "x\ty\n1,234\t5\n", "", "decimals or thousands"},
		{"thousands or decimals between semicolons", "x;y\n1.200;7\n", "", "decimals or thousands"},
		{"two decimal marks", "x;y\n1,5;2\n1.234;3\n", "", `line 2 has "1,5" but line 3 has "1.234"`},
		{"thousands", "x;y\n1,5;2\n1.234,5;3\n", "", "thousands separators"},
		{"empty cell", "lon,lat\n1.5,2\n3,\n", "", `line 3, column "lat" is empty`},
		{"empty first row", "name,lon,lat\nParis,,\nBerlin,13,52.52\n", "lon,lat", `line 2, column "lon" is empty`},
		{"missing values in place of a header", "NA,NA\n1.5,2\n", "", `line 1, column #1 has "NA"`},
		{"spreadsheet error", "x\n1.5\n#N/A\n", "", `line 3 has "#N/A"`},
		{"NaN", "lon,lat\n1.5,2\n\nnan,4\n", "", `line 4, column "lon" is NaN`},
		{"huge", "lon,lat\n1.5,1e999\n", "", `line 2, column "lat" is infinite`},
		{"short row", "1.5,2\n3,4\n5\n", "", `line 3 (starting with "5") is 1 wide`},
		{"long row", "1.5,2\r\n3,4,5\r\n", "", "is 3 wide"},
		{"total", "name,x\nTotal,1\nb,2\nTotal,3\n", "x", "line 4 ends the table"},
		{"ragged list", "v\n\"[1, 2]\"\n\"[1, 2, 3]\"\n", "", "line 3 has 3 values"},
		{"shortened list", "v\n[1 2 ... 8 9]\n", "v", `has "..."`},
		{"unclosed quote", "name,x\na,1\n\"b,2\nc,3\n", "x", "line 3 has a stray or unclosed quote"},
		{"unclosed quote between tabs", "name\tx\na\t1\n\"b\t2\nc\"\t3\n", "x", "line 3 has a stray or unclosed quote"},
		{"unknown column", townsCSV, "lng,lat", `no column "lng"; its columns are "lon", "lat"`},
		{"repeated name", "x,x\n1.5,2\n", "x", `2 columns named "x"`},
		{"name without header", townsCSV[8:], "lon", "from #1 to #2"},
		{"position past the end", townsCSV, "#3", "from #1 to #2"},
		{"reversed range", townsCSV, "lat..lon", "swap"},
		{"too wide", strings.Repeat("0.5,", deg.MaxDim) + "1\n", "", "dimension must be"},
	} {
		t.Run(c.name, func(t *testing.T) { wantRefusal(t, write(t, "a.csv", c.text)+":"+c.selector, c.want) })
	}
}

func TestRowsThatHappenToRiseAreRows(t *testing.T) {
	for _, text := range []string{"1,2\n3,4\n", "1,2,3\n4,5,6\n", "1,2,3\n9,0,4\n", "13,52\n2.35,48.85\n", "0.1,0.2,0.3\n0.7,0.1,0.5\n", "0,0,0,0\n0.5,0.1,0.7,0.2\n"} {
		if v, err := readBytes("a.csv", "", []byte(text)); err != nil || v.Len() != 2 {
			t.Errorf("%q gave %v, %v", text, v, err)
		}
	}
}

func TestAnyWordMayLabelAVector(t *testing.T) {
	words := []string{"#", `"`, "#tag", "##", ",", ";", "|", "1,000", "1;2", "1990", "'", `""`, "[", "]", "nan", "...", "\u00a0"}
	for delimiter, words := range map[string][]string{"\t": words, " ": slices.Concat(words, []string{`"no`, `no"`, `"""`, `"a"b`})} {
		for _, word := range words {
			for at := range towns.Len() {
				rows := []string{"the 2.35 48.85", "of -0.125 51.5", "and 13 52.52"}
				_, values, _ := strings.Cut(rows[at], " ")
				rows[at] = word + " " + values
				for _, top := range []string{"", "word x y\n", "# made by hand\n", map[string]string{" ": "3 2\n"}[delimiter]} {
					text := top + strings.Join(rows, "\n")
					text = strings.ReplaceAll(strings.ReplaceAll(text, " ", delimiter), "#\tmade\tby\t", "# made by ")
					if got, err := readBytes("a.txt", "#2..#3", []byte(text)); err != nil || !slices.Equal(got.Data, towns.Data) {
						t.Errorf("%q gave %v, %v", text, got.Data, err)
					}
				}
			}
		}
	}
}

func TestAnOverlongLineIsRefusedInLittleMemory(t *testing.T) {
	for _, c := range []struct {
		head, unit string
		megabytes  int
		want       string
	}{
		{"", "0.5,", 2, "line 1 has more than 262144 cells"},
		{"x y\n1 2\n", "1 ", 1, "line 3 has more than 262144 cells"},
		{strings.Repeat("1\t2.5\n", 200), "1\t", 500, "line 201 has more than 262144 cells"},
		{strings.Repeat("1\t2.5\n", 200), "1111", 500, "line 201 is longer than 16 MiB"},
		{strings.Repeat("1,2.5\n", 200) + `"`, "1,2\n", 500, "line 201 has a stray or unclosed quote"},
	} {
		text := slices.Concat(gzipped(t, []byte(c.head)), slices.Repeat(gzipped(t, bytes.Repeat([]byte(c.unit), 1<<20/len(c.unit))), c.megabytes))
		path := write(t, "a.csv.gz", text)
		if n := allocated(func() { wantRefusal(t, path, c.want) }); n > 200<<20 {
			t.Errorf("%s: allocated %d bytes", c.want, n)
		}
	}
	wantRefusal(t, write(t, "a.csv", "["+strings.Repeat("1 ", deg.MaxDim+1)+"]"), "dimension must be")
}

func TestOneLongListDoesNotSizeTheMatrix(t *testing.T) {
	path := write(t, "a.tsv", "v\tw\n["+strings.Repeat("1,", 50_000)+"]\t1\n"+strings.Repeat("[1]\t1\n", 2000))
	if n := allocated(func() { wantRefusal(t, path+":v", "line 3 has 1 values") }); n > 100<<20 {
		t.Errorf("allocated %d bytes", n)
	}
}

func TestLongTablesAreEstimatedByProbeAndCountedByRead(t *testing.T) {
	v := randomVectors(1<<17, 2)
	var text bytes.Buffer
	for row := range slices.Chunk(v.Data, 2) {
		fmt.Fprintf(&text, "%g,%g\r\n", row[0], row[1])
	}
	path := write(t, "a.csv", text.Bytes())
	if got, err := Read(path); err != nil || !slices.Equal(got.Data, v.Data) {
		t.Errorf("wrong rows, or %v", err)
	}
	shape, err := Probe(path)
	if err != nil || !shape.Estimated || math.Abs(float64(shape.Rows)/float64(v.Len())-1) > 0.1 {
		t.Errorf("Probe = %+v, %v; want an estimate of %d rows", shape, err, v.Len())
	}
}

func TestAnyTableFromACSVWriterReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, dim := rapid.IntRange(1, 5).Draw(t, "rows"), rapid.IntRange(1, 4).Draw(t, "dim")
		values := rapid.SliceOfN(rapid.Float32Range(-1e15, 1e15), rows*dim, rows*dim).Draw(t, "values")
		var text bytes.Buffer
		w := csv.NewWriter(&text)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter"), rapid.Bool().Draw(t, "crlf")
		mark := "."
		if w.Comma == ';' && rapid.Bool().Draw(t, "decimal comma") {
			mark = ","
		}
		records := [][]string{[]string{"label", "v0", "v1", "v2", "v3"}[:1+dim]}
		for row := range slices.Chunk(values, dim) {
			cells := []string{rapid.StringMatching(`[a-c1é ,;|"#\n]{0,6}`).Draw(t, "label")}
			for _, x := range row {
				cells = append(cells, strings.Replace(strconv.FormatFloat(float64(x), 'e', -1, 32), ".", mark, 1))
			}
			records = append(records, cells)
		}
		if err := w.WriteAll(records); err != nil {
			t.Fatal(err)
		}
		got, err := readBytes("a.csv", fmt.Sprint("v0..v", dim-1), text.Bytes())
		if err != nil || got.Dim != dim || !slices.Equal(got.Data, values) {
			t.Fatalf("%q gave %v, %v", &text, got, err)
		}
	})
}

func TestARowThatStartsWithAHashIsARowForVectorsAndKeysAlike(t *testing.T) {
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		for at := range 3 {
			for _, last := range []string{"", "x"} {
				labels := []string{"a", "b", "c"}
				labels[at] = "# Setup"
				text := fmt.Sprintf("text,v,note\n%s,[2.35 48.85],%[4]s\n%[2]s,[-0.125 51.5],%[4]s\n%[3]s,[13 52.52],%[4]s\n,,\n,,\n", labels[0], labels[1], labels[2], last)
				path := write(t, "a.csv", strings.ReplaceAll(text, ",", delimiter))
				wantRows(t, path+":v", towns)
				wantKeys(t, path+":text", labels...)
			}
		}
	}
}
