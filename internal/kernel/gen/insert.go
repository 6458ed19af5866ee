package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// insertSorted sets keys[i] to max(keys[i-1], min(keys[i], key)), which needs no
// branch. The keys order as float64s, for which AVX2 too has min and max.
func insertSorted(name string, w width) {
	const lessThan U8 = 0x11
	function(name, "func(keys []uint64, key uint64) (at int)")
	keys, n, place, i := base("keys"), length("keys"), counter(), counter()
	parameter, err := Param("key").Resolve()
	if err != nil {
		panic(err)
	}
	key, carried := w.register(), w.zeros(1)[0]
	VBROADCASTSD(parameter.Addr, key)
	loop(i, n, int(w)/8, func() {
		these, before, below := w.load(at(keys, i, 8)), w.register(), GP64()
		if w == zmm {
			less := K()
			VALIGNQ(U8(7), carried, these, before)
			VMOVUPS(these, carried)
			VCMPPD(lessThan, key, these, less)
			KMOVW(less, below.As32())
		} else {
			turned, less := YMM(), YMM()
			VPERMQ(U8(0b10_01_00_11), these, turned)
			VPBLENDD(U8(0b11), carried, turned, before)
			VMOVUPS(turned, carried)
			VCMPPD(lessThan, key, these, less)
			VMOVMSKPD(less, below.As32())
		}
		POPCNTQ(below, below)
		ADDQ(below, place)
		VMINPD(key, these, these)
		VMAXPD(before, these, these)
		w.store(these, at(keys, i, 8))
	})
	Store(place, ReturnIndex(0))
	leave()
}
