package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// selectMasked reads values and masks only in the lanes that hold some, so its
// steps need not end where they do.
func selectMasked(name string, w width) {
	function(name, "func(dst, values, masks []uint32, wanted uint32) (n int)")
	dst, room, values, masks := base("dst"), length("dst"), base("values"), base("masks")
	count := GP64()
	Load(Param("values").Len(), count)
	wanted, left, step := w.broadcast(Load(Param("wanted"), GP32())), w.broadcast(count.As32()), w.splat(uint32(w/scalar))
	lanes, i, n := w.load(laneNumbers(name, w)), counter(), counter()
	pick := pickByCompressing
	if w == ymm {
		pick = pickByTable()
	}
	loop(i, room, int(w/scalar), func() {
		picked, which := pick(at(values, i, 4), at(masks, i, 4), wanted, lanes, left)
		w.store(picked, at(dst, n, 4))
		POPCNTQ(which, which)
		ADDQ(which, n)
		VPSUBD(step, left, left)
	})
	Store(n, ReturnIndex(0))
	leave()
}

// A picking moves to the first lanes those values, among the lanes whose numbers
// are below left, whose masks meet wanted. It returns a bit for each of them.
type picking func(values, masks Mem, wanted, lanes, left VecVirtual) (picked VecVirtual, which GPVirtual)

func pickByCompressing(values, masks Mem, wanted, lanes, left VecVirtual) (picked VecVirtual, which GPVirtual) {
	present, met := K(), K()
	picked, which = ZMM(), GP64()
	VPCMPGTD(lanes, left, present)
	VPTESTMD(masks, wanted, present, met)
	VMOVDQU32_Z(values, met, picked)
	VPCOMPRESSD_Z(picked, met, picked)
	KMOVW(met, which.As32())
	return picked, which
}

// pickByTable looks up the order of the lanes, a nibble for each.
func pickByTable() picking {
	orders := GLOBL("selectOrders", RODATA|NOPTR)
	for bits := range 256 {
		var order uint32
		for lane := 7; lane >= 0; lane-- {
			if bits>>lane&1 != 0 {
				order = order<<4 | uint32(lane)
			}
		}
		DATA(4*bits, U32(order))
	}
	table, zero := GP64(), ymm.zeros(1)[0]
	LEAQ(orders, table)
	return func(values, masks Mem, wanted, lanes, left VecVirtual) (picked VecVirtual, which GPVirtual) {
		present, missed, order, shifts := YMM(), YMM(), YMM(), YMM()
		picked, which = YMM(), GP64()
		VPCMPGTD(lanes, left, present)
		VPMASKMOVD(masks, present, missed)
		VPMASKMOVD(values, present, picked)
		VPAND(wanted, missed, missed)
		VPCMPEQD(zero, missed, missed)
		VMOVMSKPS(missed, which.As32())
		XORQ(U32(0xff), which)
		VPBROADCASTD(at(table, which, 4), order)
		VPSLLD(U8(2), lanes, shifts)
		VPSRLVD(shifts, order, order)
		VPERMD(picked, order, picked)
		return picked, which
	}
}

// laneNumbers returns 0, 1, 2 and so on, in 32 bits each.
func laneNumbers(function string, w width) Mem {
	numbers := GLOBL(function+"Lanes", RODATA|NOPTR)
	for lane := range int(w / scalar) {
		DATA(4*lane, U32(lane))
	}
	return numbers
}
