// Package textfile reads text as editors and spreadsheets save it: UTF-8 with or without a
// byte-order mark, or UTF-16 or UTF-32 in either byte order.
package textfile

import (
	"bufio"
	"bytes"
	"io"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\uFEFF"

// NewReader returns the text of r as UTF-8 without a byte-order mark. Bytes in any other encoding
// pass unchanged, so that the parser can say where they are.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReader(&stickyReader{r: r})
	head, _ := in.Peek(4)
	if wide := wideEncoding(head); wide != nil {
		in = bufio.NewReader(wide.NewDecoder().Reader(in))
	}
	// Tools that add a mark do not always check whether there is one.
	for {
		if head, _ := in.Peek(len(byteOrderMark)); string(head) != byteOrderMark {
			return in
		}
		_, _ = in.Discard(len(byteOrderMark))
	}
}

// stickyReader repeats its first error, so that one met by Peek still reaches the caller of Read.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// Read returns the content of a file as NewReader gives it.
func Read(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(NewReader(bytes.NewReader(raw)))
}

// wideEncoding recognises UTF-16 and UTF-32 by their marks, and unmarked UTF-16 by the zero bytes
// of its first two characters, which UTF-8 text never holds.
func wideEncoding(head []byte) encoding.Encoding {
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	zeroAt := func(i int) bool {
		return len(head) == 4 && head[i] == 0 && head[i+2] == 0 && head[1-i] != 0 && head[3-i] != 0
	}
	switch {
	case marked("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case marked("\xff\xfe"), zeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case marked("\xfe\xff"), zeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
