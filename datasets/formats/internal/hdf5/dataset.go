package hdf5

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
)

// Dataset is an array, seen as a matrix: a flat array has one column, and inner axes of length 1 are ignored.
type Dataset struct {
	Rows, Columns int64
	Type          Type

	file       *File
	axes       []uint64
	columnAxis int               // 0 if there is none
	whole      *io.SectionReader // the elements, unless they are in chunks
	chunks     chunking
}

// The bounds of a matrix keep its size in bytes within an int64.
const maxRows, maxRowBytes = 1 << 36, 1 << 26

var errUnwritten = errors.New("has parts that were never written; finish writing the array, or cut it to the rows that were")

func (f *File) parseDataset(o object) (_ *Dataset, err error) {
	switch {
	case o.sharedType:
		return nil, unsupported("a named datatype")
	case o.has(externalMessage):
		return nil, unsupported("storage in external files")
	}
	d := &Dataset{file: f}
	if d.Type, err = parseType(o.message(datatypeMessage)); err != nil {
		return nil, err
	}
	if err := d.parseShape(o.message(dataspaceMessage)); err != nil || d.Rows == 0 || d.Columns == 0 {
		return d, err
	}
	return d, d.parseLayout(o)
}

func (d *Dataset) parseShape(c *cursor) error {
	version, rank := c.uint(1), c.count(1)
	if c.skip(2); version == 1 {
		c.skip(4)
	}
	columns, long := uint64(1), 0
	for axis := range rank {
		if d.axes = append(d.axes, c.uint(8)); axis > 0 && d.axes[axis] != 1 {
			d.columnAxis, columns, long = axis, d.axes[axis], long+1
		}
	}
	if c.short {
		return c.check("a dataspace")
	}
	if rank == 0 || long > 1 || d.axes[0] > maxRows || columns > maxRowBytes/uint64(d.Type.Size) {
		return fmt.Errorf("has the shape %v; choose another array, or reshape it to (rows, dimension)", d.axes)
	}
	d.Rows, d.Columns = int64(d.axes[0]), int64(columns)
	return nil
}

func (d *Dataset) bytes() int64 { return d.Rows * d.Columns * int64(d.Type.Size) }

func (d *Dataset) parseLayout(o object) error {
	const compact, contiguous, chunked, virtual = 0, 1, 2, 3
	c := o.message(layoutMessage)
	switch version, class := c.uint(1), c.uint(1); {
	case version < 3:
		return unsupported("the data layout of HDF5 before 1.6.3")
	case class == virtual:
		return unsupported("a virtual dataset")
	case class == compact:
		data := c.bytes(c.count(2))
		d.whole = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	case class == contiguous:
		at, size := c.uint(8), c.uint(8)
		if at == undefined {
			return errUnwritten
		}
		if !d.file.holds(at, size) {
			return damaged("an array lies beyond its end")
		}
		d.whole = io.NewSectionReader(d.file.r, int64(at), int64(size))
	case class != chunked || version > 3:
		return errNewFormat
	default:
		return cmp.Or(d.parseChunking(c), d.chunks.parseFilters(o.message(filtersMessage), d.Type.Size))
	}
	if d.whole.Size() != d.bytes() {
		return damaged("the size of an array does not fit its shape")
	}
	return nil
}

// Verify finds out whether the file holds all elements, so that room may be made for them.
func (d *Dataset) Verify() error {
	if d.whole != nil {
		return nil
	}
	err := d.walkChunks(func(chunk) error { return nil })
	// Far more bytes than the file has may be good compression or a false shape. Unpacking them all tells.
	if err == nil && d.bytes() > 4*d.file.r.Size() {
		err = d.Scan(func(int64, int64, []byte) error { return nil })
	}
	return err
}

// Scan visits every element once, in runs that lie within a row. The runs of one column come in the
// order of their rows. Their bytes are reused.
func (d *Dataset) Scan(visit func(row, column int64, elements []byte) error) error {
	if d.whole == nil {
		return d.scanChunks(visit)
	}
	d.file.begin()
	rowBytes := d.Columns * int64(d.Type.Size)
	step := min(d.Rows, max(1, 1<<18/rowBytes))
	buffer := make([]byte, step*rowBytes)
	for first := int64(0); first < d.Rows; first += step {
		rows := min(step, d.Rows-first)
		if _, err := d.whole.ReadAt(buffer[:rows*rowBytes], first*rowBytes); err != nil {
			return err
		}
		for i := range rows {
			if err := visit(first+i, 0, buffer[i*rowBytes:][:rowBytes]); err != nil {
				return err
			}
		}
	}
	return nil
}
