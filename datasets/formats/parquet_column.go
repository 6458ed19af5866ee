package formats

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	schema "github.com/parquet-go/parquet-go/format"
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
func (c *parquetColumn) converter() func(parquet.Value) float64 {
	decimal, isDecimal := c.annotation().(*schema.DecimalType)
	switch kind := c.leaf.Type().Kind(); {
	case c.leaf.MaxRepetitionLevel() > 1:
		return nil
	case kind == parquet.Float:
		return func(v parquet.Value) float64 { return float64(v.Float()) }
	case kind == parquet.Double:
		return parquet.Value.Double
	case c.isInteger():
		e := c.integer()
		return func(v parquet.Value) float64 { return float64(e.float(integerBits(v))) }
	case isDecimal:
		unit := math.Pow10(int(decimal.Scale))
		return func(v parquet.Value) float64 { return unscaled(v) / unit }
	case kind == parquet.FixedLenByteArray && c.isFloat16():
		e := element{kind: 'f', size: 2}
		return func(v parquet.Value) float64 { return float64(e.float(e.bits(v.ByteArray()))) }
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
