package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// mix holds a block in eight registers. Its butterflies run at distances 1 to
// 32 in the order of the Go twin, so the two agree bit for bit.
func mix() {
	function("mixAVX2", "func(x, factors []float32)")
	x, factors, n := base("x"), base("factors"), length("x")
	signs, i := butterflySigns(), counter()
	loop(i, n, block, func() {
		v := make([]VecVirtual, block/8)
		for r := range v {
			v[r] = ymm.load(at(x, i, 4).Offset(r * int(ymm)))
			VMULPS(at(factors, i, 4).Offset(r*int(ymm)), v[r], v[r])
			butterfliesWithin(v[r], signs)
		}
		butterfliesBetween(v)
		for r := range v {
			ymm.store(v[r], at(x, i, 4).Offset(r*int(ymm)))
		}
	})
	leave()
}

// butterflySigns returns, for distances 1, 2 and 4, a register with +1 in the
// first lane of each pair and -1 in the second.
func butterflySigns() (signs [3]VecVirtual) {
	table := GLOBL("butterflySigns", RODATA|NOPTR)
	for stage := range signs {
		for lane := range 8 {
			DATA(stage*int(ymm)+4*lane, F32(1-2*(lane>>stage&1)))
		}
		signs[stage] = ymm.load(table.Offset(stage * int(ymm)))
	}
	return signs
}

func butterfliesWithin(v VecVirtual, signs [3]VecVirtual) {
	partner := YMM()
	VPERMILPS(swapNeighbours, v, partner)
	VFMADD213PS(partner, signs[0], v)
	VPERMILPS(swapPairs, v, partner)
	VFMADD213PS(partner, signs[1], v)
	VPERM2F128(U8(1), v, v, partner)
	VFMADD213PS(partner, signs[2], v)
}

func butterfliesBetween(v []VecVirtual) {
	for distance := 1; distance < len(v); distance *= 2 {
		for r := range v {
			if r&distance == 0 {
				difference := YMM()
				VSUBPS(v[r+distance], v[r], difference)
				VADDPS(v[r+distance], v[r], v[r])
				v[r+distance] = difference
			}
		}
	}
}
