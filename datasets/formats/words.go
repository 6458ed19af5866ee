package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strconv"
)

// wordVectors is the text of word2vec, fastText and GloVe: on each line a word and its values, between
// spaces. All but GloVe put the count and the dimension on a line above.
type wordVectors struct {
	stream
	dim   int
	count int // as stated on line top
	top   int // 0 if there is no such line
}

// findWordVectors reads the first lines, and reports whether they could hardly be a table or a list of keys.
func findWordVectors(s stream) (w wordVectors, sure bool, err error) {
	const sureDim = 8
	w.stream = s
	rows, words := 0, 0
	err = scanFilledLines(s, func(number int, line []byte) error {
		if w.dim == 0 {
			if w.readFirstLine(number, line) {
				return nil
			}
		}
		word, values, err := w.parse(nil, number, line)
		if err != nil || rows == 0 && w.top == 0 && !bytes.ContainsAny(line[len(word):], ".eE") {
			return errEnough
		}
		if rows++; isWord(string(word)) && !isNumeric(string(word)) {
			words++
		}
		if rows == sampleRecords || rows*len(values) > sampleCells {
			return errEnough
		}
		return nil
	})
	return w, err == nil && 2*words > rows && (w.top > 0 || w.dim >= sureDim), err
}

// readFirstLine sets the dimension, and reports whether the line states it.
func (w *wordVectors) readFirstLine(number int, line []byte) bool {
	if w.dim = bytes.Count(bytes.TrimSpace(line), []byte(" ")); w.dim != 1 {
		w.dim = 0
		for rest, field := cutLastField(line); len(rest) > 0; rest, field = cutLastField(rest) {
			w.dim += min(1, len(field))
		}
		w.dim = max(1, w.dim)
		return false
	}
	first, second := cutLastField(line)
	count, countErr := strconv.ParseUint(string(bytes.TrimSpace(first)), 10, 31)
	dim, dimErr := strconv.ParseUint(string(second), 10, 31)
	if countErr != nil || dimErr != nil || dim == 0 {
		return false
	}
	w.count, w.dim, w.top = int(count), int(dim), number
	return true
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

// parse reads a line from its end, because a few words of GloVe hold spaces.
func (w wordVectors) parse(row []float32, number int, line []byte) (word []byte, _ []float32, _ error) {
	wrongWidth := func(how string) error {
		return fmt.Errorf("line %d has %s than a word and %d values; copy the file again, or correct the line", number, how, w.dim)
	}
	if len(line) < 2*w.dim {
		return nil, nil, wrongWidth("less")
	}
	word, row = line, append(row[:0], make([]float32, w.dim)...)
	for i := w.dim - 1; i >= 0; i-- {
		var field []byte
		if word, field = cutLastField(word); len(word) == 0 {
			return nil, nil, wrongWidth("less")
		}
		x, ok := parseFloat(field)
		if row[i] = float32(x); !ok {
			return nil, nil, fmt.Errorf("line %d has %s, which is not a plain number; correct it or drop the row", number, quote(string(field)))
		}
	}
	if rest, last := cutLastField(word); len(rest) > 0 && isNumeric(string(last)) {
		return nil, nil, wrongWidth("more")
	}
	return word, row, nil
}

// scan visits the rows, and holds a whole file to the count that it states.
func (w wordVectors) scan(s stream, visit func(line int, word []byte, values []float32) error) error {
	var values []float32
	rows, whole := 0, true
	err := scanFilledLines(s, func(number int, line []byte) (err error) {
		if number == w.top {
			return nil
		}
		var word []byte
		if word, values, err = w.parse(values, number, line); err == nil {
			rows, err = rows+1, visit(number, word, values)
		}
		whole = err == nil
		return err
	})
	switch {
	case err == nil && whole && w.top > 0 && rows != w.count:
		return fmt.Errorf("line %d claims %d words, but %d follow; copy the file again, or correct that line", w.top, w.count, rows)
	case err == nil && whole && rows == 0:
		return errNoVectors
	}
	return err
}

func openWords(src *source) (matrix, error) {
	w, _, err := findWordVectors(src.stream)
	if err != nil {
		return nil, err
	}
	return w.matrix()
}

func (w wordVectors) matrix() (matrix, error) {
	m := textMatrix{stream: w.stream, dim: w.dim}
	m.scanVectors = func(s stream, visit func([]float32) error) error {
		return w.scan(s, func(line int, _ []byte, values []float32) error {
			if err := w.absent.checkLine(values, line); err != nil {
				return err
			}
			return visit(values)
		})
	}
	m.scanSizes = func(visit func(int) error) error { return scanLineSizes(w.stream, w.top, visit) }
	if w.dim == 0 {
		return nil, errNoVectors
	}
	return m, checkShape(1, int64(w.dim))
}

func wordKeys(src *source, list *keyList) error {
	w, _, err := findWordVectors(src.stream)
	return cmp.Or(err, w.keys(list))
}

func (w wordVectors) keys(list *keyList) error {
	return w.scan(w.stream, func(line int, word []byte, _ []float32) error { return list.addLine(line, string(word)) })
}

// parseFloat is parseNumber for decimal points only, without an allocation.
func parseFloat(field []byte) (float64, bool) {
	x, err := strconv.ParseFloat(string(field), 64)
	return x, (err == nil || errors.Is(err, strconv.ErrRange)) && bytes.IndexByte(field, '_') < 0
}
