package formats

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	schema "github.com/parquet-go/parquet-go/format"

	"github.com/hvq/hvq/deg"
)

// parquetColumn is a leaf of the schema. It is read by its repetition levels, so the names and
// nesting that writers give to a list do not matter.
type parquetColumn struct {
	file  *parquet.File
	src   *source
	leaf  *parquet.Column
	width int // values in a row; set by prepare
}

// name is the column's dotted path without the levels that make up a list.
func (c *parquetColumn) name() string {
	path := c.leaf.Path()
	if c.isList() && len(path) > 2 {
		path = path[:len(path)-2]
	}
	return strings.Join(path, ".")
}

func (c *parquetColumn) locate(err error) error {
	return fmt.Errorf("column %s: %w", quote(c.name()), err)
}

func (c *parquetColumn) isList() bool { return c.leaf.MaxRepetitionLevel() > 0 }

func (c *parquetColumn) annotation() schema.LogicalTypeValue {
	if logical := c.leaf.Type().LogicalType(); logical != nil {
		return logical.Value
	}
	return nil
}

func (c *parquetColumn) isInteger() bool {
	_, annotated := c.annotation().(*schema.IntType)
	kind := c.leaf.Type().Kind()
	return (kind == parquet.Int32 || kind == parquet.Int64) && (annotated || c.annotation() == nil)
}

// integer describes what integerBits returns for this column.
func (c *parquetColumn) integer() element {
	e := element{kind: 'i', size: 8}
	if c.leaf.Type().Kind() == parquet.Int32 {
		e.size = 4
	}
	if t, ok := c.annotation().(*schema.IntType); ok && !t.IsSigned {
		e.kind = 'u'
	}
	return e
}

func integerBits(v parquet.Value) uint64 {
	if v.Kind() == parquet.Int32 {
		return uint64(v.Uint32())
	}
	return v.Uint64()
}

// converter returns nil unless the column holds a number, or a flat list of numbers, in each row.
func (c *parquetColumn) converter() func(parquet.Value) float32 {
	decimal, isDecimal := c.annotation().(*schema.DecimalType)
	switch kind := c.leaf.Type().Kind(); {
	case c.leaf.MaxRepetitionLevel() > 1:
		return nil
	case kind == parquet.Float:
		return parquet.Value.Float
	case kind == parquet.Double:
		return func(v parquet.Value) float32 { return float32(v.Double()) }
	case c.isInteger():
		e := c.integer()
		return func(v parquet.Value) float32 { return e.float(integerBits(v)) }
	case isDecimal:
		unit := math.Pow10(int(decimal.Scale))
		return func(v parquet.Value) float32 { return float32(unscaled(v) / unit) }
	case kind == parquet.FixedLenByteArray && c.isFloat16():
		e := element{kind: 'f', size: 2}
		return func(v parquet.Value) float32 { return e.float(e.bits(v.ByteArray())) }
	}
	return nil
}

// isFloat16 asks the footer, because parquet-go presents such a column as plain bytes.
func (c *parquetColumn) isFloat16() bool {
	stored := slices.DeleteFunc(slices.Clone(c.file.Metadata().Schema), func(e schema.SchemaElement) bool { return !e.Type.Valid })
	_, ok := stored[c.leaf.Index()].LogicalType.Value.(*schema.Float16Type)
	return ok
}

// unscaled returns the integer inside a decimal. As bytes it is big-endian two's complement.
func unscaled(v parquet.Value) float64 {
	if v.Kind() == parquet.Int32 {
		return float64(v.Int32())
	}
	if v.Kind() == parquet.Int64 {
		return float64(v.Int64())
	}
	digits := v.ByteArray()
	x := float64(int8(digits[0]))
	for _, b := range digits[1:] {
		x = 256*x + float64(b)
	}
	return x
}

// errEnough ends a scan early.
var errEnough = errors.New("enough rows")

// prepare checks the column's type and first pages, and takes its width from the first row.
func (c *parquetColumn) prepare() error {
	if c.converter() == nil {
		return errors.New("holds neither numbers nor flat lists of numbers; choose another column")
	}
	if err := c.checkPages(deg.MaxDim); err != nil {
		return err
	}
	err := c.scanRows(func(_ int, values []parquet.Value) error {
		c.width = len(values)
		return errEnough
	})
	if err == nil {
		return errNoVectors
	}
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// scan visits exactly the rows that the footer promises, each of the column's width, or fails.
func (c *parquetColumn) scan(visit func(row int, values []parquet.Value) error) error {
	want, got := c.file.NumRows(), int64(0)
	err := c.scanRows(func(row int, values []parquet.Value) error {
		if len(values) != c.width {
			return raggedError(row, len(values), c.width)
		}
		if got++; got > want {
			return damagedParquet(fmt.Errorf("the footer claims %d rows, but there are more", want))
		}
		return visit(row, values)
	})
	if err == nil && got != want {
		return rowCountError(want, got)
	}
	return err
}

// scanRows joins values into rows, which may span pages.
func (c *parquetColumn) scanRows(visit func(row int, values []parquet.Value) error) error {
	var values []parquet.Value
	row := 0
	err := c.scanValues(func(batch []parquet.Value) error {
		for _, v := range batch {
			if v.RepetitionLevel() == 0 && len(values) > 0 {
				if err := visit(row, values); err != nil {
					return err
				}
				row, values = row+1, values[:0]
			}
			if v.IsNull() {
				return fmt.Errorf("row %d (counting from 0) is null or empty, or holds a null; fill it in or drop the row", row)
			}
			if len(values) == deg.MaxDim {
				return fmt.Errorf("row %d (counting from 0) has more than the limit of %d values", row, deg.MaxDim)
			}
			values = append(values, v.Clone()) // bytes would be reused with their page
		}
		return nil
	})
	if err != nil || len(values) == 0 {
		return err
	}
	return visit(row, values)
}

func (c *parquetColumn) scanValues(visit func([]parquet.Value) error) error {
	pages := c.leaf.Pages()
	defer func() { _ = pages.Close() }()
	batch := make([]parquet.Value, 1024)
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return damagedParquet(err)
		}
		err = scanPage(page, batch, visit)
		parquet.Release(page)
		if err != nil {
			return err
		}
	}
}

func scanPage(page parquet.Page, batch []parquet.Value, visit func([]parquet.Value) error) error {
	values := page.Values()
	for {
		n, err := values.ReadValues(batch)
		if err := visit(batch[:n]); err != nil {
			return err
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damagedParquet(err)
		case n == 0:
			return damagedParquet(io.ErrNoProgress)
		}
	}
}
