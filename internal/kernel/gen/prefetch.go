package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// prefetchLines ends with the last byte, so that it covers an unaligned row in
// a number of steps that depends on the size alone and is easy to predict.
func prefetchLines(row, size Register) {
	j := counter()
	loop(j, size, cacheLine, func() { PREFETCHT0(at(row, j, 1)) })
	PREFETCHT0(at(row, size, 1).Offset(-1))
}

func prefetchRows(rows, stride, ids, count, size Register) {
	i := counter()
	loop(i, count, 1, func() { prefetchLines(rowAddress(rows, stride, ids, i, 0), size) })
}

func prefetch() {
	function("prefetch", "func(rows []byte, stride int, ids []uint32, size int)")
	rows, stride, ids, count := base("rows"), Load(Param("stride"), GP64()), base("ids"), length("ids")
	size := Load(Param("size"), GP64())
	Comment("Rows that touch at most two lines, as aligned codes do, need no inner loop.")
	reach := clone(stride)
	ANDQ(U8(cacheLine-1), reach)
	CMOVQNE(size, reach)
	ADDQ(size, reach)
	CMPQ(reach, U32(2*cacheLine))
	JHI(LabelRef("long"))
	i := counter()
	loop(i, count, 1, func() {
		row := rowAddress(rows, stride, ids, i, 0)
		PREFETCHT0(Mem{Base: row})
		PREFETCHT0(at(row, size, 1).Offset(-1))
	})
	RET()
	Label("long")
	prefetchRows(rows, stride, ids, count, size)
	RET()
}

func prefetchRow() {
	function("prefetchRow", "func(row []byte)")
	prefetchLines(base("row"), length("row"))
	RET()
}
