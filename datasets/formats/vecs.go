package formats

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/atomicfile"
)

const vecsPrefixBytes = 4

// vecs is an fvecs, bvecs or ivecs file: each row is its dimension as an int32, then its values.
type vecs struct {
	stream
	element element
	dim     int
}

func openVecs(e element) func(*source) (matrix, error) {
	return func(src *source) (matrix, error) {
		r, err := src.open()
		if err != nil {
			return nil, err
		}
		var prefix [vecsPrefixBytes]byte
		if err := readHeader(r, prefix[:]); err != nil {
			return nil, err
		}
		dim := int32(binary.LittleEndian.Uint32(prefix[:]))
		return vecs{src.stream, e, int(dim)}, checkShape(1, int64(dim))
	}
}

func (f vecs) stride() int64 { return int64(vecsPrefixBytes + f.dim*f.element.size) }

func (f vecs) probe() (Shape, error) {
	length, exact, err := f.estimate()
	if err != nil {
		return Shape{}, err
	}
	if !exact {
		return Shape{Rows: int(max(1, length/f.stride())), Dim: f.dim, Estimated: true}, nil
	}
	return f.shape(length)
}

func (f vecs) shape(length int64) (Shape, error) {
	rows := length / f.stride()
	if length%f.stride() != 0 && rows <= deg.MaxObjects {
		return Shape{}, f.findBrokenRow(length)
	}
	return Shape{Rows: int(rows), Dim: f.dim}, checkShape(rows, int64(f.dim))
}

// findBrokenRow tells a ragged row from a cut file; either leaves a part of a row at the end.
func (f vecs) findBrokenRow(length int64) error {
	r, err := f.open()
	if err != nil {
		return err
	}
	for row := 0; int64(row)*f.stride()+vecsPrefixBytes <= length; row++ {
		if err := f.skipPrefix(r, row); err != nil {
			return err
		}
		_, _ = r.Discard(f.dim * f.element.size) // falls short on the cut row
	}
	return fmt.Errorf("row %d (counting from 0) is cut short, at %d of its %d bytes; copy or export the file again",
		length/f.stride(), length%f.stride(), f.stride())
}

func (f vecs) skipPrefix(r *bufio.Reader, row int) error {
	prefix, err := r.Peek(vecsPrefixBytes)
	if err != nil {
		return err
	}
	if dim := int32(binary.LittleEndian.Uint32(prefix)); int(dim) != f.dim {
		return raggedError(row, int(dim), f.dim)
	}
	_, err = r.Discard(vecsPrefixBytes)
	return err
}

func raggedError(row, got, want int) error {
	return fmt.Errorf("row %d (counting from 0) has %d values, but row 0 has %d; all rows must be equally long", row, got, want)
}

// count returns the exact shape, without unpacking more rows than fit in the memory.
func (f vecs) count() (Shape, error) {
	most := int64(f.budget.mostRows(floatBytes*f.dim)) * f.stride()
	length, err := f.length(most)
	switch {
	case err != nil:
		return Shape{}, err
	case f.compressed && length > most:
		return Shape{}, f.budget.exceeded(floatBytes * f.dim)
	}
	return f.shape(length)
}

func (f vecs) read() (deg.Vectors, error) {
	shape, err := f.count()
	if err != nil {
		return deg.Vectors{}, err
	}
	v, err := f.budget.allocate(shape)
	if err != nil {
		return v, err
	}
	r, err := f.open()
	if err != nil {
		return v, err
	}
	scratch := make([]byte, f.stride())
	for row := range shape.Rows {
		if err := f.skipPrefix(r, row); err != nil {
			return v, err
		}
		if err := f.element.read(r, v.Row(row), scratch); err != nil {
			return v, err
		}
		if err := f.absent.checkRows(v.Row(row), row, v.Dim); err != nil {
			return v, err
		}
	}
	return v, expectEnd(r)
}

// WriteFvecs saves v as an fvecs file, replacing path atomically.
func WriteFvecs(path string, v deg.Vectors) error {
	if v.Dim < 1 || v.Dim > deg.MaxDim || len(v.Data)%v.Dim != 0 {
		return fmt.Errorf("write %s: %d values do not make rows of dimension %d (1 to %d)", path, len(v.Data), v.Dim, deg.MaxDim)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		record := binary.LittleEndian.AppendUint32(nil, uint32(v.Dim))
		for row := range v.Len() {
			var err error
			if record, err = binary.Append(record[:vecsPrefixBytes], binary.LittleEndian, v.Row(row)); err != nil {
				return err
			}
			if _, err := w.Write(record); err != nil {
				return err
			}
		}
		return nil
	})
}
