package formats

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/x448/float16"

	"github.com/hvq/hvq/internal/kernel"
)

// element is the type of the numbers in a binary file, in NumPy's terms.
type element struct {
	kind      byte // 'f' for floating point, 'i' for signed, 'u' for unsigned
	size      int  // in bytes
	bigEndian bool
}

var (
	float32LE = element{kind: 'f', size: 4}
	int32LE   = element{kind: 'i', size: 4}
	int8LE    = element{kind: 'i', size: 1}
	uint8LE   = element{kind: 'u', size: 1}
)

// bits returns the first element of b, zero-extended.
func (e element) bits(b []byte) uint64 {
	switch {
	case e.size == 1:
		return uint64(b[0])
	case e.bigEndian:
		var x uint64
		for _, c := range b[:e.size] {
			x = x<<8 | uint64(c)
		}
		return x
	case e.size == 2:
		return uint64(binary.LittleEndian.Uint16(b))
	case e.size == 4:
		return uint64(binary.LittleEndian.Uint32(b))
	}
	return binary.LittleEndian.Uint64(b)
}

func (e element) signed(bits uint64) int64 {
	unused := 64 - 8*e.size
	return int64(bits<<unused) >> unused
}

func (e element) float(bits uint64) float32 {
	switch {
	case e.kind == 'u':
		return float32(bits)
	case e.kind == 'i':
		return float32(e.signed(bits))
	case e.size == 2:
		return float16.Frombits(uint16(bits)).Float32()
	case e.size == 4:
		return math.Float32frombits(uint32(bits))
	}
	return float32(math.Float64frombits(bits))
}

// digits spells an integer.
func (e element) digits(bits uint64) string {
	if e.kind == 'i' {
		return strconv.FormatInt(e.signed(bits), 10)
	}
	return strconv.FormatUint(bits, 10)
}

// id takes a float only below the power of two from which its type skips whole numbers.
func (e element) id(row int, bits uint64) (uint64, error) {
	if n := e.signed(bits); e.kind == 'i' && n < 0 {
		return 0, fmt.Errorf("row %d (counting from 0) has the id %d; ids cannot be negative", row, n)
	}
	if e.kind == 'i' || e.kind == 'u' {
		return bits, nil
	}
	x, exact := float64(e.float(bits)), float64(1<<24)
	switch {
	case e.size == 8:
		x, exact = math.Float64frombits(bits), 1<<53
	case e.size == 2:
		exact = 1 << 11
	}
	switch {
	case x < 0 || x != math.Trunc(x):
		return 0, notWholeError(row, x)
	case x >= exact:
		return 0, fmt.Errorf("row %d (counting from 0) has %g, which may have lost digits as a float; export the ids as integers", row, x)
	}
	return uint64(x), nil
}

func notWholeError(row int, x float64) error {
	return fmt.Errorf("row %d (counting from 0) has %g; ids must be integers from 0 to %d", row, x, uint64(math.MaxUint64))
}

// read fills dst from r. The scratch space must hold at least one element.
func (e element) read(r io.Reader, dst []float32, scratch []byte) error {
	if e == float32LE && kernel.LittleEndian {
		_, err := io.ReadFull(r, kernel.Bytes(dst))
		return err
	}
	for len(dst) > 0 {
		n := min(len(dst), len(scratch)/e.size)
		if _, err := io.ReadFull(r, scratch[:n*e.size]); err != nil {
			return err
		}
		for i := range n {
			dst[i] = e.float(e.bits(scratch[i*e.size:]))
		}
		dst = dst[n:]
	}
	return nil
}
