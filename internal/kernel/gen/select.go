package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	"sync"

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

func pickByTable() picking {
	permute, zero := permutingByTable(), ymm.zeros(1)[0]
	return func(values, masks Mem, wanted, lanes, left VecVirtual) (picked VecVirtual, which GPVirtual) {
		present, missed := YMM(), YMM()
		which = GP64()
		VPCMPGTD(lanes, left, present)
		VPMASKMOVD(masks, present, missed)
		VPAND(wanted, missed, missed)
		VPCMPEQD(zero, missed, missed)
		VMOVMSKPS(missed, which.As32())
		XORQ(U32(0xff), which)
		picked = YMM()
		VPMASKMOVD(values, present, picked)
		permute(lanes, which, picked)
		return picked, which
	}
}

// permutingByTable returns how to move the lanes that have a bit in which to the front of some registers.
func permutingByTable() func(lanes VecVirtual, which Register, registers ...VecVirtual) {
	table := GP64()
	LEAQ(selectOrders(), table)
	return func(lanes VecVirtual, which Register, registers ...VecVirtual) {
		order, shifts := YMM(), YMM()
		VPBROADCASTD(at(table, which, 4), order)
		VPSLLD(U8(2), lanes, shifts)
		VPSRLVD(shifts, order, order)
		for _, r := range registers {
			VPERMD(r, order, r)
		}
	}
}

// selectOrders lists the set bits of each byte, in a nibble each.
var selectOrders = sync.OnceValue(func() Mem {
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
	return orders
})

// laneNumbers returns 0, 1, 2 and so on, in 32 bits each.
func laneNumbers(function string, w width) Mem {
	numbers := GLOBL(function+"Lanes", RODATA|NOPTR)
	for lane := range int(w / scalar) {
		DATA(4*lane, U32(lane))
	}
	return numbers
}

func below() {
	const less U8 = 0x11
	function("belowAVX2", "func(places []uint32, values []float32, limit float32) (n int)")
	places, values, size := base("places"), base("values"), GP64()
	Load(Param("values").Len(), size)
	limit, end, eight := broadcastParam("limit"), ymm.broadcast(size.As32()), ymm.splat(8)
	numbers := laneNumbers("below", ymm)
	lanes, these, permute, i, n := ymm.load(numbers), ymm.load(numbers), permutingByTable(), counter(), counter()
	loop(i, size, 8, func() {
		present, met, picked, which := YMM(), YMM(), YMM(), GP64()
		VPCMPGTD(these, end, present)
		VMASKMOVPS(at(values, i, 4), present, met)
		VCMPPS(less, limit, met, met)
		VPAND(present, met, met)
		VMOVMSKPS(met, which.As32())
		VMOVUPS(these, picked)
		permute(lanes, which, picked)
		ymm.store(picked, at(places, n, 4))
		POPCNTQ(which, which)
		ADDQ(which, n)
		VPADDD(eight, these, these)
	})
	Store(n, ReturnIndex(0))
	leave()
}

// least replaces the low bits of each value by its place, so that one minimum finds both.
func least() {
	const maxLeast = 1 << 12
	function("leastAVX2", "func(places *uint32, values []float32)")
	values, size, i := base("values"), length("values"), counter()
	these, eight, low, best := ymm.load(laneNumbers("least", ymm)), ymm.splat(8), ymm.splat(maxLeast-1), ymm.splat(1<<32-1)
	loop(i, size, 8, func() {
		keys := YMM()
		VPANDN(at(values, i, 4), low, keys)
		VPOR(these, keys, keys)
		VPMINUD(keys, best, best)
		VPADDD(eight, these, these)
	})
	VPAND(low, best, best)
	ymm.store(best, Mem{Base: Load(Param("places"), GP64())})
	leave()
}
