package formats

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go"
	schema "github.com/parquet-go/parquet-go/format"

	"github.com/hvq/hvq/deg"
)

// errEnough ends a scan early.
var errEnough = errors.New("enough rows")

// prepare checks the column's type and first pages, and takes its width from the first row that is not null.
func (c *parquetColumn) prepare() error {
	if c.converter() == nil {
		return errors.New("holds neither numbers nor flat lists of numbers; choose another column")
	}
	if err := c.checkPages(deg.MaxDim); err != nil {
		return err
	}
	if !c.isList() {
		c.width = 1
		return nil
	}
	err := c.scanRows(func(row int, values []parquet.Value) error {
		switch {
		case !isNullRow(values):
			c.width = len(values)
			return errEnough
		case row == 0: // the search goes on beyond the pages that were checked
			return c.checkPages(math.MaxInt64)
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// isNullRow recognises a null, a null list and an empty list, each of which is stored as one null.
func isNullRow(values []parquet.Value) bool { return len(values) == 1 && values[0].IsNull() }

// fill writes the column into v from a given value of each row on, with NaN where it is wholly missing.
func (c *parquetColumn) fill(v deg.Vectors, offset int) error {
	convert := c.converter()
	return c.scan(func(row int, values []parquet.Value) error {
		dst := v.Row(row)[offset:][:c.width]
		if isNullRow(values) {
			fillNaN(dst)
			return nil
		}
		for i, value := range values {
			if dst[i] = nan; !value.IsNull() {
				dst[i] = float32(convert(value))
			}
		}
		if allNaN(dst) {
			return nil
		}
		err := checkValues(dst, row*v.Dim+offset, v.Dim)
		if err != nil && slices.ContainsFunc(values, parquet.Value.IsNull) {
			return fmt.Errorf("row %d (counting from 0) is null in part; fill it in or drop the row", row)
		}
		return err
	})
}

// scan visits exactly the rows that the footer promises, each null or of the column's width, or fails.
func (c *parquetColumn) scan(visit func(row int, values []parquet.Value) error) error {
	want, got := c.file.NumRows(), int64(0)
	err := c.scanRows(func(row int, values []parquet.Value) error {
		if len(values) != c.width && !isNullRow(values) {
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
	if c.usesCodec(schema.Lz4) {
		return c.scanLegacy(visit)
	}
	return scanPages(c.leaf.Pages(), visit)
}

func scanPages(pages parquet.Pages, visit func([]parquet.Value) error) error {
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
