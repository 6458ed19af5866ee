package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	maxKey   = 0x7fef_ffff_ffff_ffff
	tieShift = 31
)

// merge inserts a key by setting keys[i] to max(keys[i-1], min(keys[i], key)), which needs no branch. The keys order as
// float64s, for which AVX2 too has min and max. Each pass inserts four, and covers only the keys that can move.
func merge(name string, w width) {
	function(name, "func(keys []uint64, n int, more []uint64) (first int, tied bool)")
	keys, room, end := base("keys"), length("keys"), Load(Param("n"), GP64())
	more, count, filler := base("more"), length("more"), GP64()
	MOVQ(U64(maxKey), filler)
	least, m := clone(filler), counter()
	loop(m, count, together, func() {
		var news, carried [together]VecVirtual
		for k := range news {
			// Past the end, the first of the four is read in vain.
			place, key := GP64(), GP64()
			LEAQ(Mem{Base: m, Disp: k}, place)
			CMPQ(place, count)
			CMOVQGE(m, place)
			MOVQ(at(more, place, 8), key)
			CMOVQGE(filler, key)
			CMPQ(key, least)
			CMOVQLT(key, least)
			news[k], carried[k] = w.broadcastKey(key), w.zeros(1)[0]
		}
		ADDQ(U8(together), end)
		CMPQ(end, room)
		CMOVQGT(room, end)
		i := counter()
		loop(i, end, int(w)/8, func() {
			these := w.load(at(keys, i, 8))
			for k, key := range news {
				before := w.preceding(these, carried[k])
				VMINPD(key, these, these)
				VMAXPD(before, these, these)
			}
			w.store(these, at(keys, i, 8))
		})
	})
	survey(w, keys, room, w.broadcastKey(least), w.broadcastKey(filler))
}

// survey returns how many keys are below least, and whether two below the filler tie.
func survey(w width, keys, room Register, least, filler VecVirtual) {
	const less U8 = 0x11
	first, ties, i, carried := counter(), counter(), counter(), w.splat(0xffff_ffff)
	loop(i, room, int(w)/8, func() {
		these := w.load(at(keys, i, 8))
		below, held := w.compareKeys(less, these, least), w.compareKeys(less, these, filler)
		POPCNTQ(below, below)
		ADDQ(below, first)
		VPSRLQ(U8(tieShift), these, these)
		same := w.equalKeys(these, w.preceding(these, carried))
		ANDQ(held, same)
		ORQ(same, ties)
	})
	Store(first, Return("first"))
	tied := GP8()
	TESTQ(ties, ties)
	SETNE(tied)
	Store(tied, Return("tied"))
	leave()
}

func (w width) broadcastKey(key Register) VecVirtual {
	low, r := XMM(), w.register()
	VMOVQ(key, low)
	VPBROADCASTQ(low, r)
	return r
}

// preceding returns the key before each of these. It keeps in carried what the next register of keys needs.
func (w width) preceding(these, carried VecVirtual) VecVirtual {
	before := w.register()
	if w == zmm {
		VALIGNQ(U8(7), carried, these, before)
		VMOVUPS(these, carried)
		return before
	}
	turned := YMM()
	VPERMQ(U8(0b10_01_00_11), these, turned)
	VPBLENDD(U8(0b11), carried, turned, before)
	VMOVUPS(turned, carried)
	return before
}

// compareKeys returns a bit for each lane in which a and b, as float64s, meet the predicate.
func (w width) compareKeys(predicate U8, a, b VecVirtual) GPVirtual {
	return w.laneBits(func(to Op) { VCMPPD(predicate, b, a, to) })
}

func (w width) equalKeys(a, b VecVirtual) GPVirtual {
	return w.laneBits(func(to Op) { VPCMPEQQ(b, a, to) })
}

// laneBits returns the outcome of a comparison of 64-bit lanes.
func (w width) laneBits(compare func(to Op)) GPVirtual {
	bits := GP64()
	if w == zmm {
		mask := K()
		compare(mask)
		KMOVW(mask, bits.As32())
	} else {
		mask := YMM()
		compare(mask)
		VMOVMSKPD(mask, bits.As32())
	}
	return bits
}
