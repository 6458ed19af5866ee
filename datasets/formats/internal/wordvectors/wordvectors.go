// Package wordvectors reads the text of word2vec, fastText and GloVe: on each line a word and its values,
// between spaces. All but GloVe put the count and the dimension on a line above.
package wordvectors

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode"

	"github.com/hvq/hvq/datasets/formats/internal/lines"
	"github.com/hvq/hvq/datasets/formats/internal/numeral"
	"github.com/hvq/hvq/datasets/formats/internal/table"
)

// File has two columns: the words, and the lists of their values.
type File struct {
	in    table.Input
	dim   int
	count int // as stated on line top
	top   int // 0 if there is no such line
}

// Open reads the first line.
func Open(in table.Input) (*File, error) {
	f := &File{in: in}
	err := lines.ScanFilled(in, func(number int, line []byte) error {
		f.readFirstLine(number, line)
		return table.ErrStop
	})
	if err = table.Finished(err); err != nil {
		return nil, err
	}
	return f, table.CheckShape(int64(min(f.dim, 1)), int64(f.dim))
}

func (f *File) readFirstLine(number int, line []byte) {
	first, second := cutLastField(line)
	count, countErr := strconv.ParseUint(string(bytes.TrimSpace(first)), 10, 31)
	dim, dimErr := strconv.ParseUint(string(second), 10, 31)
	if countErr == nil && dimErr == nil && dim > 0 {
		f.count, f.dim, f.top = int(count), int(dim), number
		return
	}
	for rest := first; len(rest) > 0; rest, _ = cutLastField(rest) {
		f.dim++
	}
	f.dim = max(1, f.dim)
}

// Stated reports whether a first line gives the count and the dimension.
func (f *File) Stated() bool { return f.top > 0 }

// Evident reports whether the first lines could hardly be a table or a list of keys. A stated dimension
// shows that, even if the words are numbers. Otherwise most lines need a word and many values.
func (f *File) Evident() bool {
	const manyValues = 8
	rows, words := 0, 0
	var values []byte
	_ = lines.ScanFilled(f.in, func(number int, line []byte) (err error) { // whoever reads the file meets the error again
		if number == f.top {
			return nil
		}
		var word []byte
		word, values, err = f.parse(values, number, line)
		if err != nil || rows == 0 && !f.Stated() && !bytes.ContainsAny(line[len(word):], ".eE") {
			return table.ErrStop
		}
		rows++
		if bytes.ContainsFunc(word, unicode.IsLetter) && !numeral.IsNumeric(string(word)) || !bytes.ContainsAny(word, "0123456789") {
			words++
		}
		if rows == lines.Sample {
			return table.ErrStop
		}
		return nil
	})
	return f.Stated() && f.dim > 1 && rows > 0 || 2*words > rows && (f.Stated() || f.dim >= manyValues)
}

// cutLastField cuts at ASCII spaces only, since any other space may be a word.
func cutLastField(line []byte) (rest, field []byte) {
	isSpace := func(i int) bool { return line[i] == ' ' || line[i] == '\t' }
	end := len(line)
	for end > 0 && isSpace(end-1) {
		end--
	}
	start := end
	for start > 0 && !isSpace(start-1) {
		start--
	}
	field = line[start:end]
	for start > 0 && isSpace(start-1) {
		start--
	}
	return line[:start], field
}

// parse reads a line from its end, because a few words of GloVe hold spaces. The values are float64.
func (f *File) parse(room []byte, number int, line []byte) (word, values []byte, _ error) {
	wrongWidth := func(how string) error {
		return fmt.Errorf("line %d has %s than a word and %d values; copy the file again, or correct the line", number, how, f.dim)
	}
	word, values = line, slices.Grow(room[:0], 8*f.dim)[:8*f.dim]
	for i := f.dim - 1; i >= 0; i-- {
		var field []byte
		if word, field = cutLastField(word); len(word) == 0 {
			return nil, nil, wrongWidth("less")
		}
		x, ok := numeral.Plain(field)
		if !ok {
			return nil, nil, fmt.Errorf("line %d %w", number, numeral.NotNumber(field))
		}
		binary.LittleEndian.PutUint64(values[8*i:], math.Float64bits(x))
	}
	if rest, last := cutLastField(word); len(rest) > 0 && numeral.IsNumeric(string(last)) {
		return nil, nil, wrongWidth("more")
	}
	return word, values, nil
}

// Describe implements [table.Table].
func (f *File) Describe() table.Description {
	return table.Description{Rows: table.Uncounted, Columns: []table.Column{{Holds: table.Strings, Index: true}, {Holds: table.Lists}}}
}

// Scan implements [table.Table].
func (f *File) Scan(columns []int, visit func(*table.Batch) error) error {
	b, rows := table.OneRow(columns), 0
	cells := [2]table.Cell{{Type: table.Type{Kind: table.String}}, {Type: table.Float64}}
	err := lines.ScanFilled(f.in, func(number int, line []byte) (err error) {
		if number == f.top {
			return nil
		}
		if len(columns) > 0 {
			if cells[0].Data, cells[1].Data, err = f.parse(cells[1].Data, number, line); err != nil {
				return err
			}
		}
		for i, column := range columns {
			b.Cells[i] = cells[column]
		}
		rows, b.Line = rows+1, number
		return visit(b)
	})
	if err == nil && f.Stated() && rows != f.count {
		return fmt.Errorf("line %d claims %d words, but %d follow; copy the file again, or correct that line", f.top, f.count, rows)
	}
	return err
}
