package formats

import (
	"errors"
	"fmt"

	"github.com/hvq/hvq/datasets/formats/internal/hdf5"
	"github.com/hvq/hvq/deg"
)

// hdf5Matrix is a dataset of an HDF5 file.
type hdf5Matrix struct {
	stream
	data    *hdf5.Dataset
	element element
}

func openHDF5(src *source) (matrix, error) {
	file, err := hdf5.Open(src.file, src.size)
	if err != nil {
		return nil, err
	}
	data, err := chooseDataset(file, src)
	if err != nil {
		return nil, err
	}
	if err := checkShape(data.Rows, data.Columns); err != nil {
		return nil, err
	}
	m := hdf5Matrix{src.stream, data, element{kind: data.Type.Kind, size: data.Type.Size, bigEndian: data.Type.BigEndian}}
	m.span, err = m.span.within(data.Columns)
	return m, err
}

func chooseDataset(file *hdf5.File, src *source) (*hdf5.Dataset, error) {
	if data, err := file.Dataset(src.selector); !errors.Is(err, hdf5.ErrNotFound) {
		return data, err
	}
	names, unlisted := file.Names()
	i, err := chooseName(names, src.selector, src.ext)
	switch {
	case unlisted != nil && (err == nil || len(names) == 0):
		return nil, unlisted
	case unlisted != nil:
		return nil, fmt.Errorf("%w (another part of the file %w)", err, unlisted)
	case err != nil:
		return nil, err
	}
	return file.Dataset(names[i])
}

func (m hdf5Matrix) shape() Shape { return Shape{Rows: int(m.data.Rows), Dim: m.span.len()} }

func (m hdf5Matrix) probe() (Shape, error) { return m.shape(), nil }

func (m hdf5Matrix) verify(valueBytes int) error {
	if err := m.budget.check(m.shape(), valueBytes); err != nil {
		return err
	}
	return m.data.Verify()
}

func (m hdf5Matrix) read() (v deg.Vectors, err error) {
	if err := m.verify(floatBytes); err != nil {
		return v, err
	}
	if v, err = m.budget.allocate(m.shape()); err != nil {
		return v, err
	}
	err = m.data.Scan(func(row, column int64, raw []byte) error {
		first, size := int(column), m.element.size
		from, to := max(first, m.span.from), min(first+len(raw)/size, m.span.to)
		if from >= to {
			return nil
		}
		values := v.Row(int(row))
		if m.element.decode(values[from-m.span.from:to-m.span.from], raw[(from-first)*size:]); to < m.span.to {
			return nil
		}
		return m.absent.checkRows(values, int(row), v.Dim) // the last run of a row comes last
	})
	return v, err
}

func (m hdf5Matrix) describe() (element, int64) { return m.element, m.data.Columns }

func (m hdf5Matrix) text(raw []byte) (string, error) { return m.data.Text(raw) }

func (m hdf5Matrix) scanCells(valueBytes int, visit func(row int, raw []byte) error) error {
	if err := m.verify(valueBytes); err != nil {
		return err
	}
	return m.data.Scan(func(row, _ int64, raw []byte) error { return visit(int(row), raw) })
}
