package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	schema "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

const (
	// maxPageHeader leaves room for statistics, which are a few bytes for numbers.
	maxPageHeader = 1 << 12
	// A page may unpack to pageAllowance plus maxPageRatio times its size, in bytes or in values.
	// The allowance is for runs of one value, which take next to no space.
	pageAllowance = 1 << 25
	maxPageRatio  = 1 << 10
)

// checkFooter decodes the footer once with a guard, because parquet-go allocates a list in it at
// whatever length it claims.
func checkFooter(src *source) error {
	var tail [8]byte // the footer's length and the signature
	end := src.size - int64(len(tail))
	if _, err := src.file.ReadAt(tail[:], end); err != nil || string(tail[4:]) != "PAR1" {
		return errors.New("it is cut short, encrypted or of another format")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > end {
		return fmt.Errorf("the footer claims %d bytes", length)
	}
	footer := make([]byte, length)
	if _, err := src.file.ReadAt(footer, end-length); err != nil {
		return err
	}
	r := &boundedLists{thriftReader: new(thrift.CompactProtocol).NewReaderFromBytes(footer), left: length}
	return thrift.NewDecoder(r).Decode(new(schema.FileMetaData))
}

// thriftReader can be embedded without hiding its method named Reader.
type thriftReader = thrift.Reader

// boundedLists refuses more list items than there are bytes, as each takes one at least.
type boundedLists struct {
	thriftReader
	left int64
}

func (b *boundedLists) ReadList() (thrift.List, error) {
	list, err := b.thriftReader.ReadList()
	if b.left -= int64(list.Size); b.left < 0 {
		return thrift.List{}, fmt.Errorf("the footer claims a list of %d items", list.Size)
	}
	return list, err
}

// checkPages walks the page headers of a column chunk, because parquet-go allocates whatever
// they claim before it reads the page.
func checkPages(src *source, chunk *schema.ColumnMetaData) error {
	at := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		at = chunk.DictionaryPageOffset
	}
	if at < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > src.size-at {
		return fmt.Errorf("a column claims %d bytes at offset %d", chunk.TotalCompressedSize, at)
	}
	window := make([]byte, maxPageHeader)
	for end := at + chunk.TotalCompressedSize; at < end; {
		n, err := src.file.ReadAt(window[:min(maxPageHeader, end-at)], at)
		if n == 0 {
			return err
		}
		var page schema.PageHeader
		r := new(thrift.CompactProtocol).NewReaderFromBytes(window[:n])
		if err := thrift.NewDecoder(r).Decode(&page); err != nil {
			return fmt.Errorf("page header at offset %d: %w", at, err)
		}
		at += int64(r.BytesRead())
		stored := int64(page.CompressedPageSize)
		unpacked := max(page.UncompressedPageSize, page.DataPageHeader.V.NumValues,
			page.DataPageHeaderV2.V.NumValues, page.DictionaryPageHeader.V.NumValues)
		if stored < 0 || stored > end-at || int64(unpacked) > pageAllowance+maxPageRatio*stored {
			return fmt.Errorf("the page at offset %d claims %d bytes that unpack to %d", at, stored, unpacked)
		}
		if err := checkPacking(io.NewSectionReader(src.file, at, stored), &page, chunk.Codec); err != nil {
			return fmt.Errorf("the page at offset %d: %w", at, err)
		}
		at += stored
	}
	return nil
}

// checkPacking holds a compressed page to the size in its header. Snappy and Zstandard state a size
// of their own that is allocated unchecked, and parquet-go answers a damaged LZ4 block by doubling
// its buffer until memory runs out.
func checkPacking(body *io.SectionReader, page *schema.PageHeader, codec schema.CompressionCodec) error {
	v2 := &page.DataPageHeaderV2.V
	levels := int64(v2.RepetitionLevelsByteLength) + int64(v2.DefinitionLevelsByteLength) // never compressed
	length, want := body.Size()-levels, int64(page.UncompressedPageSize)-levels
	switch {
	case levels < 0 || length < 0 || want < 0:
		return errors.New("its sizes disagree")
	case length == 0 || codec == schema.Uncompressed || v2.IsCompressed.Valid && !v2.IsCompressed.V:
		return nil
	case codec != schema.Lz4Raw:
		length = min(length, zstd.HeaderMaxSize)
	}
	packed := make([]byte, length)
	if _, err := body.ReadAt(packed, levels); err != nil {
		return err
	}
	var stated uint64
	var frame zstd.Header
	switch {
	case codec == schema.Lz4Raw:
		_, err := lz4.UncompressBlock(packed, make([]byte, want))
		return err
	case codec == schema.Snappy:
		stated, _ = binary.Uvarint(packed)
	case codec == schema.Zstd && frame.Decode(packed) == nil:
		stated = frame.FrameContentSize
	}
	if stated > uint64(want) {
		return fmt.Errorf("it unpacks to %d bytes instead of %d", stated, want)
	}
	return nil
}
