package hdf5

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// Dataset is an array, seen as a matrix: a flat array has one column, and inner axes of length 1 are ignored.
type Dataset struct {
	about         table.Description
	file          *file
	element       datatype
	rows, columns int64
	axes, limits  []uint64          // the shape, and the largest that it may grow to
	columnAxis    int               // the last one, unless another is longer than 1
	whole         *io.SectionReader // the elements, unless they are in chunks
	chunks        chunking
}

// The bounds of a matrix keep its size in bytes within an int64.
const maxRows, maxRowBytes = 1 << 36, 1 << 26

var errUnwritten = errors.New("has parts that were never written; finish writing the array, or cut it to the rows that were")

func (f *file) parseDataset(o object) (_ *Dataset, err error) {
	switch {
	case o.shared:
		return nil, unsupported("a named datatype or shared messages")
	case o.has(externalMessage):
		return nil, unsupported("storage in external files")
	}
	d := &Dataset{file: f}
	if d.element, err = parseType(o.message(datatypeMessage)); err != nil {
		return nil, err
	}
	if err := d.parseShape(o.message(dataspaceMessage)); err != nil || d.rows == 0 || d.columns == 0 {
		return d, err
	}
	return d, d.parseLayout(o)
}

func (d *Dataset) parseShape(c *cursor) error {
	const hasLimits = 1
	version, rank, flags := c.uint(1), c.count(1), c.uint(1)
	c.skip(1)
	if version == 1 {
		c.skip(4)
	}
	columns, long := uint64(1), 0
	d.columnAxis = max(1, rank-1)
	for axis := range rank {
		d.axes = append(d.axes, c.uint(8))
		if axis > 0 && d.axes[axis] != 1 {
			d.columnAxis, columns, long = axis, d.axes[axis], long+1
		}
	}
	d.limits = slices.Clone(d.axes)
	for axis := 0; flags&hasLimits != 0 && axis < rank; axis++ {
		d.limits[axis] = c.uint(8)
	}
	if c.short {
		return c.check("a dataspace")
	}
	if rank == 0 || long > 1 || d.axes[0] > maxRows || columns > maxRowBytes/uint64(d.element.Size) {
		return fmt.Errorf("has the shape %v; choose another array, or reshape it to (rows, dimension)", d.axes)
	}
	d.rows, d.columns = int64(d.axes[0]), int64(columns)
	return nil
}

func (d *Dataset) rowBytes() int64 { return d.columns * int64(d.element.Size) }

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
	case class != chunked || version > 5:
		return unsupported(fmt.Sprintf("the data layout %d of version %d", class, version))
	default:
		return cmp.Or(d.parseChunking(c, version), d.chunks.parseFilters(o.message(filtersMessage)))
	}
	if d.whole.Size() != d.rows*d.rowBytes() {
		return damaged("the size of an array does not fit its shape")
	}
	return nil
}
