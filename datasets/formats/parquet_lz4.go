package formats

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	schema "github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// parquet-go lacks the legacy LZ4 codec and takes no codec from outside. Such pages are unpacked here,
// and handed to it as small uncompressed files.

const (
	parquetMagic = "PAR1"
	// legacyBatchBytes is the size of such a file, but for its dictionary and its last page.
	legacyBatchBytes = 1 << 20
)

// unpackLegacyLZ4 takes Hadoop's frames, or else the bare block that other writers put under the same codec.
func unpackLegacyLZ4(room, packed []byte) ([]byte, error) {
	if n, ok := unpackHadoopLZ4(room, packed); ok {
		return room[:n], nil
	}
	n, err := lz4.UncompressBlock(packed, room)
	return room[:max(0, n)], err
}

// unpackHadoopLZ4 reads frames: the unpacked size, then blocks that each follow their own size, all big-endian.
func unpackHadoopLZ4(room, packed []byte) (n int, ok bool) {
	size := func() int64 {
		if len(packed) < 4 {
			return 1 << 40
		}
		x := binary.BigEndian.Uint32(packed)
		packed = packed[4:]
		return int64(x)
	}
	for len(packed) > 0 {
		end := int64(n) + size()
		if end > int64(len(room)) {
			return 0, false
		}
		for int64(n) < end {
			stored := size()
			if stored > int64(len(packed)) {
				return 0, false
			}
			got, err := lz4.UncompressBlock(packed[:stored], room[n:end])
			if err != nil {
				return 0, false
			}
			n, packed = n+got, packed[stored:]
		}
	}
	return n, true
}

func (c *parquetColumn) usesCodec(codec schema.CompressionCodec) bool {
	return slices.ContainsFunc(c.file.Metadata().RowGroups, func(group schema.RowGroup) bool {
		return group.Columns[c.leaf.Index()].MetaData.Codec == codec
	})
}

// scanLegacy is scanPages for a column with legacy LZ4.
func (c *parquetColumn) scanLegacy(visit func([]parquet.Value) error) error {
	checker := pageChecker{leaf: c.leaf}
	var file, body []byte
	for _, group := range c.file.Metadata().RowGroups {
		chunk := &group.Columns[c.leaf.Index()].MetaData
		file = append(file[:0], parquetMagic...)
		dataStart := len(file) // past the dictionary, which every file needs
		var visitErr error
		err := walkPages(c.src, chunk, func(page *schema.PageHeader, at int64) (err error) {
			body = slices.Grow(body[:0], int(page.CompressedPageSize))[:page.CompressedPageSize]
			if _, err := c.src.file.ReadAt(body, at); err != nil {
				return err
			}
			if file, err = checker.appendUnpacked(file, *page, chunk.Codec, body); page.Type == schema.DictionaryPage {
				dataStart = len(file)
			} else if err == nil && len(file)-dataStart > legacyBatchBytes {
				file, visitErr = file[:dataStart], c.scanUnpacked(file, dataStart, group, visit)
			}
			return errors.Join(err, visitErr)
		})
		if err != nil && visitErr == nil {
			return damagedParquet(err)
		}
		if visitErr == nil && len(file) > dataStart {
			visitErr = c.scanUnpacked(file, dataStart, group, visit)
		}
		if visitErr != nil {
			return visitErr
		}
	}
	return nil
}

// appendUnpacked appends a page as it would be stored without compression.
func (p *pageChecker) appendUnpacked(file []byte, page schema.PageHeader, codec schema.CompressionCodec, body []byte) ([]byte, error) {
	if page.CRC != 0 && uint32(page.CRC) != crc32.ChecksumIEEE(body) {
		return nil, errors.New("its checksum is wrong")
	}
	levels := 0
	if v2 := page.DataPageHeaderV2.V; page.Type == schema.DataPageV2 {
		if levels = int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength); v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = schema.Uncompressed
		}
	}
	values, err := p.unpack(codec, body[levels:], int(page.UncompressedPageSize)-levels)
	if err != nil {
		return nil, err
	}
	page.CompressedPageSize, page.CRC = int32(levels+len(values)), 0
	header, err := thrift.Marshal(new(thrift.CompactProtocol), &page)
	return append(append(append(file, header...), body[:levels]...), values...), err
}

// scanUnpacked gives the pages in file a footer, and reads them.
func (c *parquetColumn) scanUnpacked(file []byte, dataStart int, group schema.RowGroup, visit func([]parquet.Value) error) error {
	group.Columns = slices.Clone(group.Columns)
	chunk := &group.Columns[c.leaf.Index()].MetaData
	chunk.Codec, chunk.TotalCompressedSize = schema.Uncompressed, int64(len(file)-len(parquetMagic))
	if chunk.DictionaryPageOffset, chunk.DataPageOffset = 0, int64(dataStart); dataStart > len(parquetMagic) {
		chunk.DictionaryPageOffset = int64(len(parquetMagic))
	}
	group.Ordinal = 0
	footer, err := thrift.Marshal(new(thrift.CompactProtocol),
		&schema.FileMetaData{Version: 1, Schema: c.file.Metadata().Schema, NumRows: group.NumRows, RowGroups: []schema.RowGroup{group}})
	if err != nil {
		return damagedParquet(err)
	}
	file = append(binary.LittleEndian.AppendUint32(append(file, footer...), uint32(len(footer))), parquetMagic...)
	plain, err := parquet.OpenFile(bytes.NewReader(file), int64(len(file)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return damagedParquet(err)
	}
	return scanPages(plain.RowGroups()[0].ColumnChunks()[c.leaf.Index()].Pages(), visit)
}
