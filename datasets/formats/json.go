package formats

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/hvq/hvq/deg"
)

// This file cuts a line of JSON into values in place. encoding/json refuses the NaN that Python writes,
// changes bytes that are not UTF-8, and leaves as much garbage as the vectors take.

var errJSON = errors.New("is not one whole JSON value; copy the file again, or export it with one object a line")

// maxFieldDepth bounds the objects within objects whose fields can be chosen.
const maxFieldDepth = 16

func skipSpace(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// cutValue returns the value that text starts with, or nil if there is none. It checks only that
// strings and brackets end.
func cutValue(text []byte) (value, rest []byte) {
	text = skipSpace(text)
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c >= '-' && c <= '9': // most bytes are in numbers
		case c == '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
			if i >= len(text) {
				return nil, nil
			}
		case c == '[' || c == '{':
			depth++
		case depth > 0 && (c == ']' || c == '}'):
			if depth--; depth == 0 {
				return text[:i+1], skipSpace(text[i+1:])
			}
		case depth == 0 && (c == ',' || c == ':' || c == ']' || c == '}' || c == ' ' || c == '\t'):
			return text[:i], skipSpace(text[i:])
		}
	}
	if depth > 0 {
		return nil, nil
	}
	return text, nil
}

// scanItems visits the items of a list, or the members of an object with their names in quotes.
func scanItems(value []byte, visit func(name, item []byte) error) error {
	isObject := value[0] == '{'
	if last := value[len(value)-1]; isObject && last != '}' || !isObject && last != ']' {
		return errJSON
	}
	for rest := skipSpace(value[1 : len(value)-1]); len(rest) > 0; {
		var name, item []byte
		if isObject {
			if name, rest = cutValue(rest); !isJSONString(name) || !bytes.HasPrefix(rest, []byte(":")) {
				return errJSON
			}
			rest = rest[1:]
		}
		if item, rest = cutValue(rest); len(item) == 0 || len(rest) > 0 && (rest[0] != ',' || len(rest) == 1) {
			return errJSON
		}
		if err := visit(name, item); err != nil {
			return err
		}
		rest = rest[min(1, len(rest)):]
	}
	return nil
}

// scanFields visits the value on a line under the empty path, and then all fields in it under their
// dotted paths. The path is appended to a buffer.
func scanFields(line, buffer []byte, visit func(path, value []byte) error) error {
	value, rest := cutValue(line)
	if len(value) == 0 || len(rest) > 0 {
		return errJSON
	}
	return scanField(buffer[:0], value, 0, visit)
}

func scanField(path, value []byte, depth int, visit func(path, value []byte) error) error {
	if err := visit(path, value); err != nil || value[0] != '{' || depth == maxFieldDepth {
		return err
	}
	if depth > 0 {
		path = append(path, '.')
	}
	return scanItems(value, func(quoted, item []byte) error {
		name, err := unquote(quoted)
		if err != nil || len(name) == 0 || len(path)+len(name) > maxNumberBytes {
			return nil //nolint:nilerr // no spec can choose such a field
		}
		return scanField(append(path, name...), item, depth+1, visit)
	})
}

func isJSONString(value []byte) bool {
	return len(value) > 1 && value[0] == '"' && value[len(value)-1] == '"'
}

// isJSONNull is true of a field that is not there, too.
func isJSONNull(value []byte) bool { return value == nil || string(value) == "null" }

// unquote returns the bytes of a string, and fails rather than replace any.
func unquote(quoted []byte) ([]byte, error) {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return quoted[1 : len(quoted)-1], nil
	}
	var text string
	err := json.Unmarshal(quoted, &text)
	mark := []byte(string(utf8.RuneError))
	if meant := bytes.Count(quoted, mark) + bytes.Count(bytes.ToLower(quoted), []byte(`\ufffd`)); err != nil || bytes.Count([]byte(text), mark) > meant {
		return nil, fmt.Errorf("has %s, whose escapes do not give Unicode; correct it", quote(string(quoted)))
	}
	return []byte(text), nil
}

// appendJSON appends a number, a list of them, or a list that holds one such list. A null in a list is NaN.
func appendJSON(row []float32, value []byte) ([]float32, error) {
	appendNumber := func(_, item []byte) error {
		x, ok := parseFloat(item)
		switch {
		case isJSONNull(item):
			x = math.NaN()
		case !ok:
			return notNumberError(item)
		}
		if row = append(row, float32(x)); len(row) > deg.MaxDim {
			return errTooManyValues
		}
		return nil
	}
	if value[0] != '[' {
		err := appendNumber(nil, value)
		return row, err
	}
	if inside := skipSpace(value[1:]); bytes.HasPrefix(inside, []byte("[")) {
		if inner, rest := cutValue(inside); slices.Equal(rest, []byte("]")) {
			value = inner
		}
	}
	err := scanItems(value, appendNumber)
	return row, err
}

func notNumberError(value []byte) error {
	return fmt.Errorf("has %s, which is not a plain number; correct it, or choose another field", quote(string(value)))
}
