package kernel

import (
	"encoding/binary"
	"math"
)

const (
	// SketchBytes is the size of a sketch.
	SketchBytes = cacheLine
	// SketchLanes is the number of 32-bit lanes in a sketch.
	SketchLanes = SketchBytes / 4
	// SketchGroup is the number of sketches in a block.
	SketchGroup = 16
	// MaxSketchWeight is the largest magnitude of a weight. It lets the kernels sum in 16 bits.
	MaxSketchWeight = 31

	// blockLanes is the length of a block, which holds the first lane of all its sketches, then their second, and so on.
	blockLanes = SketchGroup * SketchLanes
)

// SketchRoom returns n, rounded up to whole blocks of sketches.
func SketchRoom(n int) int { return (n + SketchGroup - 1) / SketchGroup * SketchGroup }

// GatherSketches returns the sketches of the ids in blocks, and fills up the last block with the last of them. It uses
// the memory of scratch, if that has room.
func GatherSketches(scratch []uint32, sketches []byte, ids []uint32) (blocks []uint32) {
	blocks = Resize(scratch, SketchRoom(len(ids))*SketchLanes)
	require(active.gatherSketches(blocks, sketches, ids), "kernel.GatherSketches: id out of range")
	return blocks
}

func gatherSketchesGo(blocks []uint32, sketches []byte, ids []uint32) (ok bool) {
	if !rowsFit(ids, SketchBytes, SketchBytes, len(sketches)) {
		return false
	}
	for i := range SketchRoom(len(ids)) {
		sketch, column := sketches[int(ids[min(i, len(ids)-1)])*SketchBytes:], sketchAt(blocks, i)
		for lane := range SketchLanes {
			column[lane*SketchGroup] = binary.LittleEndian.Uint32(sketch[4*lane:])
		}
	}
	return true
}

// sketchAt returns the blocks from the first lane of their i-th sketch on. Its lanes are SketchGroup apart.
func sketchAt(blocks []uint32, i int) []uint32 {
	return blocks[i/SketchGroup*blockLanes+i%SketchGroup:]
}

// A SketchTerm is one vector of a query, in the terms of some lanes of the sketches. SetPoint or SetWeights says what
// those hold, and so defines a square for each sketch.
type SketchTerm struct {
	// The assembly relies on the order of these fields.
	offset                    int32
	Bias, Step, Scale, Absent float32

	first, lanes, bits int
	point              [SketchLanes]float32
	// weights[f] holds the weights of the f-th value of each byte.
	weights [8][SketchBytes]int8
}

// SetPoint says that the lanes from first on hold float32s. The square is their squared distance from point.
func (t *SketchTerm) SetPoint(first int, point []float32) {
	require(first >= 0 && len(point) > 0 && first+len(point) <= SketchLanes, "kernel.SketchTerm.SetPoint: lanes out of range")
	t.first, t.lanes, t.bits = first, copy(t.point[:], point), 0
}

// SetWeights says that some lanes from first on hold values of 1, 2 or 4 bits. Those fill the lowest bits of all their
// bytes, then the next bits, and so on. The next lane holds a step and above it a bias, as the upper halves of float32s.
// With top the greatest value,
//
//	square = Bias + bias - Step·step·Σ weight·(2·value - top)
//
// No weight is beyond ±MaxSketchWeight, and sum is their sum. Values after the last weight do not count.
func (t *SketchTerm) SetWeights(first, lanes, bits int, weights []int8, sum int32) {
	require(bits > 0 && 4%bits == 0 && len(weights)*bits <= 32*lanes, "kernel.SketchTerm.SetWeights: inconsistent arguments")
	require(first >= 0 && lanes > 0 && first+lanes < SketchLanes, "kernel.SketchTerm.SetWeights: lanes out of range")
	t.first, t.lanes, t.bits, t.offset = first, lanes, bits, (1<<bits-1)*sum
	for f := range 8 / bits {
		field := t.weights[f][:4*lanes]
		n := copy(field, weights)
		clear(field[n:])
		weights = weights[n:]
	}
}

// AddTo adds Scale·√square to the distance of each sketch in the blocks. It adds nothing where square is negative, and
// Absent where it is NaN.
func (t *SketchTerm) AddTo(distances []float32, blocks []uint32) {
	require(len(distances)%SketchGroup == 0 && len(blocks) == len(distances)*SketchLanes && t.lanes > 0,
		"kernel.SketchTerm.AddTo: inconsistent arguments")
	if len(distances) > 0 {
		active.addSketchTerm(t, distances, blocks[t.first*SketchGroup:])
	}
}

// addSketchTermGo takes the blocks from the term's first lane on, as the assembly does.
func addSketchTermGo(t *SketchTerm, distances []float32, blocks []uint32) {
	for i := range distances {
		switch square := float64(t.square(sketchAt(blocks, i))); {
		case square > 0:
			distances[i] += float32(t.Scale * float32(math.Sqrt(square)))
		case math.IsNaN(square):
			distances[i] += t.Absent
		}
	}
}

func (t *SketchTerm) square(sketch []uint32) (square float32) {
	if t.bits == 0 {
		for lane, x := range t.point[:t.lanes] {
			d := math.Float32frombits(sketch[lane*SketchGroup]) - x
			square += float32(d * d)
		}
		return square
	}
	var sum int32
	mask := uint32(1<<t.bits-1) * 0x0101_0101
	for lane := range t.lanes {
		word := sketch[lane*SketchGroup]
		for f := range 8 / t.bits {
			v, w := word>>(f*t.bits&7)&mask, t.weights[f][4*lane:][:4]
			sum += int32(v&0xff)*int32(w[0]) + int32(v>>8&0xff)*int32(w[1]) + int32(v>>16&0xff)*int32(w[2]) + int32(v>>24)*int32(w[3])
		}
	}
	trailer := sketch[t.lanes*SketchGroup]
	step, bias := math.Float32frombits(trailer<<16), math.Float32frombits(trailer&^0xffff)
	return t.Bias + bias - float32(t.Step*step*float32(2*sum-t.offset))
}
