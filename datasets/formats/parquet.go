package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/hvq/hvq/deg"
)

// parquetMatrix is the chosen columns of a Parquet file, side by side.
type parquetMatrix struct {
	stream
	columns []*parquetColumn
	shape   Shape
}

func parquetLeaves(src *source) (_ []*parquetColumn, err error) {
	defer recoverParquet(&err)
	if err := checkFooter(src); err != nil {
		return nil, damagedParquet(err)
	}
	file, err := parquet.OpenFile(src.file, src.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	if file.NumRows() != 0 {
		err = checkShape(file.NumRows(), 1)
	}
	return leaves(file, src, file.Root()), cmp.Or(err, checkRowCount(file.Metadata()))
}

func openParquet(src *source) (matrix, error) {
	m, err := prepareParquet(src)
	switch {
	case err != nil:
		return nil, err
	case m.shape.Rows > 0 && slices.Contains(m.widths(), 0):
		return nil, errAllAbsent
	}
	return m, checkShape(int64(m.shape.Rows), int64(m.shape.Dim))
}

// prepareParquet leaves a width of 0 to a column of lists that has none.
func prepareParquet(src *source) (m parquetMatrix, err error) {
	defer recoverParquet(&err)
	all, err := parquetLeaves(src)
	if err != nil {
		return m, err
	}
	if m.columns, err = chooseParquetColumns(all, src.selector); err != nil {
		return m, err
	}
	m.stream, m.shape.Rows = src.stream, int(all[0].file.NumRows())
	for _, c := range m.columns {
		if err := c.prepare(); err != nil {
			return m, c.locate(err)
		}
		m.shape.Dim += c.width
	}
	return m, nil
}

func (m parquetMatrix) widths() (widths []int) {
	for _, c := range m.columns {
		widths = append(widths, c.width)
	}
	return widths
}

// recoverParquet turns the panics of parquet-go on malformed files into errors.
func recoverParquet(err *error) {
	if cause := recover(); cause != nil {
		*err = damagedParquet(fmt.Errorf("%v", cause))
	}
}

func damagedParquet(cause error) error {
	return fmt.Errorf("is not a whole Parquet file (%q); copy or export it again", cause.Error())
}

func leaves(file *parquet.File, src *source, node *parquet.Column) []*parquetColumn {
	var found []*parquetColumn
	for _, child := range node.Columns() {
		if child.Leaf() {
			found = append(found, &parquetColumn{file: file, src: src, leaf: child})
		}
		found = append(found, leaves(file, src, child)...)
	}
	return found
}

func chooseParquetColumns(all []*parquetColumn, selector string) ([]*parquetColumn, error) {
	var names []string
	for _, c := range all {
		if c.converter() != nil {
			names = append(names, c.name())
		}
	}
	if len(names) == 0 {
		return nil, errors.New("has no column of numbers or of lists of numbers; export the vectors as lists of floats")
	}
	if selector == "" {
		if only := obviousParquetColumn(all); only != nil {
			return []*parquetColumn{only}, nil
		}
		return nil, fmt.Errorf("choose among the columns %s, as in FILE.parquet:NAME or FILE.parquet:X,Y", quoteAll(names))
	}
	return selectParquetColumns(all, selector, "its numeric columns are "+quoteAll(names))
}

func selectParquetColumns(all []*parquetColumn, selector, choices string) ([]*parquetColumn, error) {
	numbers, err := selectColumns(selector, func(name string) ([]int, error) {
		found := slices.DeleteFunc(sequence(0, len(all)), func(i int) bool { return !all[i].under(name) })
		if len(found) == 0 {
			return nil, fmt.Errorf("has no column %q; %s", name, choices)
		}
		return found, nil
	})
	var chosen []*parquetColumn
	for _, i := range numbers {
		chosen = append(chosen, all[i])
	}
	return chosen, err
}

// obviousParquetColumn returns the one list of numbers, if all else is text or single integers such as ids.
func obviousParquetColumn(all []*parquetColumn) *parquetColumn {
	candidates := slices.DeleteFunc(slices.Clone(all), func(c *parquetColumn) bool {
		return c.converter() == nil || c.isInteger() && !c.isList()
	})
	if len(candidates) == 1 && candidates[0].isList() {
		return candidates[0]
	}
	return nil
}

// under reports whether name is the dotted path of the column or of a group that holds it.
func (c *parquetColumn) under(name string) bool {
	path := c.leaf.Path()
	for n := range path {
		if strings.Join(path[:n+1], ".") == name {
			return true
		}
	}
	return false
}

func (m parquetMatrix) probe() (Shape, error) { return m.shape, nil }

func (m parquetMatrix) read() (v deg.Vectors, err error) {
	if err := m.budget.check(m.shape, floatBytes); err != nil {
		return v, err
	}
	if err := m.verify(); err != nil {
		return v, err
	}
	if v, err = m.budget.allocate(m.shape); err != nil {
		return v, err
	}
	return v, m.fill(v)
}

// verify finds out whether the file holds the rows that it claims.
func (m parquetMatrix) verify() (err error) {
	defer recoverParquet(&err)
	for _, c := range m.columns {
		err := c.checkPages(math.MaxInt64)
		// More values than bytes may be good compression or a false footer. Decoding them all tells.
		if err == nil && int64(m.shape.Rows)*int64(m.shape.Dim) > m.size {
			err = c.scan(func(int, []parquet.Value) error { return nil })
		}
		if err != nil {
			return c.locate(err)
		}
	}
	return nil
}

// fill decodes the rows into v, once verify has passed.
func (m parquetMatrix) fill(v deg.Vectors) (err error) {
	defer recoverParquet(&err)
	offset := 0
	for _, c := range m.columns {
		if err := c.fill(v, offset); err != nil {
			return c.locate(err)
		}
		offset += c.width
	}
	// Whether a row is wholly missing shows only when all its columns are there.
	for row := range v.Len() {
		if err := m.checkRow(row, v.Row(row)); err != nil {
			return err
		}
	}
	return nil
}

func (m parquetMatrix) checkRow(row int, values []float32) error {
	if allNaN(values) {
		return m.absent.checkRows(values, row, len(values))
	}
	for _, c := range m.columns {
		if isNaN(values[0]) {
			return c.locate(fmt.Errorf("row %d (counting from 0) is null or NaN, unlike in other columns; fill it in or drop the row", row))
		}
		values = values[c.width:]
	}
	return nil
}
