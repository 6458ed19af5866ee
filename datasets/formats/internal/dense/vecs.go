package dense

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

const prefixBytes = 4

// Vecs is an fvecs, bvecs or ivecs file: each row is its dimension as an int32, then its values.
type Vecs struct {
	in     table.Input
	about  table.Description
	dim    int64
	stride int
}

// OpenVecs takes the dimension from the first row.
func OpenVecs(in table.Input) (*Vecs, error) {
	head, length, err := in.Head()
	if err != nil {
		return nil, err
	}
	if len(head) < prefixBytes {
		return nil, table.ErrHeaderCut
	}
	v := &Vecs{in: in, dim: int64(int32(word(head, 0)))}
	if v.about, err = table.Array("", 1, v.dim, elements[in.Ext]); err != nil {
		return nil, err
	}
	v.stride = prefixBytes + int(v.dim)*int(elements[in.Ext].Size)
	switch {
	case length == table.Uncounted:
		v.about.Rows = table.Uncounted
	case length%int64(v.stride) != 0: // only the rows tell a ragged one from a cut file
		return v, v.Scan(nil, func(*table.Batch) error { return nil })
	default:
		v.about.Rows = int(length / int64(v.stride))
	}
	return v, nil
}

// Describe implements [table.Table].
func (v *Vecs) Describe() table.Description { return v.about }

// Scan implements [table.Table].
func (v *Vecs) Scan(_ []int, visit func(*table.Batch) error) error {
	content, err := v.in.Open()
	if err != nil {
		return err
	}
	r, b := bufio.NewReaderSize(content, table.BufferBytes+v.stride), table.OneRow([]int{0})
	element := elements[v.in.Ext]
	for row := 0; ; row++ {
		record, err := r.Peek(v.stride)
		switch {
		case len(record) >= prefixBytes && word(record, 0) != v.dim:
			return fmt.Errorf("row %d (counting from 0) has %d values, but row 0 has %d; all rows must be equally long", row, int32(word(record, 0)), v.dim)
		case errors.Is(err, io.EOF) && len(record) == 0:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("row %d (counting from 0) is cut short, at %d of its %d bytes; copy or export the file again", row, len(record), v.stride)
		case err != nil:
			return err
		}
		b.Cells[0] = table.Cell{Type: element, Data: record[prefixBytes:]}
		if err := visit(b); err != nil {
			return err
		}
		_, _ = r.Discard(v.stride)
	}
}
