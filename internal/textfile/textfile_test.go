package textfile

import (
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const text = "name = \"Zürich 🌍\"\r\n"
	encode := func(order binary.ByteOrder, units any) string {
		b, err := binary.Append(nil, order, units)
		if err != nil {
			t.Fatal(err)
		}
		return string(b)
	}
	marked := []rune(byteOrderMark + text)
	for name, content := range map[string]string{
		"UTF-8":             text,
		"UTF-8 marked":      byteOrderMark + text,
		"UTF-8 two marks":   byteOrderMark + byteOrderMark + text,
		"UTF-16LE":          encode(binary.LittleEndian, utf16.Encode(marked)),
		"UTF-16BE":          encode(binary.BigEndian, utf16.Encode(marked)),
		"UTF-16LE unmarked": encode(binary.LittleEndian, utf16.Encode(marked[1:])),
		"UTF-16BE unmarked": encode(binary.BigEndian, utf16.Encode(marked[1:])),
		"UTF-32LE":          encode(binary.LittleEndian, marked),
		"UTF-32BE":          encode(binary.BigEndian, marked),
	} {
		path := filepath.Join(t.TempDir(), "file")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Read(path); err != nil || string(got) != text {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestShortAndLegacyTextPassesUnchanged(t *testing.T) {
	for _, text := range []string{"", "7", "Z\xfcrich"} {
		got, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(text))))
		if err != nil || string(got) != text {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestReadErrorsAreNotSwallowed(t *testing.T) {
	// The reader fails once, while the encoding is being detected, and then carries on.
	_, err := io.ReadAll(NewReader(iotest.TimeoutReader(iotest.OneByteReader(strings.NewReader("1,2\n")))))
	if !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}
