package formats

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	schema "github.com/parquet-go/parquet-go/format"
)

type listed struct {
	ID     int64     `parquet:"id"`
	Values []float32 `parquet:"v,list"`
}

func folderOf(t *testing.T, files map[string][]byte) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestAFolderGivesItsPartsInNaturalOrder(t *testing.T) {
	files := map[string][]byte{"_SUCCESS": nil, ".part-2.parquet.crc": {1}, "_metadata": []byte("PAR1"), "README.md": {1}, "part-0.parquet": parquetOf[listed](t)}
	names := []string{"part-2.parquet", "part-10.snappy.parquet", "part-11", "year=9/a.parquet", "year=10/a.parquet"}
	for i, name := range names {
		files[name] = parquetOf(t, listed{int64(i), grid('f').Row(i)})
	}
	folder := folderOf(t, files)
	wantRows(t, folder, grid('f'))
	wantRows(t, folder+":v", grid('f'))
	wantIDs(t, folder+":id", 0, 1, 2, 3, 4)
	wantKeys(t, folder+"/:id", "0", "1", "2", "3", "4")
	want := []string{filepath.Join(folder, "part-0.parquet")}
	for _, name := range names {
		want = append(want, filepath.Join(folder, name))
	}
	if got, err := Files(folder + ":v"); !slices.Equal(got, want) || Path(folder+":v") != folder {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := Files(tensors + ":f32"); !slices.Equal(got, []string{tensors}) {
		t.Errorf("got %v, %v", got, err)
	}
	gap := parquetOf(t, listed{})
	wantOptional(t, folderOf(t, map[string][]byte{"1.parquet": gap, "2.parquet": parquetOf(t, listed{1, []float32{1.5, 2}})}), 2, nan, nan, 1.5, 2)
}

func TestPartsThatDisagreeOrAreMissingAreNamed(t *testing.T) {
	one, two := parquetOf(t, listed{1, []float32{1}}), parquetOf(t, listed{1, []float32{1, 2}})
	for want, files := range map[string]map[string][]byte{
		`part "b.parquet": column "v" has 2 values a row, but 1 in part "a.parquet"`: {"a.parquet": one, "b.parquet": two},
		`gives the columns "embedding", but part "a.parquet"`:                        {"a.parquet": one, "b.parquet": content(t, "testdata/parquet/f_plain.parquet")},
		`part "b.parquet": is not a whole`:                                           {"a.parquet": one, "b.parquet": one[:100]},
		"1 of the 2 parts":                                                           {"train-00000-of-00002.parquet": one},
		"two sets":                                                                   {"train-00000-of-00001.parquet": one, "test-00000-of-00001.parquet": one},
		"Delta table":                                                                {"a.parquet": one, "_delta_log/0.json": nil},
		`in the folder "old"`:                                                        {"a.parquet": one, "old/a.parquet": one},
	} {
		wantRefusal(t, folderOf(t, files), want)
	}
}

// legacyLZ4 writes Hadoop's frames of a given size, or bare blocks if that is 0.
type legacyLZ4 struct {
	compress.Codec
	frame int
}

func (legacyLZ4) CompressionCodec() schema.CompressionCodec { return schema.Lz4 }

func (c legacyLZ4) Encode(dst, src []byte) ([]byte, error) {
	if c.frame == 0 {
		return c.Codec.Encode(dst, src)
	}
	dst = dst[:0]
	for frame := range slices.Chunk(src, c.frame) {
		dst = binary.BigEndian.AppendUint32(dst, uint32(len(frame)))
		for block := range slices.Chunk(frame, c.frame/2) {
			packed, err := c.Codec.Encode(nil, block)
			if err != nil {
				return nil, err
			}
			dst = append(binary.BigEndian.AppendUint32(dst, uint32(len(packed))), packed...)
		}
	}
	return dst, nil
}

func TestLegacyLZ4IsReadInFramesOrBare(t *testing.T) {
	for _, frame := range []int{0, 600} {
		for version := 1; version <= 2; version++ {
			file, want := encodedParquet(t, 1000, parquet.Compression(legacyLZ4{&parquet.Lz4Raw, frame}),
				parquet.DataPageVersion(version), parquet.PageBufferSize(2000), parquet.MaxRowsPerRowGroup(700))
			wantRows(t, write(t, fmt.Sprint(frame, version, ".parquet"), file)+":listed..fixed", want)
		}
	}
	v := randomVectors(6000, 100) // several batches
	var rows []listed
	for row := range slices.Chunk(v.Data, v.Dim) {
		rows = append(rows, listed{Values: row})
	}
	var file bytes.Buffer
	if err := parquet.Write(&file, rows, parquet.Compression(legacyLZ4{&parquet.Lz4Raw, 1 << 16})); err != nil {
		t.Fatal(err)
	}
	if got, err := readBytes("a.parquet", "v", file.Bytes()); err != nil || !slices.Equal(got.Data, v.Data) {
		t.Errorf("wrong rows, or %v", err)
	}
}

// numberedParts writes parts whose one id is their place among the names.
func numberedParts(t *testing.T, names ...string) (folder string, ids []uint64) {
	t.Helper()
	files := map[string][]byte{}
	for i, name := range names {
		files[name], ids = parquetOf(t, listed{int64(i), []float32{1}}), append(ids, uint64(i))
	}
	return folderOf(t, files), ids
}

func TestPartsComeInTheOrderThatTheirWriterCounted(t *testing.T) {
	for _, form := range []string{
		"%08x.parquet", "%x.parquet", "part-%04X.parquet", "data%03x.parquet", "shard%x.pq", "table%d.parquet",
		"part-%05d-3fa1-c000.zstd.parquet", "%06d_0", "data_%d.pqt", "g=%d/0.parquet",
	} {
		var names []string
		for i := range 35 {
			names = append(names, fmt.Sprintf(form, i))
		}
		folder, ids := numberedParts(t, names...)
		wantIDs(t, folder+":id", ids...)
	}
	folder, ids := numberedParts(t, "a1.parquet", "a2.PARQUET", "a10.parquet.gzip", "b1.pqt", "b2")
	wantIDs(t, folder+":id", ids...)
	wantRefusal(t, folderOf(t, map[string][]byte{"0.parquet": parquetOf(t, listed{}), "1.part": {1}}), `part "1.part"`)
}

func TestSplitsAreNotJoined(t *testing.T) {
	for _, pair := range []string{
		"train.parquet test.parquet", "trainData.parquet testData.parquet", "trainset.pq testset.pq", "sift_base.parquet sift_query.parquet",
		"docs.parquet queries.parquet", "split=train/0.parquet split=dev/0.parquet",
	} {
		folder, _ := numberedParts(t, strings.Fields(pair)...)
		wantRefusal(t, folder, "two sets")
		wantRefusal(t, folder+"/**", "two sets")
	}
}

func TestAPatternChoosesParts(t *testing.T) {
	folder, _ := numberedParts(t, "a/test-0.parquet", "a/train-2.parquet", "a/train-10.parquet", "a/z/train-0.parquet", "b/train-1.parquet")
	wantIDs(t, folder+"/a/train-*.parquet:id", 1, 2)
	wantIDs(t, folder+"/?/train-[12].parquet:id", 1, 4)
	wantIDs(t, folder+"/**/train*:id", 1, 2, 3, 4)
	if _, err := Read(folder + "/a/dev-*.parquet:v"); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a pattern without a match gave %v", err)
	}
	lines := strings.SplitAfter(gridLines("%g,%g,%g"), "\n")
	tables := folderOf(t, map[string][]byte{"9.csv": []byte("x,y,z\n" + lines[0]), "10.csv": []byte("x,y,z\n" + strings.Join(lines[1:], ""))})
	wantRows(t, tables+"/*.csv", grid('f'))
}
