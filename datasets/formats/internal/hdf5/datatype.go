package hdf5

import (
	"bytes"
	"fmt"
)

// Type is the type of a dataset's elements.
type Type struct {
	Kind      byte // 'f' for floating point, 'i' for signed, 'u' for unsigned, 'S' for strings
	Size      int  // in bytes
	BigEndian bool

	inHeap  bool   // a string of variable length, of which the element is the length and the place
	padding uint64 // of a string of fixed length
}

const (
	integerClass, floatClass, stringClass, variableClass = 0, 1, 3, 9
	nullTerminated, spacePadded                          = 0, 2
	maxStringBytes                                       = 1 << 16
)

var otherClasses = map[uint64]string{
	2: "a time type", 4: "a bit field", 5: "an opaque type", 6: "a compound type (records or complex numbers)", 7: "object references",
	8: "an enumeration (or booleans)", 9: "rows of variable length", 10: "an array type for its elements", 11: "complex numbers",
}

// ieee has the place and size of the exponent, those of the mantissa, and the bias, by size.
var ieee = map[int][5]uint64{2: {10, 5, 0, 10, 15}, 4: {23, 8, 0, 23, 127}, 8: {52, 11, 0, 52, 1023}}

func parseType(c *cursor) (Type, error) {
	class, bits := c.uint(1)&15, c.uint(3)
	t := Type{Size: c.count(4)}
	switch {
	case c.short:
		return t, c.check("a datatype")
	case class == integerClass || class == floatClass:
		return t, t.parseNumber(c, class, bits)
	case class == stringClass && (t.Size < 1 || t.Size > maxStringBytes):
		return t, unsupported(fmt.Sprintf("strings of %d bytes", t.Size))
	case class == stringClass:
		return Type{Kind: 'S', Size: t.Size, padding: bits & 15}, nil
	case class == variableClass && bits&15 == 1 && t.Size == 16:
		return Type{Kind: 'S', Size: t.Size, inHeap: true}, nil
	case otherClasses[class] == "":
		return t, damaged("a datatype is unknown")
	}
	return t, fmt.Errorf("uses %s, which cannot be read; save a plain array of numbers, of the shape (rows, dimension)", otherClasses[class])
}

func (t *Type) parseNumber(c *cursor, class, bits uint64) error {
	const bigEndian, signed, vaxOrder = 1, 8, 64
	offset, precision := c.uint(2), c.count(2)
	plain := offset == 0 && precision == 8*t.Size && (t.Size == 1 || t.Size == 2 || t.Size == 4 || t.Size == 8)
	switch t.BigEndian = bits&bigEndian != 0; {
	case class == floatClass:
		fields := [5]uint64{c.uint(1), c.uint(1), c.uint(1), c.uint(1), c.uint(4)}
		t.Kind, plain = 'f', plain && t.Size > 1 && fields == ieee[t.Size] && bits&vaxOrder == 0
	case bits&signed != 0:
		t.Kind = 'i'
	default:
		t.Kind = 'u'
	}
	if !plain {
		return fmt.Errorf(`uses an uncommon type of number, of %d bits, which cannot be read; convert it with astype("float32")`, precision)
	}
	return nil
}

// Text returns the string that an element of kind 'S' stands for.
func (d *Dataset) Text(element []byte) (string, error) {
	switch {
	case d.Type.inHeap:
		c := cursor{rest: element}
		return d.file.heapString(c.count(4), c.uint(8), uint32(c.uint(4)))
	case d.Type.padding == nullTerminated:
		element, _, _ = bytes.Cut(element, []byte{0})
	case d.Type.padding == spacePadded:
		element = bytes.TrimRight(element, " ")
	}
	return string(bytes.TrimRight(element, "\x00")), nil
}

func (f *File) heapString(length int, heap uint64, index uint32) (_ string, err error) {
	if length == 0 {
		return "", nil
	}
	if f.heaps[heap] == nil {
		if f.heaps[heap], err = f.globalHeap(heap); err != nil {
			return "", err
		}
	}
	if text := f.heaps[heap][index]; len(text) == length {
		return text, nil
	}
	return "", damaged("a string is not in its heap")
}

func (f *File) globalHeap(at uint64) (map[uint32]string, error) {
	const headerBytes = 16 // of the collection, and of each object in it
	c, err := f.block(at, headerBytes, "GCOL")
	if err != nil {
		return nil, err
	}
	c.skip(4)
	if c, err = f.block(at+headerBytes, c.uint(8)-headerBytes, ""); err != nil {
		return nil, err
	}
	objects := map[uint32]string{}
	for len(c.rest) >= headerBytes {
		index := uint32(c.uint(2))
		if index == 0 { // the free space
			break
		}
		c.skip(6)
		size := c.count(8)
		objects[index] = string(c.bytes(size))
		c.skip(-size & 7)
	}
	return objects, c.check("a heap of strings")
}
