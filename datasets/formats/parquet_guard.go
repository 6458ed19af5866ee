package formats

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	schema "github.com/parquet-go/parquet-go/format"
)

const (
	// maxPageHeader leaves room for statistics, which hold up to four whole strings.
	maxPageHeader = 1 << 15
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

// checkRowCount holds the footer's number of rows to that of its row groups.
func checkRowCount(footer *schema.FileMetaData) error {
	var rows int64
	for _, group := range footer.RowGroups {
		rows += group.NumRows
	}
	if rows != footer.NumRows {
		return rowCountError(footer.NumRows, rows)
	}
	return nil
}

func rowCountError(claimed, found int64) error {
	return damagedParquet(fmt.Errorf("the footer claims %d rows, but there are %d", claimed, found))
}

// checkPages checks the pages of a column before parquet-go reads them: all their headers, and
// their content until more than the given number of values has been seen.
func (c *parquetColumn) checkPages(values int64) error {
	checker := pageChecker{leaf: c.leaf}
	var body []byte
	for _, group := range c.file.Metadata().RowGroups {
		chunk := &group.Columns[c.leaf.Index()].MetaData
		err := walkPages(c.src, chunk, func(page *schema.PageHeader, at int64) error {
			if values < 0 {
				return nil
			}
			values -= valuesIn(page)
			body = slices.Grow(body[:0], int(page.CompressedPageSize))[:page.CompressedPageSize]
			if _, err := c.src.file.ReadAt(body, at); err != nil {
				return err
			}
			return checker.check(page, chunk.Codec, body)
		})
		if err != nil {
			return damagedParquet(err)
		}
	}
	return nil
}

// valuesIn is 0 for a dictionary.
func valuesIn(page *schema.PageHeader) int64 {
	return int64(max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues))
}

// walkPages visits the pages of a column chunk, each with the offset of its content, as long as the
// sizes in their headers are credible.
func walkPages(src *source, chunk *schema.ColumnMetaData, visit func(page *schema.PageHeader, at int64) error) error {
	at := cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset)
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
		if err = checkPageHeader(&page, end-at, chunk.NumValues); err == nil {
			err = visit(&page, at)
		}
		if err != nil {
			return fmt.Errorf("the page at offset %d: %w", at, err)
		}
		at += int64(page.CompressedPageSize)
	}
	return nil
}

func checkPageHeader(page *schema.PageHeader, bytesLeft, chunkValues int64) error {
	stored, entries := int64(page.CompressedPageSize), page.DictionaryPageHeader.V.NumValues
	unpacked := max(int64(page.UncompressedPageSize), valuesIn(page), int64(entries))
	switch {
	case stored < 0 || stored > bytesLeft || unpacked > pageAllowance+maxPageRatio*stored:
		return fmt.Errorf("it claims %d bytes that unpack to %d", stored, unpacked)
	case valuesIn(page) > chunkValues:
		return fmt.Errorf("it claims %d values in a column of %d", valuesIn(page), chunkValues)
	case min(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues) < 0, entries > page.UncompressedPageSize:
		return errPageSizes
	}
	return nil
}
