package formats

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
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
