package dense

import (
	"cmp"
	"fmt"
	"slices"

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
	b, row := table.OneRow([]int{0}), 0
	b.Stride, b.Cells[0].Type = v.stride, elements[v.in.Ext]
	checkPrefix := func(record []byte) error {
		if len(record) >= prefixBytes && word(record, 0) != v.dim {
			return fmt.Errorf("row %d (counting from 0) has %d values, but row 0 has %d; all rows must be equally long", row, int32(word(record, 0)), v.dim)
		}
		return nil
	}
	rest, err := table.Records(content, v.stride, func(records []byte) error {
		for record := range slices.Chunk(records, v.stride) {
			if word(record, 0) != v.dim {
				return checkPrefix(record)
			}
			row++
		}
		b.Rows, b.Cells[0].Data = len(records)/v.stride, records[prefixBytes:v.stride]
		return visit(b)
	})
	if err = cmp.Or(err, checkPrefix(rest)); err == nil && len(rest) > 0 {
		return fmt.Errorf("row %d (counting from 0) is cut short, at %d of its %d bytes; copy or export the file again", row, len(rest), v.stride)
	}
	return err
}
