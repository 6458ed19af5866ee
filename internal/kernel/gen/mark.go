package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// mark asks for the sketches of marked ids too, which saves a branch. They are in the cache.
func mark() {
	function("markAMD64", "func(dst []uint32, bits []uint64, ids []uint32, sketches []byte) (n int)")
	dst, bits, words, ids, count := base("dst"), base("bits"), length("bits"), base("ids"), length("ids")
	sketches, size, n, i := base("sketches"), length("sketches"), counter(), counter()
	each := func(prefetch bool) {
		loop(i, count, 1, func() {
			id, place, word := GP64(), GP64(), GP64()
			MOVL(at(ids, i, 4), id.As32())
			MOVQ(id, place)
			SHRQ(U8(6), place)
			CMPQ(place, words)
			JCC(LabelRef("refuse"))
			MOVQ(at(bits, place, 8), word)
			MOVL(id.As32(), at(dst, n, 4))
			BTSQ(id, word)
			SBBQ(I8(-1), n)
			MOVQ(word, at(bits, place, 8))
			if prefetch {
				SHLQ(U8(6), id)
				PREFETCHT0(at(sketches, id, 1))
			}
		})
		Store(n, ReturnIndex(0))
		RET()
	}
	TESTQ(size, size)
	JEQ(LabelRef("bare"))
	each(true)
	Label("bare")
	each(false)
	Label("refuse")
	MOVQ(I32(-1), n)
	Store(n, ReturnIndex(0))
	RET()
}
