package formats

import (
	"encoding/binary"
	"io"
	"math"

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
