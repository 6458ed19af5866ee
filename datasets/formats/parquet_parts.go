package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/deg"
)

// partsFormat is a folder of Parquet files, of which one is open at a time.
func partsFormat() format {
	return format{open: openParts, ids: partsIDs, keys: partsKeys, weights: partsWeights}
}

func folderSource(path, selector string) (src *source, err error) {
	src = newSource(path, selector, bytes.NewReader(nil), 0)
	src.ext, src.compressed = ".parquet", false
	src.parts, err = listParts(path)
	return src, err
}

// eachPart puts the name of a part on its error.
func (src *source) eachPart(use func(i int, part *source) error) error {
	for i, path := range src.parts {
		part, err := openFile(path, src.selector)
		if err == nil {
			part.ext, part.absent, part.budget = ".parquet", src.absent, src.budget
			if err = use(i, part); err != nil {
				if hint := part.diagnose(); hint != "" {
					err = errors.New(hint)
				}
			}
			part.close()
		}
		if err != nil {
			return fmt.Errorf("part %s: %w", src.partName(i), err)
		}
	}
	return nil
}

func (src *source) partName(i int) string {
	name, err := filepath.Rel(src.path, src.parts[i])
	if err != nil {
		name = src.parts[i]
	}
	return fmt.Sprintf("%q", name)
}

// partsMatrix is the rows of all parts, one part after another.
type partsMatrix struct {
	src    *source
	names  []string
	widths []int
	rows   []int // of each part
	shape  Shape
}

func openParts(src *source) (matrix, error) {
	m := partsMatrix{src: src, rows: make([]int, len(src.parts))}
	var named, measured int // the parts that the names and the widths come from
	err := src.eachPart(func(i int, part *source) error {
		p, err := prepareParquet(part)
		if err != nil || p.shape.Rows == 0 {
			return err
		}
		if m.names == nil {
			m.names, m.widths, named = parquetNames(p.columns), make([]int, len(p.columns)), i
		}
		if names := parquetNames(p.columns); !slices.Equal(names, m.names) {
			return src.columnsDiffer(names, named, m.names)
		}
		for c, width := range p.widths() {
			if m.widths[c] == 0 {
				m.widths[c], m.shape.Dim, measured = width, m.shape.Dim+width, i
			} else if width != 0 && width != m.widths[c] {
				return fmt.Errorf("column %s has %d values a row, but %d in part %s; move one of them out of the folder",
					quote(m.names[c]), width, m.widths[c], src.partName(measured))
			}
		}
		m.rows[i], m.shape.Rows = p.shape.Rows, m.shape.Rows+p.shape.Rows
		return checkShape(int64(m.shape.Rows), 1)
	})
	if err == nil && slices.Contains(m.widths, 0) {
		err = errAllAbsent
	}
	return m, cmp.Or(err, checkShape(int64(m.shape.Rows), int64(m.shape.Dim)))
}

func (src *source) columnsDiffer(names []string, other int, otherNames []string) error {
	return fmt.Errorf("gives the columns %s, but part %s gives %s; choose the columns by name, or move one of the parts out of the folder",
		quoteAll(names), src.partName(other), quoteAll(otherNames))
}

func (m partsMatrix) probe() (Shape, error) { return m.shape, nil }

// each opens the parts again, with the widths of the whole.
func (m partsMatrix) each(use func(parquetMatrix) error) error {
	return m.src.eachPart(func(i int, part *source) error {
		p, err := prepareParquet(part)
		switch {
		case err != nil || p.shape.Rows == 0 && m.rows[i] == 0:
			return err
		case p.shape.Rows != m.rows[i] || len(p.columns) != len(m.widths):
			return errChanged
		}
		for c, column := range p.columns {
			column.width = m.widths[c]
		}
		p.shape.Dim = m.shape.Dim
		return use(p)
	})
}

func (m partsMatrix) read() (v deg.Vectors, err error) {
	if err := m.src.budget.check(m.shape, floatBytes); err != nil {
		return v, err
	}
	if err := m.each(parquetMatrix.verify); err != nil {
		return v, err
	}
	if v, err = m.src.budget.allocate(m.shape); err != nil {
		return v, err
	}
	rest := v.Data
	return v, m.each(func(p parquetMatrix) error {
		part := deg.Vectors{Dim: v.Dim, Data: rest[:p.shape.Rows*v.Dim]}
		rest = rest[len(part.Data):]
		return p.fill(part)
	})
}

func partsIDs(src *source) ([]uint64, error) {
	all := []uint64{}
	err := src.eachPart(func(_ int, part *source) error {
		part.budget -= budget(2 * idBytes * len(all))
		ids, err := parquetIDs(part)
		all = append(all, ids...)
		return err
	})
	return all, err
}

func partsKeys(src *source, list *keyList) error {
	return src.eachPart(func(_ int, part *source) error { return parquetKeys(part, list) })
}

func partsWeights(src *source, w *weightTable) error {
	return src.eachPart(func(i int, part *source) error {
		before := w.names
		err := parquetWeights(part, w)
		if err == nil && i > 0 && !slices.Equal(w.names, before) {
			return src.columnsDiffer(w.names, i-1, before)
		}
		return err
	})
}
