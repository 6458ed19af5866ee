package hdf5

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// chunking is how an array is cut into tiles. Those at its edges are stored whole.
type chunking struct {
	rows, columns int64
	filters       []filter
	plainEdges    bool // the tiles that reach beyond the array are not filtered

	index   uint64 // the kind of structure that lists the tiles
	address uint64 // of that structure
	single  chunk  // the size and mask of the only tile, if the index is singleIndex
}

// chunk is a stored tile.
type chunk struct {
	row, column int64
	at, size    uint64
	skipped     uint64 // a bit for each filter that was not applied
}

func (d *Dataset) chunkBytes() int64 { return d.chunks.rows * d.chunks.columns * int64(d.element.Size) }

func (d *Dataset) parseChunking(c *cursor, version uint64) error {
	const plainEdges, filteredSingle = 1, 2
	k, flags, axisBytes := &d.chunks, uint64(0), 4
	if version > 3 {
		flags = c.uint(1)
	}
	rank := c.count(1) - 1 // the last axis is the bytes of an element
	if version > 3 {
		axisBytes = c.count(1)
	} else {
		k.address = c.uint(8)
	}
	k.rows, k.columns, k.plainEdges = int64(c.count(axisBytes)), 1, flags&plainEdges != 0
	for axis := 1; axis < rank; axis++ {
		if n := int64(c.count(axisBytes)); axis == d.columnAxis {
			k.columns = n
		} else if n != 1 {
			return unsupported("chunks of three dimensions")
		}
	}
	size := int64(d.element.Size)
	if rank != len(d.axes) || int64(c.count(axisBytes)) != size || k.rows == 0 || k.columns == 0 || k.rows > math.MaxUint32/size/k.columns {
		return damaged("the chunks of an array do not fit its shape")
	}
	if version > 3 {
		k.index, k.single.size = c.uint(1), uint64(d.chunkBytes())
		if k.index == singleIndex && flags&filteredSingle != 0 {
			k.single.size, k.single.skipped = c.uint(8), c.uint(4)
		}
		c.skip(map[uint64]int{fixedIndex: 1, extensibleIndex: 5, treeIndex: 6}[k.index]) // the index repeats these settings
		k.address = c.uint(8)
	}
	if k.address == undefined {
		return errUnwritten
	}
	return c.check("a layout")
}

// walkChunks visits the chunks row by row, and fails unless each tile of the array has exactly one.
func (d *Dataset) walkChunks(visit func(chunk) error) error {
	var row, column int64
	var stored uint64
	err := d.listChunks(func(c chunk) error {
		stored += c.size
		switch {
		case c.at == undefined:
			return unwrittenAt(row)
		case c.size == 0 || !d.file.holds(c.at, c.size) || !d.file.holds(0, stored):
			return damaged("a chunk lies beyond its end")
		case row >= d.rows || c.row < row || c.row == row && c.column < column:
			return damaged("a chunk is out of place")
		case c.row != row || c.column != column:
			return unwrittenAt(row)
		}
		column += d.chunks.columns
		if column >= d.columns {
			row, column = row+d.chunks.rows, 0
		}
		if d.chunks.plainEdges && (c.row+d.chunks.rows > d.rows || c.column+d.chunks.columns > d.columns) {
			c.skipped = math.MaxUint64
		}
		return visit(c)
	})
	if err == nil && row < d.rows {
		return unwrittenAt(row)
	}
	return err
}

func unwrittenAt(row int64) error {
	return fmt.Errorf("row %d (counting from 0) %w", row, errUnwritten)
}

// mostBandBytes bounds the rows that are put together at a time from chunks side by side. Taller chunks are
// unpacked once for each part, which trades time for memory. h5py chooses none so tall below 30 GB.
const mostBandBytes = 1 << 26

