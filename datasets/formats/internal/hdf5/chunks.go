package hdf5

import (
	"fmt"
	"math"
)

// chunking is how an array is cut into tiles. Those at its edges are stored whole.
type chunking struct {
	tree          uint64
	rows, columns int64
	filters       []uint64
}

// chunk is a stored tile.
type chunk struct {
	row, column int64
	at, size    uint64
	skipped     uint64 // a bit for each filter that was not applied
}

func (d *Dataset) parseChunking(c *cursor) error {
	rank := c.count(1) - 1 // the last axis is the bytes of an element
	d.chunks = chunking{tree: c.uint(8), rows: int64(c.uint(4)), columns: 1}
	for axis := 1; axis < rank; axis++ {
		if n := int64(c.uint(4)); axis == max(1, d.columnAxis) {
			d.chunks.columns = n
		} else if n != 1 {
			return unsupported("chunks of three dimensions")
		}
	}
	rows, columns := d.chunks.rows, d.chunks.columns
	if rank != len(d.axes) || c.count(4) != d.Type.Size || rows == 0 || columns == 0 || rows > math.MaxUint32/int64(d.Type.Size)/columns {
		return damaged("the chunks of an array do not fit its shape")
	}
	return nil
}

// walkChunks visits the chunks row by row, and fails unless each tile of the array has exactly one.
func (d *Dataset) walkChunks(visit func(chunk) error) error {
	if d.chunks.tree == undefined {
		return errUnwritten
	}
	d.file.begin()
	var row, column int64
	var stored uint64
	err := d.file.walkTree(d.chunks.tree, chunkTree, 8+8*(len(d.axes)+1), anyLevel, func(key *cursor, at uint64) error {
		c := chunk{at: at, size: key.uint(4), skipped: key.uint(4), row: int64(key.uint(8))}
		for range d.axes {
			c.column |= int64(key.uint(8)) // only the axis of the columns has an offset
		}
		switch stored += c.size; {
		case !d.file.holds(at, c.size) || !d.file.holds(0, stored):
			return damaged("a chunk lies beyond its end")
		case row >= d.Rows || c.row < row || c.row == row && c.column < column:
			return damaged("a chunk is out of place")
		case c.row != row || c.column != column:
			return unwrittenAt(row)
		}
		if column += d.chunks.columns; column >= d.Columns {
			row, column = row+d.chunks.rows, 0
		}
		return visit(c)
	})
	if err == nil && row < d.Rows {
		return unwrittenAt(row)
	}
	return err
}

func unwrittenAt(row int64) error {
	return fmt.Errorf("row %d (counting from 0) %w", row, errUnwritten)
}

func (d *Dataset) scanChunks(visit func(row, column int64, elements []byte) error) error {
	var u unpacker
	size := int64(d.Type.Size)
	return d.walkChunks(func(c chunk) error {
		data, err := u.unpack(d, c)
		width := min(d.chunks.columns, d.Columns-c.column) * size
		for i := int64(0); err == nil && i < min(d.chunks.rows, d.Rows-c.row); i++ {
			err = visit(c.row+i, c.column, u.elements(data, i*d.chunks.columns*size, width))
		}
		return err
	})
}
