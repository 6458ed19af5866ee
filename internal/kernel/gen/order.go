package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// countLess compares 32 values at a time with every value. There are at least 32.
func countLess() {
	const registers, lanes = 4, 8
	function("countLessAVX2", "func(values, out []uint32)")
	values, out, n, i := base("values"), base("out"), length("values"), counter()
	last := clone(n)
	SUBQ(U8(registers*lanes), last)
	Label("group")
	CMPQ(i, last)
	CMOVQGT(last, i)
	these, counts, j := make([]VecVirtual, registers), ymm.zeros(registers), counter()
	for r := range these {
		these[r] = ymm.load(at(values, i, 4).Offset(r * int(ymm)))
	}
	loop(j, n, 1, func() {
		other := YMM()
		VPBROADCASTD(at(values, j, 4), other)
		for r, count := range counts {
			greater := YMM()
			VPCMPGTD(other, these[r], greater)
			VPSUBD(greater, count, count)
		}
	})
	for r, count := range counts {
		ymm.store(count, at(out, i, 4).Offset(r*int(ymm)))
	}
	CMPQ(i, last)
	LEAQ(Mem{Base: i, Disp: registers * lanes}, i)
	JLT(LabelRef("group"))
	leave()
}
