package formats

import (
	"errors"
	"fmt"
	"slices"
)

// jsonMatrix reads the chosen fields of a JSON Lines file as vectors.
type jsonMatrix struct {
	textMatrix
	fields jsonLines
	widths []int // of each field, in the first row that is not missing
}

var errNoValue = errors.New("is null, empty or missing; fill it in or drop the row")

func openJSONMatrix(src *source) (matrix, error) {
	j, err := openJSONLines(src, obviousField)
	switch {
	case err != nil:
		return nil, err
	case len(j.names) == 0:
		return nil, errNoVectors
	}
	m := &jsonMatrix{textMatrix: textMatrix{stream: src.stream}, fields: j, widths: make([]int, len(j.names))}
	err = j.scan(j.stream, func(line int, values [][]byte) error {
		row, err := m.parseRow(nil, line, values)
		if m.dim = len(row); err == nil && m.dim > 0 {
			return errEnough
		}
		return err
	})
	if err == nil && m.dim == 0 {
		err = errAllAbsent
	}
	m.scanVectors = m.scanRows
	m.scanSizes = func(visit func(int) error) error { return scanLineSizes(src.stream, 0, visit) }
	return m, err
}

// parseRow returns no values for a row whose fields are all null, empty or missing. The first other
// row sets the widths.
func (m *jsonMatrix) parseRow(row []float32, line int, values [][]byte) (_ []float32, err error) {
	missing := -1
	for i, value := range values {
		start := len(row)
		if !isJSONNull(value) {
			if row, err = appendJSON(row, value); err != nil {
				return nil, m.fields.fieldError(line, i, err)
			}
		}
		switch width := len(row) - start; {
		case width == 0:
			missing = i
		case m.widths[i] == 0:
			m.widths[i] = width
		case m.widths[i] != width:
			return nil, m.fields.fieldError(line, i, fmt.Errorf("has %d values, but the first row has %d; all rows must be equally long", width, m.widths[i]))
		}
	}
	switch {
	case missing < 0:
		return row, nil
	case !allNaN(row):
		return nil, m.fields.fieldError(line, missing, errNoValue)
	case m.absent == refuseAbsent:
		return nil, tag(m.fields.fieldError(line, missing, errNoValue), ErrAbsent)
	}
	return row[:0], nil
}

func (m *jsonMatrix) scanRows(s stream, visit func([]float32) error) error {
	row := make([]float32, 0, m.dim)
	return m.fields.scan(s, func(line int, values [][]byte) (err error) {
		if row, err = m.parseRow(row[:0], line, values); err != nil {
			return err
		}
		if len(row) == 0 {
			row = row[:m.dim]
			fillNaN(row)
		}
		if err := m.absent.checkLine(row, line); err != nil {
			return err
		}
		return visit(row)
	})
}

// scanJSONCells visits the one chosen field of each line as a string or the text of a number.
func scanJSONCells(src *source, visit func(cell string, quoted bool) error) error {
	j, err := openJSONLines(src, onlyField)
	switch {
	case err != nil || len(j.names) == 0:
		return err
	case len(j.names) > 1:
		return fmt.Errorf("choose one of the fields %s", quoteAll(j.names))
	}
	return j.scan(j.stream, func(line int, values [][]byte) (err error) {
		value, quoted := values[0], isJSONString(values[0])
		if quoted {
			value, err = unquote(value)
		}
		switch {
		case err != nil:
		case len(value) == 0 || !quoted && isJSONNull(value):
			err = errNoValue
		default:
			err = visit(string(value), quoted)
		}
		if err != nil {
			return j.fieldError(line, 0, err)
		}
		return nil
	})
}

func jsonKeys(src *source, list *keyList) error {
	return scanJSONCells(src, func(cell string, quoted bool) error {
		if !quoted && !digits.MatchString(cell) {
			return fmt.Errorf("has %s; a key must be a string or an integer", quote(cell))
		}
		return list.add(cell)
	})
}

func jsonIDs(src *source) ([]uint64, error) {
	ids := []uint64{}
	err := scanJSONCells(src, func(cell string, _ bool) error {
		if len(ids) == src.budget.mostRows(2*idBytes) {
			return src.budget.exceeded(2 * idBytes)
		}
		id, err := parseID(cell)
		ids = append(ids, id)
		return err
	})
	return ids, err
}

// jsonWeights takes a field that a line leaves out for a weight of 0, as a vector that is left out has.
func jsonWeights(src *source, w *weightTable) error {
	fields, err := findFields(src.stream, -1)
	if err == nil && src.selector != "" {
		fields, err = selectFields(fields, src.selector)
	}
	j := jsonLines{src.stream, fieldNames(fields)}
	switch {
	case err != nil || len(fields) == 0:
		return err
	case slices.Contains(j.names, ""):
		return errUnnamedWeights
	}
	if err := w.setNames(j.names); err != nil {
		return err
	}
	return j.scan(j.stream, func(line int, values [][]byte) error {
		row := make([]float64, len(values))
		for i, value := range values {
			var ok bool
			if row[i], ok = parseFloat(value); !ok && value != nil {
				return j.fieldError(line, i, notNumberError(value))
			}
		}
		return w.add(fmt.Sprintf("line %d", line), row)
	})
}
