package formats

import "github.com/hvq/hvq/deg"

// textMatrix is rows of text, whose number is not known until they have been counted.
type textMatrix struct {
	stream
	dim int
	// scanVectors visits every row of s, parsed and checked, until visit returns errEnough. The slice is reused.
	scanVectors func(s stream, visit func([]float32) error) error
	// scanSizes visits every row without parsing it, with a bound on the number of its values.
	scanSizes func(visit func(bytes int) error) error
}

func (m textMatrix) probe() (Shape, error) {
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
	return shape, err
}

// count returns the number of rows, once it is clear that the text holds that many values.
func (m textMatrix) count() (rows int, err error) {
	bytes, most := 0, m.budget.mostRows(floatBytes*m.dim)
	next := func() error {
		if rows++; rows > most {
			return m.budget.exceeded(floatBytes * m.dim)
		}
		return nil
	}
	err = m.scanSizes(func(size int) error {
		if bytes += size; rows+1 > bytes/m.dim {
			rows = -1
			return errEnough
		}
		return next()
	})
	if err == nil && rows < 0 { // rows are short or missing, and parsing them tells which
		rows = 0
		err = m.scanVectors(m.stream, func([]float32) error { return next() })
	}
	return rows, err
}

func (m textMatrix) read() (deg.Vectors, error) {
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
