package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

func readFooter(file *io.SectionReader) (*format.FileMetaData, error) {
	var tail [8]byte // the footer's length and the signature
	end := file.Size() - int64(len(tail))
	if _, err := file.ReadAt(tail[:], end); err != nil || string(tail[4:]) != Magic {
		return nil, errors.New("it is cut short, encrypted or of another format")
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	if length > end {
		return nil, fmt.Errorf("the footer claims %d bytes", length)
	}
	encoded := make([]byte, length)
	if _, err := file.ReadAt(encoded, end-length); err != nil {
		return nil, err
	}
	footer, _, err := decode[format.FileMetaData](encoded)
	if err != nil {
		return nil, err
	}
	var rows int64
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 || group.NumRows > 1<<40 {
			return nil, fmt.Errorf("a group claims %d rows", group.NumRows)
		}
		rows += group.NumRows
	}
	if rows != footer.NumRows {
		return nil, fmt.Errorf("the footer claims %d rows, but there are %d", footer.NumRows, rows)
	}
	return footer, nil
}

// decode returns the Thrift structure that some bytes start with, and its length. The decoder would allocate
// a list at whatever length it claims, and panics on some input.
func decode[T format.FileMetaData | format.PageHeader](encoded []byte) (value *T, length int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	r := &boundedLists{thriftReader: new(thrift.CompactProtocol).NewReaderFromBytes(encoded), left: int64(len(encoded))}
	value = new(T)
	err = thrift.NewDecoder(r).Decode(value)
	return value, r.BytesRead(), err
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
	b.left -= int64(list.Size)
	if b.left < 0 {
		return thrift.List{}, fmt.Errorf("the footer claims a list of %d items", list.Size)
	}
	return list, err
}
