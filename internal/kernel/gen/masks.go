package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// negativeMasks writes 32 bits of each mask, and zeros above them if they are the
// low ones. The sums start from +0, so a sign bit is set only below zero.
func negativeMasks() {
	const weightsPerModality = 64
	function("negativeMasksAVX2", "func(weights *float32, modalities int, columns []float32, out []uint64, half int)")
	table := GLOBL("packedOrder", RODATA|NOPTR)
	for lane, from := range []uint32{0, 4, 1, 5, 2, 6, 3, 7} {
		DATA(4*lane, U32(from))
	}
	order := ymm.load(table)
	weights, end := Load(Param("weights"), GP64()), Load(Param("modalities"), GP64())
	IMUL3Q(U32(4*weightsPerModality), end, end)
	ADDQ(weights, end)
	columns, out, n, half := base("columns"), base("out"), length("out"), Load(Param("half"), GP64())
	LEAQ(at(out, half, 4), out)

	i := counter()
	loop(i, n, 1, func() {
		sums, w, value := ymm.zeros(4), clone(weights), GP64()
		LEAQ(at(columns, i, 4), value)
		Label("modality")
		x := YMM()
		VBROADCASTSS(Mem{Base: value}, x)
		for k, sum := range sums {
			product := YMM()
			VMULPS(Mem{Base: w, Disp: k * int(ymm)}, x, product)
			VADDPS(product, sum, sum)
		}
		LEAQ(at(value, n, 4), value)
		ADDQ(U32(4*weightsPerModality), w)
		CMPQ(w, end)
		JCS(LabelRef("modality"))

		Comment("Packing keeps the signs, but works on each half of a register separately.")
		VPACKSSDW(sums[1], sums[0], sums[0])
		VPACKSSDW(sums[3], sums[2], sums[2])
		VPACKSSWB(sums[2], sums[0], sums[0])
		VPERMD(sums[0], order, sums[0])
		mask := GP64()
		VPMOVMSKB(sums[0], mask.As32())
		TESTQ(half, half)
		JNE(LabelRef("high"))
		MOVQ(mask, at(out, i, 8))
		Label("high")
		MOVL(mask.As32(), at(out, i, 8))
	})
	leave()
}

// negativeMasksAVX512 writes whole masks, with 16 bits for each of two or four
// registers.
func negativeMasksAVX512(name string, registers int) {
	const weightsPerModality, lessThan = 64, U8(0x11)
	function(name, "func(weights *float32, modalities int, columns []float32, out []uint64)")
	weights, end := Load(Param("weights"), GP64()), Load(Param("modalities"), GP64())
	IMUL3Q(U32(4*weightsPerModality), end, end)
	ADDQ(weights, end)
	columns, out, n, zero := base("columns"), base("out"), length("out"), zmm.zeros(1)[0]

	i := counter()
	loop(i, n, 1, func() {
		sums, w, value := make([]VecVirtual, registers), clone(weights), GP64()
		LEAQ(at(columns, i, 4), value)
		products := func(use func(k int, product VecVirtual)) {
			x := ZMM()
			VBROADCASTSS(Mem{Base: value}, x)
			for k := range sums {
				product := ZMM()
				VMULPS(Mem{Base: w, Disp: k * int(zmm)}, x, product)
				use(k, product)
			}
			LEAQ(at(value, n, 4), value)
			ADDQ(U32(4*weightsPerModality), w)
			CMPQ(w, end)
		}
		products(func(k int, product VecVirtual) { sums[k] = product })
		JCC(LabelRef("summed"))
		Label("modality")
		products(func(k int, product VecVirtual) { VADDPS(product, sums[k], sums[k]) })
		JCS(LabelRef("modality"))
		Label("summed")
		if registers == 2 {
			MOVL(U32(0), at(out, i, 8).Offset(4))
		}
		for k, sum := range sums {
			negative := K()
			VCMPPS(lessThan, zero, sum, negative)
			KMOVW(negative, at(out, i, 8).Offset(2*k))
		}
	})
	leave()
}
