package formats

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/hvq/hvq/deg"
)

// dense is a header that states a shape, followed by nothing but the values: fbin and its kin, and npy.
type dense struct {
	stream
	element     element
	headerBytes int
	rows, dim   int64 // as claimed; validate them against the length before use
	byColumn    bool
}

const (
	binHeaderBytes = 8
	oneArrayOnly   = "check the header, and that the file holds one array only"
)

// openBin opens an fbin, u8bin or i8bin file, whose header is the rows and the dimension as uint32.
func openBin(e element) func(*source) (matrix, error) {
	return func(src *source) (matrix, error) {
		r, err := src.open()
		if err != nil {
			return nil, err
		}
		var header [binHeaderBytes]byte
		if err := readHeader(r, header[:]); err != nil {
			return nil, err
		}
		d := dense{stream: src.stream, element: e, headerBytes: binHeaderBytes}
		d.rows = int64(binary.LittleEndian.Uint32(header[:]))
		d.dim = int64(binary.LittleEndian.Uint32(header[4:]))
		return d, checkShape(d.rows, d.dim)
	}
}

func (d dense) shape() Shape { return Shape{Rows: int(d.rows), Dim: int(d.dim)} }

func (d dense) probe() (Shape, error) {
	length, exact, err := d.estimate()
	if err == nil && exact {
		err = d.checkLength(length)
	}
	return d.shape(), err
}

func (d dense) checkLength(length int64) error {
	rowBytes := d.dim * int64(d.element.size)
	want, have := d.rows*rowBytes, length-int64(d.headerBytes)
	if have == want {
		return nil
	}
	detail := oneArrayOnly
	switch {
	case have < want && d.byColumn:
		detail = "copy or export the file again"
	case have < want:
		detail = fmt.Sprintf("it ends in row %d (counting from 0), so copy or export it again", have/rowBytes)
	}
	return fmt.Errorf("wrong size: the header claims %d × %d values in %d bytes, but %d bytes follow it; %s",
		d.rows, d.dim, want, have, detail)
}

// checkSize finds out whether the file holds all its values, and whether the memory does at valueBytes each.
func (d dense) checkSize(valueBytes int) error {
	// What is cheap to know comes first, as unpacking takes long.
	if _, err := d.probe(); err != nil {
		return err
	}
	if err := d.budget.check(d.shape(), valueBytes); err != nil {
		return err
	}
	most := int64(d.headerBytes) + d.rows*d.dim*int64(d.element.size) + probeBytes
	length, err := d.length(most)
	switch {
	case err != nil:
		return err
	case length > most:
		return fmt.Errorf("wrong size: the header claims %d × %d values, but far more follows it; %s", d.rows, d.dim, oneArrayOnly)
	}
	return d.checkLength(length)
}

// values returns a reader at the first value, once checkSize has passed.
func (d dense) values(valueBytes int) (*bufio.Reader, error) {
	if err := d.checkSize(valueBytes); err != nil {
		return nil, err
	}
	r, err := d.open()
	if err != nil {
		return nil, err
	}
	_, err = r.Discard(d.headerBytes)
	return r, err
}

func (d dense) read() (deg.Vectors, error) {
	r, err := d.values(floatBytes)
	if err != nil {
		return deg.Vectors{}, err
	}
	v, err := d.budget.allocate(d.shape())
	if err != nil {
		return v, err
	}
	if d.byColumn {
		err = d.readColumns(r, v)
	} else {
		err = d.readRows(r, v)
	}
	if err != nil {
		return v, err
	}
	return v, expectEnd(r)
}

func (d dense) readRows(r *bufio.Reader, v deg.Vectors) error {
	scratch := make([]byte, bufferBytes)
	for first, step := 0, bufferBytes/v.Dim*v.Dim; first < len(v.Data); first += step {
		part := v.Data[first:min(first+step, len(v.Data))]
		if err := d.element.read(r, part, scratch); err != nil {
			return err
		}
		if err := d.absent.checkRows(part, first/v.Dim, v.Dim); err != nil {
			return err
		}
	}
	return nil
}

// readColumns transposes as it reads, a piece of a column at a time.
func (d dense) readColumns(r *bufio.Reader, v deg.Vectors) error {
	scratch, piece := make([]byte, bufferBytes), make([]float32, min(v.Len(), 1<<12))
	for column := range v.Dim {
		for row := 0; row < v.Len(); row += len(piece) {
			part := piece[:min(len(piece), v.Len()-row)]
			if err := d.element.read(r, part, scratch); err != nil {
				return err
			}
			for i, x := range part {
				at := (row+i)*v.Dim + column
				if v.Data[at] = x; !usable(x) && !isNaN(x) {
					return checkValues(part[i:], at, v.Dim)
				}
			}
		}
	}
	return d.absent.checkRows(v.Data, 0, v.Dim)
}

func (d dense) ids() ([]uint64, error) {
	if d.dim != 1 {
		return nil, errNoIDColumn
	}
	r, err := d.values(idBytes)
	if err != nil {
		return nil, err
	}
	ids, raw := make([]uint64, d.rows), make([]byte, d.element.size)
	for row := range ids {
		if _, err := io.ReadFull(r, raw); err != nil {
			return nil, err
		}
		if ids[row], err = d.element.id(row, d.element.bits(raw)); err != nil {
			return nil, err
		}
	}
	return ids, expectEnd(r)
}
