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
	columns []*parquetColumn
	shape   Shape
	size    int64
	budget  budget
}

func openParquet(src *source) (_ matrix, err error) {
	defer recoverParquet(&err)
	if err := checkFooter(src); err != nil {
		return nil, damagedParquet(err)
	}
	file, err := parquet.OpenFile(src.file, src.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damagedParquet(err)
	}
	if err := cmp.Or(checkShape(file.NumRows(), 1), checkRowCount(file.Metadata())); err != nil {
		return nil, err
	}
	m := parquetMatrix{shape: Shape{Rows: int(file.NumRows())}, size: src.size, budget: src.budget}
	if m.columns, err = chooseParquetColumns(leaves(file, src, file.Root()), src.selector); err != nil {
		return nil, err
	}
	for _, c := range m.columns {
		if err := c.prepare(); err != nil {
			return nil, c.locate(err)
		}
		m.shape.Dim += c.width
	}
	return m, checkShape(int64(m.shape.Rows), int64(m.shape.Dim))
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
	numbers, err := selectColumns(selector, func(name string) ([]int, error) {
		found := slices.DeleteFunc(sequence(0, len(all)), func(i int) bool { return !all[i].under(name) })
		if len(found) == 0 {
			return nil, fmt.Errorf("has no column %q; its numeric columns are %s", name, quoteAll(names))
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

// checkWhole finds out whether all rows can be decoded into values of a given size within the memory.
func (m parquetMatrix) checkWhole(valueBytes int) error {
	if err := m.budget.check(m.shape, valueBytes); err != nil {
		return err
	}
	for _, c := range m.columns {
		if err := c.checkPages(math.MaxInt64); err != nil {
			return c.locate(err)
		}
	}
	return nil
}

func (m parquetMatrix) read() (v deg.Vectors, err error) {
	defer recoverParquet(&err)
	if err := m.checkWhole(floatBytes); err != nil {
		return v, err
	}
	// More values than bytes may be good compression or a false footer. Decoding them all tells.
	if int64(m.shape.Rows)*int64(m.shape.Dim) > m.size {
		for _, c := range m.columns {
			if err := c.scan(func(int, []parquet.Value) error { return nil }); err != nil {
				return v, c.locate(err)
			}
		}
	}
	if v, err = m.budget.allocate(m.shape); err != nil {
		return v, err
	}
	offset := 0
	for _, c := range m.columns {
		convert := c.converter()
		err := c.scan(func(row int, values []parquet.Value) error {
			dst := v.Row(row)[offset:]
			for i, value := range values {
				dst[i] = convert(value)
			}
			return checkValues(dst[:len(values)], row*v.Dim+offset, v.Dim)
		})
		if err != nil {
			return v, c.locate(err)
		}
		offset += c.width
	}
	return v, nil
}

func (m parquetMatrix) ids() (ids []uint64, err error) {
	defer recoverParquet(&err)
	c := m.columns[0]
	if m.shape.Dim != 1 || !c.isInteger() {
		return nil, errNotIDs
	}
	if err := m.checkWhole(idBytes); err != nil {
		return nil, err
	}
	e := c.integer()
	err = c.scan(func(row int, values []parquet.Value) error {
		id := integerBits(values[0])
		if n := e.signed(id); e.kind == 'i' && n < 0 {
			return negativeIDError(row, n)
		}
		ids = append(ids, id)
		return nil
	})
	return ids, err
}
