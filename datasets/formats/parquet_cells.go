package formats

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/parquet-go/parquet-go"
	schema "github.com/parquet-go/parquet-go/format"
)

// scanCells visits the one value that each row of a column has, null or not.
func (c *parquetColumn) scanCells(visit func(row int, v parquet.Value) error) (err error) {
	defer recoverParquet(&err)
	if err = c.checkPages(math.MaxInt64); err == nil {
		c.width = 1
		err = c.scan(func(row int, values []parquet.Value) error { return visit(row, values[0]) })
	}
	if err != nil {
		return c.locate(err)
	}
	return nil
}

// oneParquetColumn returns the chosen column, or the only one.
func oneParquetColumn(src *source) (*parquetColumn, error) {
	all, err := parquetLeaves(src)
	if err != nil {
		return nil, err
	}
	chosen, err := namedParquetColumns(all, src.selector)
	switch {
	case err != nil:
		return nil, err
	case len(chosen) != 1:
		return nil, fmt.Errorf("choose one of the columns %s, as in FILE.parquet:NAME", quoteAll(parquetNames(all)))
	}
	return chosen[0], nil
}

// namedParquetColumns returns the chosen columns of any type, or else all but pandas' index.
func namedParquetColumns(all []*parquetColumn, selector string) ([]*parquetColumn, error) {
	if selector == "" {
		return slices.DeleteFunc(slices.Clone(all), func(c *parquetColumn) bool { return c.name() == "__index_level_0__" }), nil
	}
	return selectParquetColumns(all, selector, "its columns are "+quoteAll(parquetNames(all)))
}

func parquetNames(columns []*parquetColumn) (names []string) {
	for _, c := range columns {
		names = append(names, c.name())
	}
	return names
}

func (c *parquetColumn) isBytes() bool {
	kind := c.leaf.Type().Kind()
	return (kind == parquet.ByteArray || kind == parquet.FixedLenByteArray) && c.converter() == nil && !c.isList()
}

// keyFormatter returns nil unless the column holds strings, bytes, UUIDs or whole numbers.
func (c *parquetColumn) keyFormatter() func(parquet.Value) string {
	_, isUUID := c.annotation().(*schema.UUIDType)
	decimal, isDecimal := c.annotation().(*schema.DecimalType)
	switch e := c.integer(); {
	case c.isList():
		return nil
	case isUUID:
		return func(v parquet.Value) string {
			b := v.ByteArray()
			return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		}
	case c.isBytes():
		return func(v parquet.Value) string { return string(v.ByteArray()) }
	case c.isInteger():
		return func(v parquet.Value) string { return e.digits(integerBits(v)) }
	case isDecimal && decimal.Scale == 0:
		return func(v parquet.Value) string { return exactUnscaled(v).String() }
	}
	return nil
}

func parquetKeys(src *source, list *keyList) error {
	c, err := oneParquetColumn(src)
	if err != nil {
		return err
	}
	format := c.keyFormatter()
	if format == nil {
		return c.locate(errors.New("holds neither strings nor integers; choose another column"))
	}
	return c.scanCells(func(row int, v parquet.Value) error {
		if v.IsNull() || c.isBytes() && len(v.ByteArray()) == 0 {
			return emptyKeyError(row)
		}
		return list.add(format(v))
	})
}

func parquetIDs(src *source) ([]uint64, error) {
	c, err := oneParquetColumn(src)
	switch {
	case err != nil:
		return nil, err
	case c.isBytes():
		return nil, c.locate(errStringIDs)
	case c.converter() == nil:
		return nil, errNoIDColumn
	}
	ids := []uint64{}
	if rows := int(c.file.NumRows()); rows > src.budget.mostRows(idBytes) {
		return nil, src.budget.check(Shape{Rows: rows, Dim: 1}, idBytes)
	}
	err = c.scanCells(func(row int, v parquet.Value) error {
		id, err := c.id(row, v)
		ids = append(ids, id)
		return err
	})
	return ids, err
}

func (c *parquetColumn) id(row int, v parquet.Value) (uint64, error) {
	decimal, isDecimal := c.annotation().(*schema.DecimalType)
	switch {
	case v.IsNull():
		return 0, fmt.Errorf("row %d (counting from 0) is null; fill it in or drop the row", row)
	case c.isInteger():
		return c.integer().id(row, integerBits(v))
	case isDecimal:
		unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(min(decimal.Scale, 100))), nil)
		if id, rest := new(big.Int).QuoRem(exactUnscaled(v), unit, new(big.Int)); rest.Sign() == 0 && id.IsUint64() && decimal.Scale >= 0 {
			return id.Uint64(), nil
		}
		return 0, notWholeError(row, c.converter()(v))
	case v.Kind() == parquet.Double:
		return element{kind: 'f', size: 8}.id(row, math.Float64bits(v.Double()))
	case v.Kind() == parquet.Float:
		return float32LE.id(row, uint64(math.Float32bits(v.Float())))
	}
	half := element{kind: 'f', size: 2}
	return half.id(row, half.bits(v.ByteArray()))
}

// exactUnscaled is unscaled without rounding.
func exactUnscaled(v parquet.Value) *big.Int {
	switch v.Kind() {
	case parquet.Int32:
		return big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		return big.NewInt(v.Int64())
	default:
		digits := v.ByteArray()
		x := new(big.Int).SetBytes(digits)
		if int8(digits[0]) < 0 {
			x.Sub(x, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
		return x
	}
}

func parquetWeights(src *source, w *weightTable) error {
	all, err := parquetLeaves(src)
	if err != nil {
		return err
	}
	columns, err := namedParquetColumns(all, src.selector)
	if err := cmp.Or(err, w.setNames(parquetNames(columns))); err != nil {
		return err
	}
	var rows [][]float64
	for _, c := range columns {
		convert := c.converter()
		if convert == nil || c.isList() {
			return c.locate(errors.New("holds no single numbers; choose the columns, as in FILE.parquet:NAME,NAME"))
		}
		if rowBytes := 8 * (len(columns) + 6); c.file.NumRows() > int64(w.budget.mostRows(rowBytes)) {
			return w.budget.exceeded(rowBytes)
		}
		err := c.scanCells(func(row int, v parquet.Value) error {
			if v.IsNull() {
				return fmt.Errorf("row %d (counting from 0) is null; write 0 for no weight", row)
			}
			if row == len(rows) {
				rows = append(rows, nil)
			}
			rows[row] = append(rows[row], convert(v))
			return nil
		})
		if err != nil {
			return err
		}
	}
	for i, row := range rows {
		if err := w.add("row "+strconv.Itoa(i)+" (counting from 0)", row); err != nil {
			return err
		}
	}
	return nil
}
