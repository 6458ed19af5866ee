package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"
)

// widened loads the halves at a position as float32. It needs F16C, which every processor with AVX2 has.
func (p position) widened(halves Register) VecVirtual {
	from, r := at(halves, p.i, 2).Offset(p.offset/2), p.w.register()
	if p.w != scalar {
		VCVTPH2PS(from, r)
		return r
	}
	one := GP32()
	MOVWLZX(from, one)
	VMOVD(one, r)
	VCVTPH2PS(r, r)
	return r
}

func l2Halves(name string, w width) {
	function(name, "func(a []float32, halves []uint16) float32")
	a, halves := base("a"), base("halves")
	returnFloat(reduce(w, length("a"), VADDPS, func(p position, acc VecVirtual) {
		d := p.widened(halves)
		VSUBPS(p.w.operand(p.in(a)), d, d)
		VFMADD231PS(d, d, acc)
	}))
}

func dotHalves() {
	function("dotHalvesAVX2", "func(a []float32, halves []uint16) float32")
	a, halves := base("a"), base("halves")
	returnFloat(reduce(ymm, length("a"), VADDPS, func(p position, acc VecVirtual) {
		VFMADD231PS(p.w.operand(p.in(a)), p.widened(halves), acc)
	}))
}

func fromHalves() {
	function("fromHalvesAVX2", "func(dst []float32, halves []uint16)")
	dst, halves, n, i := base("dst"), base("halves"), length("dst"), counter()
	for _, w := range []width{ymm, scalar} {
		wholeSteps(i, n, int(w/scalar), func() {
			p := position{w, i, 0}
			w.store(p.widened(halves), p.in(dst))
		})
	}
	leave()
}
