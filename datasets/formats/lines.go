package formats

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/textfile"
)

// The limits of a record leave room for the longest vector beside other columns.
const (
	maxRecordBytes = 1 << 24
	maxRecordCells = 4 * deg.MaxDim
)

var errTooWide = fmt.Errorf("has more than %d cells; write one vector a line, of at most %d values", maxRecordCells, deg.MaxDim)

// lineReader gives out text a line at a time, and refuses a record as soon as it passes its limits.
type lineReader struct {
	in        *bufio.Reader
	delimiter byte
	number    int    // of the last line read
	line      []byte // reused
	unread    []byte // what Read has left of it
	record    recordSize
	blank     int // the first blank line since this was last cleared
}

// recordSize is what has been read of a record. It is zero between records.
type recordSize struct{ firstLine, bytes, delimiters int }

func newLineReader(in io.Reader, delimiter rune) *lineReader {
	return &lineReader{in: bufio.NewReader(lineFeeds{bufio.NewReader(textfile.NewReader(in))}), delimiter: byte(delimiter)}
}

// next returns the next line with its end, or io.EOF.
func (l *lineReader) next() ([]byte, error) {
	l.number, l.line = l.number+1, l.line[:0]
	for {
		part, err := l.in.ReadSlice('\n')
		l.line = append(l.line, part...)
		if l.record.firstLine == 0 && len(bytes.TrimRight(part, "\r\n")) > 0 {
			l.record = recordSize{firstLine: l.number}
		}
		if err := l.measure(part); err != nil {
			return nil, err
		}
		switch {
		case err == nil, errors.Is(err, io.EOF) && len(l.line) > 0:
			if l.blank == 0 && l.record.firstLine == 0 {
				l.blank = l.number
			}
			return l.line, nil
		case !errors.Is(err, bufio.ErrBufferFull):
			return nil, err
		}
	}
}

func (l *lineReader) measure(part []byte) error {
	r := &l.record
	if r.bytes += len(part); l.delimiter != ' ' { // spaces also align cells
		r.delimiters += bytes.Count(part, []byte{l.delimiter})
	}
	switch {
	case r.firstLine == 0, r.bytes <= maxRecordBytes && r.delimiters < maxRecordCells && l.number-r.firstLine < maxRecordCells:
		return nil
	case r.firstLine < l.number:
		return quoteError(r.firstLine)
	case r.bytes > maxRecordBytes:
		return fmt.Errorf("line %d is longer than %d MiB; write one vector a line, of at most %d values", l.number, maxRecordBytes>>20, deg.MaxDim)
	}
	return fmt.Errorf("line %d %w", l.number, errTooWide)
}

// Read never goes past the end of a line, so that a csv.Reader takes no more than its record.
func (l *lineReader) Read(p []byte) (n int, err error) {
	if len(l.unread) == 0 {
		if l.unread, err = l.next(); err != nil {
			return 0, err
		}
		// A quote that is all of a row's label, as in a vocabulary, opens no cell.
		if l.record.firstLine == l.number && l.delimiter == '\t' && bytes.HasPrefix(l.unread, []byte("\"\t")) && bytes.Count(l.unread, []byte(`"`)) == 1 {
			l.unread = append([]byte(`"""`), l.unread...)
		}
	}
	n = copy(p, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

// lineFeeds turns a carriage return that ends a line by itself into a line feed.
type lineFeeds struct{ r *bufio.Reader }

func (l lineFeeds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	for i, c := range p[:n] {
		if c != '\r' {
			continue
		}
		next := p[i+1 : n]
		if len(next) == 0 {
			next, _ = l.r.Peek(1) // textfile repeats an error on the next Read
		}
		if len(next) == 0 || next[0] != '\n' {
			p[i] = '\n'
		}
	}
	return n, err
}
