package formats

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// ReadWeights returns the names of the columns of a table, a Parquet file or a JSON Lines file, and a
// row of weights for each query. The weights are finite, at least 0, and not all 0 in any row. They are
// not scaled.
func ReadWeights(spec string) (names []string, rows [][]float64, err error) {
	w, err := withSource(spec, (*source).weights)
	return w.names, w.rows, err
}

// weightTable collects rows of weights within the memory.
type weightTable struct {
	names  []string
	rows   [][]float64
	budget budget
}

var errUnnamedWeights = errors.New("has no names for its weights; give a table with a header that names a vector above each column")

func (src *source) weights() (weightTable, error) {
	w, read := weightTable{budget: src.budget}, tableWeights
	if !src.isText() {
		f, err := src.format()
		if err != nil {
			return w, err
		}
		if read = f.weights; read == nil {
			return w, errUnnamedWeights
		}
	}
	err := read(src, &w)
	if err == nil && len(w.rows) == 0 {
		err = errors.New("holds no weights; write a row for each query")
	}
	return w, err
}

func (w *weightTable) setNames(names []string) error {
	seen := map[string]bool{}
	for i, name := range names {
		switch {
		case name == "":
			return fmt.Errorf("column #%d has no name; name it after its vector", i+1)
		case seen[name]:
			return fmt.Errorf("has several columns named %s; keep one for each vector", quote(name))
		}
		seen[name] = true
	}
	w.names = names
	return nil
}

// add keeps row. Its place is "line 3" or the like.
func (w *weightTable) add(place string, row []float64) error {
	for i, x := range row {
		if !(x >= 0) || math.IsInf(x, 0) {
			return fmt.Errorf("%s, column %s has %g; a weight must be a finite number, at least 0", place, quote(w.names[i]), x)
		}
	}
	if slices.Max(row) == 0 {
		return fmt.Errorf("%s has only weights of 0; give one vector a weight above 0", place)
	}
	if rowBytes := 8 * (len(row) + 6); len(w.rows) == w.budget.mostRows(rowBytes) {
		return w.budget.exceeded(rowBytes)
	}
	w.rows = append(w.rows, row)
	return nil
}

func tableWeights(src *source, w *weightTable) error {
	t, err := openTable(src, false)
	switch {
	case err != nil || len(t.sample) == 0:
		return err
	case t.header == nil || len(t.columns) == 0:
		return errUnnamedWeights
	}
	if err := w.setNames(t.names()); err != nil {
		return err
	}
	var numbers numberParser
	err = t.scan(t.stream, func(r record) (err error) {
		row := make([]float64, len(t.columns))
		for i, column := range t.columns {
			if row[i], err = numbers.parse(r.line, r.cells[column]); err != nil {
				return t.cellError(r, column, err)
			}
		}
		return w.add(fmt.Sprintf("line %d", r.line), row)
	})
	if err != nil {
		return err
	}
	return numbers.finish(t.delimiter)
}