// scanChunks visits runs of whole rows.
func (d *Dataset) scanChunks(visit func(rows []byte) error) error {
	u := unpacker{Dataset: d}
	var band []chunk
	var room []byte
	size, rowBytes := int64(d.element.Size), d.rowBytes()
	pitch := d.chunks.columns * size
	return d.walkChunks(func(last chunk) error {
		if band = append(band, last); last.column+d.chunks.columns < d.columns {
			return nil
		}
		height, step := min(d.chunks.rows, d.rows-last.row), max(mostBandBytes, d.chunkBytes())/rowBytes
		for first := int64(0); first < height; first += step {
			rows := min(step, height-first)
			var whole []byte
			for _, c := range band {
				data, err := u.unpack(c, first*pitch, rows*pitch)
				if err != nil {
					return err
				}
				if whole = data; pitch == rowBytes {
					break
				}
				room = slices.Grow(room[:0], int(rows*rowBytes))[:rows*rowBytes]
				for i := range rows {
					copy(room[i*rowBytes+c.column*size:(i+1)*rowBytes], data[i*pitch:][:pitch])
				}
				whole = room
			}
			if err := visit(whole); err != nil {
				return err
			}
		}
		band = band[:0]
		return nil
	})
}

// The kinds of chunk index. Layouts before version 4 have only the first.
const oldTreeIndex, singleIndex, implicitIndex, fixedIndex, extensibleIndex, treeIndex = 0, 1, 2, 3, 4, 5

// listChunks visits what the index holds, in the order of the rows.
func (d *Dataset) listChunks(visit func(chunk) error) (err error) {
	k, f := &d.chunks, d.file
	// entry reads the address of a chunk, and if it is filtered, its size and mask, which fill the entry.
	entry := func(e *cursor) chunk {
		c := chunk{at: e.uint(8), size: uint64(d.chunkBytes())}
		if len(e.rest) > 4 {
			c.size, c.skipped = e.uint(len(e.rest)-4), e.uint(4)
		}
		return c
	}
	place := func(c chunk, offsets *cursor, rows, columns int64) error {
		c.row = rows * int64(offsets.uint(8))
		for range d.axes[1:] {
			c.column |= columns * int64(offsets.uint(8)) // only the axis of the columns has an offset
		}
		return visit(c)
	}
	var array func(i uint64) (*cursor, error)
	switch k.index {
	case oldTreeIndex:
		return f.walkTree(k.address, chunkTree, 8+8*(len(d.axes)+1), anyLevel, func(key *cursor, at uint64) error {
			return place(chunk{at: at, size: key.uint(4), skipped: key.uint(4)}, key, 1, 1)
		})
	case treeIndex:
		return f.walkTree2(k.address, func(record *cursor) error {
			return place(entry(&cursor{rest: record.bytes(len(record.rest) - 8*len(d.axes))}), record, k.rows, k.columns)
		})
	case singleIndex:
		return visit(chunk{at: k.address, size: k.single.size, skipped: k.single.skipped})
	case fixedIndex:
		array, err = f.fixedArray(k.address)
	case extensibleIndex:
		array, err = f.extensibleArray(k.address)
	case implicitIndex:
	default:
		return damaged("the index of an array's chunks is unknown")
	}
	down, across := d.tileStrides()
	for row := int64(0); err == nil && row < d.rows; row += k.rows {
		for column := int64(0); err == nil && column < d.columns; column += k.columns {
			i := uint64(row/k.rows)*down + uint64(column/k.columns)*across
			c := chunk{at: k.address + i*k.single.size, size: k.single.size}
			if array != nil {
				e, err := array(i)
				if err != nil {
					return err
				}
				c = entry(e)
			}
			c.row, c.column = row, column
			err = visit(c)
		}
	}
	return err
}

// tileStrides returns how far apart an index that is an array holds the tiles below and beside one another.
// It has a place for each tile of the largest shape, and an unlimited axis changes slowest.
func (d *Dataset) tileStrides() (down, across uint64) {
	strides, stride := make([]uint64, len(d.axes)+1), uint64(1)
	for axis, limit := range slices.Backward(d.limits) {
		tile := uint64(1)
		switch axis {
		case 0:
			tile = uint64(d.chunks.rows)
		case d.columnAxis:
			tile = uint64(d.chunks.columns)
		}
		if limit != undefined {
			strides[axis], stride = stride, stride*((limit+tile-1)/tile)
		}
	}
	return cmp.Or(strides[0], stride), cmp.Or(strides[d.columnAxis], stride)
}
