package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

const (
	npyMagic = "\x93NUMPY"
	// maxNpyHeader is far more than the header of a plain array takes.
	maxNpyHeader = 1 << 16
)

// The header is a Python dictionary with exactly these three keys.
var (
	npyDescr  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	npyOrder  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape  = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	npyString = regexp.MustCompile(`^(?:\|?(S)|[<>=](U))([1-9]\d{0,4})$`)
	npyType   = regexp.MustCompile(`^(?:[<>=](?:f[248]|[iu][1248])|\|?[iu]1)$`)
)

func openNpy(src *source) (matrix, error) { return parseNpy(src.stream) }

func parseNpy(s stream) (dense, error) {
	d := dense{stream: s}
	r, err := s.open()
	if err != nil {
		return d, err
	}
	header, end, err := readNpyHeader(r)
	if err != nil {
		return d, err
	}
	descr, order, shape := npyDescr.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if descr == nil || order == nil || shape == nil {
		return d, errors.New("the header lacks descr, fortran_order or shape; save the array again with numpy.save")
	}
	d.headerBytes, d.byColumn = end, order[1] == "True"
	if d.element, err = parseNpyType(descr[1]); err != nil {
		return d, err
	}
	if d.rows, d.dim, err = parseNpyShape(shape[1]); err != nil {
		return d, err
	}
	if d.element.isText() && d.dim != 1 {
		return d, errStrings
	}
	return d.checked()
}

// readNpyHeader returns the dictionary and the offset of the data.
func readNpyHeader(r io.Reader) (header string, end int, err error) {
	var start [len(npyMagic) + 2]byte
	if err := readHeader(r, start[:]); err != nil {
		return "", 0, err
	}
	if string(start[:len(npyMagic)]) != npyMagic {
		return "", 0, errors.New("does not start like a NumPy array; save it with numpy.save, not tofile or pickle")
	}
	var length [4]byte
	lengthBytes := len(length)
	switch version := start[len(npyMagic)]; version {
	case 1:
		lengthBytes = 2
	case 2, 3:
	default:
		return "", 0, fmt.Errorf("has npy version %d; save it as version 1, 2 or 3", version)
	}
	if err := readHeader(r, length[:lengthBytes]); err != nil {
		return "", 0, err
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > maxNpyHeader {
		return "", 0, fmt.Errorf("claims a header of %d bytes, too long for a plain array; save it again with numpy.save", n)
	}
	text := make([]byte, n)
	err = readHeader(r, text)
	return string(text), len(start) + lengthBytes + len(text), err
}

func parseNpyType(descr string) (element, error) {
	switch text := npyString.FindStringSubmatch(descr); {
	case text != nil:
		e := element{kind: (text[1] + text[2])[0], bigEndian: descr[0] == '>'}
		if e.size, _ = strconv.Atoi(text[3]); e.kind == 'U' {
			e.size *= 4
		}
		return e, nil
	case descr == "":
		return element{}, errors.New("holds records with named fields; save a plain array, as numpy.column_stack gives")
	case strings.HasSuffix(descr, "O"):
		return element{}, errors.New("holds Python objects; save a plain array, as numpy.stack gives, or keys with astype(str)")
	case !npyType.MatchString(descr):
		return element{}, fmt.Errorf("holds values of type %s; convert them with astype(\"float32\")", quote(descr))
	}
	last := len(descr) - 1
	return element{kind: descr[last-1], size: int(descr[last] - '0'), bigEndian: descr[0] == '>'}, nil
}

// parseNpyShape takes (n,) as n rows of one value, and ignores inner axes of length 1, which
// stacking a model's outputs leaves behind.
func parseNpyShape(shape string) (rows, dim int64, err error) {
	var axes []int64
	for i, field := range strings.Fields(strings.ReplaceAll(shape, ",", " ")) {
		n, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 63) // Python 2 wrote 3L
		if err != nil {
			return 0, 0, fmt.Errorf("has the invalid shape %s; save the array again with numpy.save", quote(shape))
		}
		if i == 0 || n != 1 {
			axes = append(axes, int64(n))
		}
	}
	switch len(axes) {
	case 1:
		return axes[0], 1, nil
	case 2:
		return axes[0], axes[1], nil
	}
	return 0, 0, fmt.Errorf("has the shape %s; reshape it to (rows, dimension)", quote("("+shape+")"))
}
