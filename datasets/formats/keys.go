package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// ReadKeys returns a string for each row, byte for byte. It takes a text file with one key a line,
// under any extension that names no other format, and one column of strings or integers in the formats
// that can hold them. A .csv or .tsv file needs its column: by name if it has a header, and as #1 if it
// has none. An empty or null key is an error; a repeated one is not. A text file without keys gives an
// empty slice that is not nil.
func ReadKeys(spec string) ([]string, error) { return withSource(spec, (*source).keys) }

func (src *source) keys() ([]string, error) {
	list := &keyList{keys: []string{}, left: src.budget}
	read := textKeys
	if !src.isText() {
		f, err := src.format()
		if err != nil {
			return nil, err
		}
		if read = f.keys; read == nil {
			return nil, fmt.Errorf("a %s file holds no keys; give a text file with one a line, or a column of a table", src.ext)
		}
	}
	err := read(src, list)
	return list.keys, err
}

// keyList collects keys within the memory.
type keyList struct {
	keys []string
	left budget
}

func (l *keyList) add(key string) error {
	const overhead = 32 // of a string in a slice that grows
	if key == "" {
		return emptyKeyError(len(l.keys))
	}
	if l.left -= budget(len(key) + overhead); l.left < 0 {
		return fmt.Errorf("has more than the %d keys that fit in the memory that this process may use; use fewer rows", len(l.keys))
	}
	l.keys = append(l.keys, key)
	return nil
}

func emptyKeyError(row int) error {
	return fmt.Errorf("row %d (counting from 0) has an empty or null key; fill it in or drop the row", row)
}

func (l *keyList) addLine(line int, key string) error {
	if err := l.add(key); err != nil {
		return fmt.Errorf("line %d: %w", line, err)
	}
	return nil
}

func textKeys(src *source, list *keyList) error {
	if src.selector != "" {
		return tableKeys(src, list)
	}
	if src.ext != ".csv" && src.ext != ".tsv" {
		return lineKeys(src, list)
	}
	first := sample(src.stream, dialect{delimiter: noDelimiter})
	if len(first.records) == 0 {
		return first.err
	}
	return fmt.Errorf("its first line, %s, may be a header or a key; if a header, choose the column as FILE%[2]s:NAME, and if not, as FILE%[2]s:#1",
		quote(first.records[0].cells[0]), src.ext)
}

// lineKeys takes each line for a key. Blank lines at the end shift no row, and are let pass.
func lineKeys(src *source, list *keyList) error {
	blank := 0
	return scanLines(src.stream, func(number int, line []byte) error {
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return errNotText
		case len(line) == 0:
			blank = cmp.Or(blank, number)
			return nil
		case blank > 0:
			return list.addLine(blank, "")
		}
		return list.addLine(number, string(line))
	})
}

// scanLines visits the lines of s without their ends, until visit fails. The line is reused.
func scanLines(s stream, visit func(number int, line []byte) error) error {
	in, err := s.open()
	if err != nil {
		return err
	}
	for lines := newLineReader(in, ' '); ; {
		lines.record = recordSize{}
		line, err := lines.next()
		if err == nil {
			err = visit(lines.number, bytes.TrimSuffix(bytes.TrimSuffix(line, []byte("\n")), []byte("\r")))
		}
		if errors.Is(err, io.EOF) || errors.Is(err, errEnough) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

var errOneKeyColumn = errors.New("keys come from one column; choose one")

func tableKeys(src *source, list *keyList) error {
	t, err := openKeyTable(src)
	if err != nil {
		return err
	}
	t.verbatim = true
	return scanRecords(t.stream, t.dialect, func(r record) error {
		switch {
		case r.line <= t.top, t.width > 1 && (r.width() == 0 && len(r.cells) < t.width || t.skips(r)):
			return nil
		case t.width == 1 && r.blankAbove > 0:
			return list.addLine(r.blankAbove, "")
		case len(r.cells) < t.width || r.width() > t.width || t.width == 1 && len(r.cells) > 1:
			return fmt.Errorf("line %d is %d wide, but the table has %d columns; put a key that holds %q in quotes", r.line, len(r.cells), t.width, t.delimiter)
		case strings.Contains(r.cells[t.columns[0]], "\n"):
			return fmt.Errorf("line %d has a key with a line break or an unclosed quote; correct it, or give the keys as Parquet", r.line)
		}
		return list.addLine(r.line, strings.Clone(r.cells[t.columns[0]]))
	})
}

// openKeyTable finds the header by the name chosen. By position there is none, unless numbers in
// other columns show one, as they do when vectors are read from the same file.
func openKeyTable(src *source) (_ *table, err error) {
	t := &table{stream: src.stream}
	var named bool
	if t.layout, named = namedLayout(src); !named {
		numeric, err := openTable(src, false)
		if err == nil && len(numeric.columns) == 1 && numeric.hasNumbersBeside(numeric.columns[0]) {
			return numeric, nil
		}
		if t.layout, err = plainLayout(src); err != nil {
			return nil, err
		}
	}
	if t.columns, err = selectColumns(src.selector, t.find); err == nil && len(t.columns) != 1 {
		err = errOneKeyColumn
	}
	return t, err
}

func (t *table) hasNumbersBeside(column int) bool {
	return slices.ContainsFunc(t.sample, func(r record) bool {
		return column < len(r.cells) && (slices.ContainsFunc(r.cells[:column], isNumeric) || slices.ContainsFunc(r.cells[column+1:], isNumeric))
	})
}

// plainLayout takes the delimiter from the extension, and the first line for a header if a name is chosen.
func plainLayout(src *source) (layout, error) {
	s := sample(src.stream, dialect{delimiter: src.usualDelimiter()})
	if len(s.records) == 0 {
		return layout{width: 1}, cmp.Or(s.err, errors.New("holds no keys"))
	}
	l := layout{dialect: s.dialect, width: len(s.records[0].cells)}
	if (layoutHints{selector: src.selector}).byName() {
		l.setHeader(s.records, 0)
		return l, nil
	}
	for _, other := range "\t;" {
		if l.width == 1 && !slices.ContainsFunc(s.records, func(r record) bool { return !strings.ContainsRune(r.cells[0], other) }) {
			return l, fmt.Errorf("has %q in every line, between cells or inside keys; add a header, and choose the column by name", other)
		}
	}
	return l, nil
}
