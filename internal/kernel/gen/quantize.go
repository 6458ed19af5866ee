package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// unpacker turns codes c in [0, top] into 2c-top and keeps the sum of c.
type unpacker struct {
	top             uint32
	tops, zero, sum VecVirtual
}

func newUnpacker(top uint32) unpacker {
	zeros := ymm.zeros(2)
	return unpacker{top, ymm.splat(top * 0x0101_0101), zeros[0], zeros[1]}
}

func (u unpacker) expand(codes VecVirtual) {
	partial := YMM()
	VPSADBW(u.zero, codes, partial)
	VPADDD(partial, u.sum, u.sum)
	VPADDB(codes, codes, codes)
	VPSUBB(u.tops, codes, codes)
}

func (u unpacker) returnSum() {
	sum, bias := sumInt32(u.sum), GP64()
	IMUL3Q(U32(u.top), length("dst"), bias)
	ADDL(sum, sum)
	SUBL(bias.As32(), sum)
	Store(sum, ReturnIndex(0))
	leave()
}

func unpack7() {
	function("unpack7AVX2", "func(dst []int8, code []byte) int32")
	dst, code, n := base("dst"), base("code"), length("dst")
	u, i := newUnpacker(127), counter()
	wholeSteps(i, n, int(ymm), func() {
		v := ymm.load(at(code, i, 1))
		u.expand(v)
		ymm.store(v, at(dst, i, 1))
	})
	loop(i, n, 8, func() {
		// The narrow load clears the rest of the register.
		v := ymm.zeros(1)[0]
		VMOVQ(at(code, i, 1), v.AsX())
		u.expand(v)
		VMOVQ(v.AsX(), at(dst, i, 1))
	})
	u.returnSum()
}

func unpack4() {
	function("unpack4AVX2", "func(dst []int8, code []byte) int32")
	dst, code, size := base("dst"), base("code"), length("dst")
	SHRQ(U8(1), size)
	u, mask, i := newUnpacker(15), ymm.splat(lowNibbles), counter()
	loop(i, size, block/2, func() {
		low, high := nibbles(at(code, i, 1), mask)
		u.expand(low)
		u.expand(high)
		ymm.store(low, at(dst, i, 2))
		ymm.store(high, at(dst, i, 2).Offset(block/2))
	})
	u.returnSum()
}

// eachRounded passes x*scale to use, as eight int16 values at a time.
func eachRounded(use func(i Register, words VecVirtual)) {
	x, n, scale := base("x"), length("x"), broadcastParam("scale")
	i := counter()
	loop(i, n, 8, func() {
		v, words := YMM(), XMM()
		VMULPS(at(x, i, 4), scale, v)
		VCVTPS2DQ(v, v)
		VEXTRACTI128(U8(1), v, words)
		VPACKSSDW(words, v.AsX(), words)
		use(i, words)
	})
}

func roundInt8() {
	function("roundInt8AVX2", "func(dst []int8, x []float32, scale float32) (sum, sumSquares int32)")
	dst, ones, sums := base("dst"), xmm.splat(0x0001_0001), xmm.zeros(2)
	eachRounded(func(i Register, words VecVirtual) {
		packed, pairs := XMM(), XMM()
		VPACKSSWB(words, words, packed)
		VMOVQ(packed, at(dst, i, 1))
		VPMADDWD(ones, words, pairs)
		VPADDD(pairs, sums[0], sums[0])
		addWordProducts(words, words, sums[1])
	})
	Store(sumInt32(sums[0]), Return("sum"))
	Store(sumInt32(sums[1]), Return("sumSquares"))
	leave()
}

func roundInt16() {
	function("roundInt16AVX2", "func(dst []int16, x []float32, scale float32)")
	dst := base("dst")
	eachRounded(func(i Register, words VecVirtual) { VMOVDQU(words, at(dst, i, 2)) })
	leave()
}

func rescale() {
	function("rescaleAVX2", "func(dst []float32, x []int32, offset int32, steps []float32, unit float32)")
	dst, x, steps, n, i := base("dst"), base("x"), base("steps"), length("x"), counter()
	offset, unit := broadcastParam("offset"), broadcastParam("unit")
	loop(i, n, 8, func() {
		v := ymm.load(at(x, i, 4))
		VPSUBD(offset, v, v)
		VCVTDQ2PS(v, v)
		VMULPS(at(steps, i, 4), v, v)
		VMULPS(unit, v, v)
		ymm.store(v, at(dst, i, 4))
	})
	leave()
}
