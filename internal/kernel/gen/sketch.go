package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	"sync"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// columnBytes is the size of one lane of a whole batch of sketches.
const columnBytes = 4 * 64

// readSketches takes four sketches at a time, and repeats the last to fill them up. The ZMM width implies VNNI.
func readSketches(name string, w width) {
	function(name, "func(masks *byte, weights *int8, fields int, plain, columns *uint32, sketches []byte, ids []uint32) (ok bool)")
	ids, count, held := base("ids"), length("ids"), length("sketches")
	last, i := clone(count), counter()
	DECQ(last)
	SHRQ(U8(6), held)
	loop(i, count, together, func() {
		rows, sketches := make([]Register, together), base("sketches")
		for r := range rows {
			row := GP64()
			LEAQ(Mem{Base: i, Disp: r}, row)
			CMPQ(row, last)
			CMOVQGT(last, row)
			MOVL(at(ids, row, 4), row.As32())
			CMPQ(row, held)
			JCC(LabelRef("refuse"))
			SHLQ(U8(6), row)
			ADDQ(sketches, row)
			rows[r] = row
		}
		for offset := 0; offset < cacheLine; offset += int(w) {
			lanes := transposed(sumLanes(w, rows, offset))
			storeColumns(lanes, at(Load(Param("columns"), GP64()), i, 4).Offset(offset/4*columnBytes))
		}
	})
	returnBool(1)
	Label("refuse")
	returnBool(0)
}

func returnBool(value U8) {
	r := GP8()
	MOVB(value, r)
	Store(r, ReturnIndex(0))
	leave()
}

// sumLanes returns, for a part of each sketch, its plain lanes and in the others the weighted sums.
func sumLanes(w width, rows []Register, offset int) []VecVirtual {
	sums := w.zeros(len(rows))
	masks, weights, fields := Load(Param("masks"), GP64()), Load(Param("weights"), GP64()), Load(Param("fields"), GP64())
	field := newLabel("field")
	Label(field)
	mask := w.load(Mem{Base: masks, Disp: offset})
	both := [2]VecVirtual{w.load(Mem{Base: weights, Disp: offset}), w.load(Mem{Base: weights, Disp: cacheLine + offset})}
	for r, row := range rows {
		nibbles := [2]VecVirtual{w.load(Mem{Base: row, Disp: offset}), w.register()}
		VPSRLD(U8(4), nibbles[0], nibbles[1])
		for n, values := range nibbles {
			if w == zmm {
				VPANDD(mask, values, values)
				VPDPBUSD(both[n], values, sums[r])
			} else {
				VPAND(mask, values, values)
				VPMADDUBSW(both[n], values, values)
				VPADDW(values, sums[r], sums[r])
			}
		}
	}
	ADDQ(U8(cacheLine), masks)
	ADDQ(U32(2*cacheLine), weights)
	DECQ(fields)
	JNE(LabelRef(field))

	plain := w.load(Mem{Base: Load(Param("plain"), GP64()), Disp: offset})
	if w == zmm {
		const thirdWhereSecond U8 = 0xb8
		for r, row := range rows {
			VPTERNLOGD(thirdWhereSecond, Mem{Base: row}, plain, sums[r])
		}
		return sums
	}
	ones := w.load(wordOnes())
	for r, row := range rows {
		VPMADDWD(ones, sums[r], sums[r])
		VBLENDVPS(plain, Mem{Base: row, Disp: offset}, sums[r], sums[r])
	}
	return sums
}

var wordOnes = sync.OnceValue(func() Mem {
	ones := GLOBL("wordOnes", RODATA|NOPTR)
	for lane := range 8 {
		DATA(4*lane, U32(0x0001_0001))
	}
	return ones
})

// transposed transposes four registers within each of their 128-bit parts.
func transposed(rows []VecVirtual) []VecVirtual {
	interleave := func(a, b VecVirtual, low, high instruction) (VecVirtual, VecVirtual) {
		first := width(a.Size()).register()
		low(b, a, first)
		high(b, a, a)
		return first, a
	}
	low01, high01 := interleave(rows[0], rows[1], VPUNPCKLDQ, VPUNPCKHDQ)
	low23, high23 := interleave(rows[2], rows[3], VPUNPCKLDQ, VPUNPCKHDQ)
	columns := make([]VecVirtual, 4)
	columns[0], columns[1] = interleave(low01, low23, VPUNPCKLQDQ, VPUNPCKHQDQ)
	columns[2], columns[3] = interleave(high01, high23, VPUNPCKLQDQ, VPUNPCKHQDQ)
	return columns
}

