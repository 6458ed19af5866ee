package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// negativeMasks tests e*de < -s*ds, which in IEEE arithmetic holds exactly when
// the rounded sum of the two products is negative.
func negativeMasks() {
	const lessThan U8 = 0x11
	function("negativeMasksAVX2", "func(e, s *[32]float32, de, ds []float32, out []uint32)")
	e, s, sign := loadGrid("e"), loadGrid("s"), ymm.splat(1<<31)
	for _, r := range s {
		VXORPS(sign, r, r)
	}
	de, ds, out, n := base("de"), base("ds"), base("out"), length("out")
	i := counter()
	loop(i, n, 1, func() {
		x, y := YMM(), YMM()
		VBROADCASTSS(at(de, i, 4), x)
		VBROADCASTSS(at(ds, i, 4), y)
		var less [4]VecVirtual
		for k := range less {
			left, right := YMM(), YMM()
			VMULPS(e[k], x, left)
			VMULPS(s[k], y, right)
			VCMPPS(lessThan, right, left, left)
			less[k] = left
		}
		VPACKSSDW(less[1], less[0], less[0])
		VPACKSSDW(less[3], less[2], less[2])
		VPACKSSWB(less[2], less[0], less[0])
		mask := GP32()
		VPMOVMSKB(less[0], mask)
		MOVL(mask, at(out, i, 4))
	})
	leave()
}

// loadGrid puts weights 0 to 15 in the low halves of four registers and the
// rest in the high halves, because packing works on each half separately.
func loadGrid(name string) (regs [4]VecVirtual) {
	weights := Mem{Base: Load(Param(name), GP64())}
	for k := range regs {
		regs[k] = YMM()
		VBROADCASTF128(weights.Offset(k*int(xmm)), regs[k])
		VINSERTF128(U8(1), weights.Offset((k+len(regs))*int(xmm)), regs[k], regs[k])
	}
	return regs
}
