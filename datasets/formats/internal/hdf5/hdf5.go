// Package hdf5 reads arrays and their attributes from HDF5 files, in the structures of every version of the
// library from 1.6 to 2. The names follow the HDF5 File Format Specification.
//
// No length or address in a file is used before it has been checked against the file's size. The
// checksums of the structures are not verified; those of the data are.
package hdf5

import (
	"errors"
	"fmt"
	"path"

	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// Open opens the chosen array.
func Open(in table.Input) (*Dataset, error) {
	f, err := openFile(in.File)
	if err != nil {
		return nil, err
	}
	if d, err := f.dataset(in.Choice); !errors.Is(err, errNotFound) {
		return d, err
	}
	names, unlisted := f.names()
	i, err := table.ChooseArray(names, in)
	switch {
	case unlisted != nil && (err == nil || len(names) == 0):
		return nil, unlisted
	case unlisted != nil:
		return nil, fmt.Errorf("%w (another part of the file %w)", err, unlisted)
	case err != nil:
		return nil, err
	}
	return f.dataset(names[i])
}

func (d *Dataset) describe(name string, o object, inherited map[string]string) (err error) {
	if d.about, err = table.Array(path.Base(name), d.rows, d.columns, d.element.Type); err != nil {
		return err
	}
	d.about.Attributes, d.about.FileAttributes = map[string]string{}, inherited
	return d.file.addAttributes(d.about.Attributes, o)
}

// Describe implements [table.Table].
func (d *Dataset) Describe() table.Description { return d.about }

// Scan implements [table.Table].
func (d *Dataset) Scan(_ []int, visit func(*table.Batch) error) error {
	b := table.OneRow([]int{0})
	give := func(rows []byte) (err error) {
		if d.element.Kind != table.String {
			b.Rows, b.Cells[0] = len(rows)/int(d.rowBytes()), table.Cell{Type: d.element.Type, Data: rows}
			return visit(b)
		}
		for size := d.element.Size; err == nil && len(rows) > 0; rows = rows[size:] {
			b.Cells[0].Kind = table.String
			if b.Cells[0].Data, err = d.file.text(d.element, rows[:size]); err == nil {
				err = visit(b)
			}
		}
		return err
	}
	d.file.begin()
	if d.whole == nil {
		return d.scanChunks(give)
	}
	room := make([]byte, min(d.rows, max(1, table.BufferBytes/d.rowBytes()))*d.rowBytes())
	for at := int64(0); at < d.whole.Size(); at += int64(len(room)) {
		room = room[:min(int64(len(room)), d.whole.Size()-at)]
		if _, err := d.whole.ReadAt(room, at); err != nil {
			return err
		}
		if err := give(room); err != nil {
			return err
		}
	}
	return nil
}
