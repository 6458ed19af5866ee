package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A block holds sketchGroup sketches, with a cache line for each of their lanes.
const (
	sketchGroup = 16
	blockBytes  = sketchGroup * cacheLine
)

// gatherSketches transposes squares of as many sketches and lanes as a register holds.
func gatherSketches(name string, w width) {
	function(name, "func(blocks []uint32, sketches []byte, ids []uint32) (ok bool)")
	blocks, sketches, held, ids, count := base("blocks"), base("sketches"), length("sketches"), base("ids"), length("ids")
	last, i, side := clone(count), counter(), int(w/scalar)
	DECQ(last)
	SHRQ(U8(6), held)
	// sketch returns the r-th sketch from i on, or the last.
	sketch := func(r int) Register {
		row := GP64()
		LEAQ(Mem{Base: i, Disp: r}, row)
		CMPQ(row, last)
		CMOVQGT(last, row)
		MOVL(at(ids, row, 4), row.As32())
		CMPQ(row, held)
		JCC(LabelRef("refuse"))
		SHLQ(U8(6), row)
		return row
	}
	loop(i, count, sketchGroup, func() {
		for first := 0; first < sketchGroup; first += side {
			rows := make([]Register, side)
			for lane := 0; lane < cacheLine/4; lane += side {
				square := make([]VecVirtual, side)
				for r := range square {
					if lane == 0 {
						rows[r] = sketch(first + r)
					}
					square[r] = w.load(at(sketches, rows[r], 1).Offset(4 * lane))
				}
				for c, column := range transposed(square) {
					w.store(column, Mem{Base: blocks, Disp: (lane+c)*cacheLine + 4*first})
				}
			}
		}
		ADDQ(U32(blockBytes), blocks)
	})
	returnBool(1)
	Label("refuse")
	returnBool(0)
}

func returnBool(value U8) {
	r := GP8()
	MOVB(value, r)
	Store(r, ReturnIndex(0))
	leave()
}

// transposed transposes a square of 32-bit lanes: first within the 128-bit parts of four rows, and then those parts.
func transposed(rows []VecVirtual) []VecVirtual {
	var fours [][]VecVirtual
	for r := 0; r < len(rows); r += 4 {
		fours = append(fours, transposedFour(rows[r:], VPUNPCKLDQ, VPUNPCKHDQ, VPUNPCKLQDQ, VPUNPCKHQDQ))
	}
	columns := make([]VecVirtual, len(rows))
	for c := range 4 {
		if len(fours) == 2 {
			columns[c], columns[4+c] = interleave(fours[0][c], fours[1][c], halves(0x20), halves(0x31))
			continue
		}
		parts := []VecVirtual{fours[0][c], fours[1][c], fours[2][c], fours[3][c]}
		for q, column := range transposedFour(parts, quarters(0x44), quarters(0xee), quarters(0x88), quarters(0xdd)) {
			columns[4*q+c] = column
		}
	}
	return columns
}

// transposedFour transposes four registers in two stages, each of which has a shuffle for its low and its high results.
func transposedFour(rows []VecVirtual, low, high, thenLow, thenHigh instruction) []VecVirtual {
	low01, high01 := interleave(rows[0], rows[1], low, high)
	low23, high23 := interleave(rows[2], rows[3], low, high)
	columns := make([]VecVirtual, 4)
	columns[0], columns[1] = interleave(low01, low23, thenLow, thenHigh)
	columns[2], columns[3] = interleave(high01, high23, thenLow, thenHigh)
	return columns
}

// interleave overwrites a.
func interleave(a, b VecVirtual, low, high instruction) (first, second VecVirtual) {
	first = width(a.Size()).register()
	low(b, a, first)
	high(b, a, a)
	return first, a
}

// halves and quarters shuffle the 128-bit parts of two YMM or ZMM registers.
func halves(order U8) instruction {
	return func(ops ...Op) { VPERM2I128(order, ops[0], ops[1], ops[2]) }
}

func quarters(order U8) instruction {
	return func(ops ...Op) { VSHUFI32X4(order, ops[0], ops[1], ops[2]) }
}