// storeColumns stores part q of columns[c] in column 4q + c.
func storeColumns(columns []VecVirtual, first Mem) {
	for c, column := range columns {
		VMOVDQU(column.AsX(), first.Offset(c*columnBytes))
		for q := 1; q < int(column.Size())/int(xmm); q++ {
			if to := first.Offset((4*q + c) * columnBytes); width(column.Size()) == zmm {
				VEXTRACTI32X4(U8(q), column, to)
			} else {
				VEXTRACTI128(U8(q), column, to)
			}
		}
	}
}

// The further fields of a SketchTerm, which starts as an Estimator does.
const (
	termScaleField = stepField + 4*(iota+1)
	absentField
	firstField
	endField
	termBytes
)

// sift takes eight sketches at a time.
func sift() {
	const unordered, notGreater U8 = 0x03, 0x1a
	function("siftAVX2", "func(terms *int32, count int, columns *uint32, point *float32, kept []uint32, distances []float32, ids []uint32, limit float32) (n int)")
	terms, end := Load(Param("terms"), GP64()), Load(Param("count"), GP64())
	IMUL3Q(U32(termBytes), end, end)
	ADDQ(terms, end)
	size := GP64()
	Load(Param("ids").Len(), size)
	limit, left, lanes, pick := broadcastParam("limit"), ymm.broadcast(size.As32()), ymm.load(laneNumbers("sift", ymm)), permutingByTable()
	eight, upper, i, n := ymm.splat(8), ymm.splat(0xffff_0000), counter(), counter()
	loop(i, size, 8, func() {
		distances, term := ymm.zeros(1)[0], clone(terms)
		Label("term")
		square, absent := termSquares(term, i, upper), YMM()
		VCMPPS(unordered, square, square, absent)
		VMAXPS(ymm.zeros(1)[0], square, square)
		VSQRTPS(square, square)
		VMULPS(termField(term, termScaleField), square, square)
		VBLENDVPS(absent, termField(term, absentField), square, square)
		VADDPS(square, distances, distances)
		ADDQ(U8(termBytes), term)
		CMPQ(term, end)
		JCS(LabelRef("term"))

		present, passed, ids, which := YMM(), YMM(), YMM(), GP64()
		VPCMPGTD(lanes, left, present)
		VCMPPS(notGreater, limit, distances, passed)
		VPAND(present, passed, passed)
		VMOVMSKPS(passed, which.As32())
		VPMASKMOVD(at(base("ids"), i, 4), present, ids)
		pick(lanes, which, ids, distances)
		ymm.store(ids, at(base("kept"), n, 4))
		ymm.store(distances, at(base("distances"), n, 4))
		POPCNTQ(which, which)
		ADDQ(which, n)
		VPSUBD(eight, left, left)
	})
	Store(n, ReturnIndex(0))
	leave()
}

func termField(term Register, offset int) VecVirtual {
	r := YMM()
	VBROADCASTSS(Mem{Base: term, Disp: offset}, r)
	return r
}

// termSquares returns the squares of a term for the sketches from the i-th on.
func termSquares(term, i Register, upper VecVirtual) VecVirtual {
	lane, end, column, square := GP64(), GP64(), GP64(), ymm.zeros(1)[0]
	MOVL(Mem{Base: term, Disp: firstField}, lane.As32())
	MOVL(Mem{Base: term, Disp: endField}, end.As32())
	IMUL3Q(U32(columnBytes), lane, column)
	ADDQ(Load(Param("columns"), GP64()), column)
	eachLane := func(add func(values Mem)) {
		loop(lane, end, 1, func() {
			add(at(column, i, 4))
			ADDQ(U32(columnBytes), column)
		})
	}
	TESTL(U32(1<<31-1), Mem{Base: term, Disp: stepField})
	JNE(LabelRef("bits"))
	point := Load(Param("point"), GP64())
	eachLane(func(values Mem) {
		d := YMM()
		VBROADCASTSS(at(point, lane, 4), d)
		VSUBPS(values, d, d)
		VMULPS(d, d, d)
		VADDPS(d, square, square)
	})
	JMP(LabelRef("squared"))

	Label("bits")
	sum, cross := ymm.zeros(1)[0], YMM()
	eachLane(func(values Mem) { VPADDD(values, sum, sum) })
	VPADDD(sum, sum, sum)
	VPSUBD(termField(term, offsetField), sum, sum)
	VCVTDQ2PS(sum, sum)
	trailers := ymm.load(at(column, i, 4))
	VPSLLD(U8(16), trailers, cross)
	VMULPS(termField(term, stepField), cross, cross)
	VMULPS(sum, cross, cross)
	VPAND(upper, trailers, square)
	VADDPS(termField(term, biasField), square, square)
	VSUBPS(cross, square, square)
	Label("squared")
	return square
}
