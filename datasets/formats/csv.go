package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hvq/hvq/deg"
)

// csvMatrix reads the chosen columns of a table as vectors.
type csvMatrix struct {
	*table
	dim int
}

func openCSV(src *source) (matrix, error) {
	t, err := openTable(src, false)
	if err != nil {
		return nil, err
	}
	if len(t.sample) == 0 {
		return nil, errNoVectors
	}
	if len(t.columns) > deg.MaxDim {
		return nil, checkShape(1, int64(len(t.columns)))
	}
	if src.selector == "" {
		if err := t.checkAllCoordinates(); err != nil {
			return nil, err
		}
	}
	m := csvMatrix{table: t}
	if m.dim, err = m.firstWidth(); err != nil {
		return nil, err
	}
	return m, checkShape(1, int64(m.dim))
}

// firstWidth returns the number of values in the first row that is not missing.
func (m csvMatrix) firstWidth() (dim int, err error) {
	err = m.scan(m.stream, func(r record) error {
		if m.absent != refuseAbsent && m.lacks(r) {
			return nil
		}
		row, err := m.parseRow(nil, r, new(numberParser))
		if dim = len(row); err != nil {
			return err
		}
		return errEnough
	})
	switch {
	case err != nil || dim > 0:
		return dim, err
	case len(m.columns) == 1:
		return 0, errAllAbsent
	}
	return len(m.columns), nil
}

// parseRow appends the values of a record to row.
func (m csvMatrix) parseRow(row []float32, r record, numbers *numberParser) (_ []float32, err error) {
	if m.lacks(r) {
		if m.absent == refuseAbsent {
			return nil, m.absentError(r)
		}
		row = row[:m.dim]
		fillNaN(row)
		return row, nil
	}
	var bad error // for the first value that is not usable
	for _, column := range m.columns {
		start := len(row)
		if cell := r.cells[column]; isList(cell) {
			row, err = appendList(row, r.line, cell, numbers)
		} else {
			row, err = appendValue(row, r.line, cell, numbers)
		}
		if err != nil {
			return nil, cmp.Or(bad, m.cellError(r, column, err))
		}
		if i := slices.IndexFunc(row[start:], func(x float32) bool { return !usable(x) }); i >= 0 && bad == nil {
			bad = m.cellError(r, column, errors.New(fault(row[start+i])))
		}
	}
	switch {
	case bad == nil || !allNaN(row):
		return row, bad
	case m.absent == refuseAbsent:
		return nil, tag(bad, ErrAbsent)
	}
	return row, nil
}

func (m csvMatrix) absentError(r record) error {
	what := "is empty"
	if cell := r.cells[m.columns[0]]; cell != "" {
		what = "has " + quote(cell) + ", a missing value"
	}
	return tag(m.cellError(r, m.columns[0], errors.New(what+"; fill it in or drop the row")), ErrAbsent)
}

func appendList(row []float32, line int, cell string, numbers *numberParser) (_ []float32, err error) {
	for item := range listItems(cell) {
		if len(row) >= deg.MaxDim {
			return nil, fmt.Errorf("has too many values; the dimension must be from 1 to %d", deg.MaxDim)
		}
		if row, err = appendValue(row, line, item, numbers); err != nil {
			return nil, err
		}
	}
	return row, nil
}

func appendValue(row []float32, line int, text string, numbers *numberParser) ([]float32, error) {
	x, err := numbers.parse(line, text)
	return append(row, float32(x)), err
}

// scanVectors visits every row of s, parsed. The slice is reused.
func (m csvMatrix) scanVectors(s stream, visit func([]float32) error) error {
	var numbers numberParser
	row := make([]float32, 0, m.dim)
	whole := true
	err := m.scan(s, func(r record) (err error) {
		if row, err = m.parseRow(row[:0], r, &numbers); err != nil {
			return err
		}
		if len(row) != m.dim {
			return fmt.Errorf("line %d has %d values, but the first row has %d; all rows must be equally long", r.line, len(row), m.dim)
		}
		err = visit(row)
		whole = err == nil
		return err
	})
	if err != nil || !whole {
		return err
	}
	return numbers.finish(m.delimiter)
}

func (m csvMatrix) probe() (Shape, error) {
	s, used := m.metered()
	shape := Shape{Dim: m.dim}
	err := m.scanVectors(s, func([]float32) error {
		shape.Rows++
		// Well-packed text gives many values from few bytes.
		if share := used(); share < 1 && (share*float64(s.size) > 2*probeBytes || shape.Rows*m.dim > probeBytes) {
			shape.Rows, shape.Estimated = int(float64(shape.Rows)/share), true
			return errEnough
		}
		return nil
	})
	shape.Estimated = shape.Estimated || m.skippedEmpty
	return shape, err
}

// count returns the number of rows, once it is clear that the text can hold that many values.
func (m csvMatrix) count() (int, error) {
	rows, bytes, most := 0, 0, m.budget.mostRows(floatBytes*m.dim)
	err := m.scan(m.stream, func(r record) error {
		if rows++; rows > most {
			return m.budget.exceeded(floatBytes * m.dim)
		}
		if m.lacks(r) {
			bytes += m.dim
		}
		for _, column := range m.columns {
			bytes += len(r.cells[column])
		}
		if rows > bytes/m.dim {
			return errEnough
		}
		return nil
	})
	if err == nil && rows > bytes/m.dim {
		err = m.scanVectors(m.stream, func([]float32) error { return nil }) // finds the short row
	}
	return rows, err
}

func (m csvMatrix) read() (deg.Vectors, error) {
	// A fault near the top need not wait for the count.
	if _, err := m.probe(); err != nil {
		return deg.Vectors{}, err
	}
	rows, err := m.count()
	if err != nil {
		return deg.Vectors{}, err
	}
	v, err := m.budget.allocate(Shape{Rows: rows, Dim: m.dim})
	if err != nil {
		return v, err
	}
	filled := 0
	err = m.scanVectors(m.stream, func(row []float32) error {
		if filled++; filled <= rows {
			copy(v.Row(filled-1), row)
		}
		return nil
	})
	if err == nil && filled != rows {
		err = errChanged
	}
	return v, err
}
