package kernel

import (
	"encoding/binary"
	"math"
)

// TrailerBytes is the size of what ends a row of codes: its bias as a float32,
// then its step and its floor as the upper halves of float32s.
const TrailerBytes = 8

// ReadTrailer decodes the last TrailerBytes of a row.
func ReadTrailer(row []byte) (bias, step, floor float32) {
	t := binary.LittleEndian.Uint64(row[len(row)-TrailerBytes:])
	return math.Float32frombits(uint32(t)), math.Float32frombits(uint32(t>>32) << 16), math.Float32frombits(uint32(t>>48) << 16)
}

// Estimator is a query in the terms of some rows of codes.
type Estimator struct {
	// The assembly relies on the order of these fields.
	Offset                   int32
	Bias, Step, Floor, Scale float32

	// Code is as the q of Dot7Batch. With Nibbles, the rows hold 4-bit codes as Unpack4 reads them.
	Code    []int8
	Nibbles bool
}

// Estimate scores the rows ids, which have stride bytes each. With p the product
// of e.Code and a row, and bias, step and floor from the row's trailer,
//
//	square = e.Bias + bias - 2·e.Step·step·(2p - e.Offset)
//	out[i] = prior[i] + e.Scale·√square
//
// Where square is not above e.Floor + floor, out[i] is NaN and unsure is true.
// prior and out do not overlap.
func Estimate(e *Estimator, rows []byte, stride int, ids []uint32, prior, out []float32) (unsure bool) {
	size := len(e.Code)
	if e.Nibbles {
		size /= 2
	}
	require(len(e.Code)%block == 0 && max(size, TrailerBytes) <= stride && stride <= maxStride && len(ids) == len(out) && len(ids) == len(prior),
		"kernel.Estimate: inconsistent lengths")
	ok, unsure := active.estimate(e, rows, stride, ids, prior, out)
	require(ok, "kernel.Estimate: id out of range")
	return unsure
}

// estimateFromDots is Estimate on top of a level's inner products.
func (l level) estimateFromDots(e *Estimator, rows []byte, stride int, ids []uint32, prior, out []float32) (ok, unsure bool) {
	if !rowsFit(ids, stride, stride, len(rows)) {
		return false, false
	}
	products, _ := View[int32](Bytes(out))
	if e.Nibbles {
		l.dot4Batch(e.Code, rows, stride, ids, products)
	} else {
		l.dot7Batch(e.Code, rows, stride, ids, products)
	}
	for i, id := range ids {
		bias, step, floor := ReadTrailer(rows[int(id)*stride:][:stride])
		square := e.Bias + bias - float32(2*e.Step*step*float32(2*products[i]-e.Offset))
		if square > e.Floor+floor {
			out[i] = prior[i] + float32(e.Scale*float32(math.Sqrt(float64(square))))
		} else {
			out[i], unsure = float32(math.NaN()), true
		}
	}
	return true, unsure
}
