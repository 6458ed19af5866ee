package formats

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"
)

// array is a matrix whose elements have one type and size, and may be strings.
type array interface {
	matrix
	// describe returns the type of the elements, and how many a row has in the file.
	describe() (e element, dim int64)
	// scanCells visits the one element of each row, if the memory has valueBytes for each.
	scanCells(valueBytes int, visit func(row int, raw []byte) error) error
	// text returns the string in an element.
	text(raw []byte) (string, error)
}

var errStrings = errors.New(`holds strings, not numbers; choose another array, or convert it with astype("float32")`)

func arrayIDs(a array) ([]uint64, error) {
	e, dim := a.describe()
	switch {
	case e.isText():
		return nil, errStringIDs
	case dim != 1:
		return nil, errNoIDColumn
	}
	shape, err := a.probe()
	if err != nil {
		return nil, err
	}
	var ids []uint64
	err = a.scanCells(idBytes, func(row int, raw []byte) (err error) {
		if row == 0 {
			ids = make([]uint64, shape.Rows)
		}
		ids[row], err = e.id(row, e.bits(raw))
		return err
	})
	return ids, err
}

func arrayKeys(src *source, list *keyList) error {
	m, err := src.anyMatrix()
	if err != nil {
		return err
	}
	errNoKeys := errors.New("keys must be a flat array of strings or integers; choose or save one")
	a, ok := m.(array)
	if !ok {
		return errNoKeys
	}
	e, dim := a.describe()
	if dim != 1 || !e.isText() && !e.isInteger() {
		return errNoKeys
	}
	return a.scanCells(idBytes, func(row int, raw []byte) error {
		if e.isInteger() {
			return list.add(e.digits(e.bits(raw)))
		}
		key, err := a.text(raw)
		if err != nil {
			return fmt.Errorf("row %d (counting from 0): %w", row, err)
		}
		return list.add(key)
	})
}

// text reads NumPy's strings, which are bytes or UTF-32, padded with zeros.
func (d dense) text(raw []byte) (string, error) {
	if d.element.kind == 'U' {
		unit := element{kind: 'u', size: 4, bigEndian: d.element.bigEndian}
		var text []byte
		for c := range slices.Chunk(raw, unit.size) {
			r := rune(unit.bits(c))
			if !utf8.ValidRune(r) {
				return "", errors.New("the key is not Unicode; save the keys as bytes")
			}
			text = utf8.AppendRune(text, r)
		}
		raw = text
	}
	return string(bytes.TrimRight(raw, "\x00")), nil
}

// chooseName returns the place of a name among those of a file's arrays. The only one need not be named.
func chooseName(names []string, name, ext string) (int, error) {
	switch i := slices.Index(names, name); {
	case len(names) == 0:
		return 0, errors.New("holds no array; export it again")
	case i >= 0:
		return i, nil
	case name != "":
		return 0, fmt.Errorf("has no array %q; choose one of %s", name, quoteAll(names))
	case len(names) > 1:
		return 0, fmt.Errorf("holds several arrays; choose one of %s, as in FILE%s:NAME", quoteAll(names), ext)
	}
	return 0, nil
}
