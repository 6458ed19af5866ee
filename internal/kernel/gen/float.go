package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// chains is the number of independent sums, which hides the latency of FMA.
const chains = 4

// position names w bytes of float32 values, offset bytes past element i.
type position struct {
	w      width
	i      Register
	offset int
}

func (p position) in(array Register) Mem { return at(array, p.i, 4).Offset(p.offset) }

// reduce walks n float32 values in steps that shrink from several vectors of
// width w to one scalar, and returns the combined accumulators in a low lane.
// The order depends on n alone, and nothing past n is read.
func reduce(w width, n Register, combine instruction, step func(p position, acc VecVirtual)) VecVirtual {
	i, accs := counter(), w.zeros(chains)
	wholeSteps(i, n, chains*int(w/scalar), func() {
		for c, acc := range accs {
			step(position{w, i, c * int(w)}, acc)
		}
	})
	combine(accs[1], accs[0], accs[0])
	combine(accs[3], accs[2], accs[2])
	combine(accs[2], accs[0], accs[0])
	acc := accs[0]
	for _, tail := range []width{zmm, ymm, xmm, scalar} {
		if tail <= w {
			acc = foldTo(max(tail, xmm), acc, combine)
			wholeSteps(i, n, int(tail/scalar), func() { step(position{tail, i, 0}, acc) })
		}
	}
	return horizontal(acc, combine)
}

// addSquaredDifference adds (a-b)² to acc and returns a-b.
func addSquaredDifference(p position, a, b Register, acc VecVirtual) VecVirtual {
	d := p.w.load(p.in(a))
	VSUBPS(p.w.operand(p.in(b)), d, d)
	VFMADD231PS(d, d, acc)
	return d
}

// returnFloat avoids avo's Store, whose SSE move is slow before VZEROUPPER.
func returnFloat(r VecVirtual) {
	result, err := ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSS(r, result.Addr)
	leave()
}

func l2(name string, w width) {
	function(name, "func(a, b []float32) float32")
	a, b := base("a"), base("b")
	returnFloat(reduce(w, length("a"), VADDPS, func(p position, acc VecVirtual) {
		addSquaredDifference(p, a, b, acc)
	}))
}

// l2Batch prefetches the first rows at once. Then, line for line as it scores a
// row, it prefetches the one that comes "ahead" places later.
func l2Batch(name string, w width) {
	function(name, "func(q, rows []float32, ids []uint32, out []float32, ahead int)")
	q, dim, rows := base("q"), length("q"), base("rows")
	ids, count, out := base("ids"), length("ids"), base("out")
	stride := clone(dim)
	SHLQ(U8(2), stride)

	upcoming := Load(Param("ahead"), GP64())
	CMPQ(upcoming, count)
	CMOVQGT(count, upcoming)
	prefetchRows(rows, stride, ids, upcoming, stride)

	i := counter()
	loop(i, count, 1, func() {
		// Past the end of the batch, the present row stands in.
		CMPQ(upcoming, count)
		k := clone(upcoming)
		CMOVQGE(i, k)
		next, row := rowAddress(rows, stride, ids, k, 0), rowAddress(rows, stride, ids, i, 0)
		sum := reduce(w, dim, VADDPS, func(p position, acc VecVirtual) {
			if p.offset%cacheLine == 0 {
				PREFETCHT0(p.in(next))
			}
			addSquaredDifference(p, q, row, acc)
		})
		PREFETCHT0(at(next, stride, 1).Offset(-1))
		VMOVSS(sum, at(out, i, 4))
		INCQ(upcoming)
	})
	leave()
}

func dot() {
	function("dotAVX2", "func(a, b []float32) float32")
	a, b := base("a"), base("b")
	returnFloat(reduce(ymm, length("a"), VADDPS, func(p position, acc VecVirtual) {
		VFMADD231PS(p.w.operand(p.in(b)), p.w.load(p.in(a)), acc)
	}))
}

func center() {
	function("centerAVX2", "func(dst, x, mean []float32) float32")
	dst, x, mean := base("dst"), base("x"), base("mean")
	returnFloat(reduce(ymm, length("x"), VADDPS, func(p position, acc VecVirtual) {
		p.w.store(addSquaredDifference(p, x, mean, acc), p.in(dst))
	}))
}

// maxAbs compares bit patterns, which sort like magnitudes with Inf and NaN on
// top.
func maxAbs() {
	function("maxAbsAVX2", "func(x []float32) float32")
	x, magnitude := base("x"), ymm.splat(1<<31-1)
	returnFloat(reduce(ymm, length("x"), VPMAXUD, func(p position, acc VecVirtual) {
		v := p.w.load(p.in(x))
		VPAND(narrow(magnitude, p.w), v, v)
		VPMAXUD(v, acc, acc)
	}))
}

func axpy() {
	function("axpyAVX2", "func(y []float32, a float32, x []float32)")
	y, x, n, a := base("y"), base("x"), length("x"), broadcastParam("a")
	i := counter()
	pass := func(w width, unroll int) {
		wholeSteps(i, n, unroll*int(w/scalar), func() {
			for u := range unroll {
				p := position{w, i, u * int(w)}
				v := w.load(p.in(y))
				VFMADD231PS(w.operand(p.in(x)), narrow(a, w), v)
				w.store(v, p.in(y))
			}
		})
	}
	pass(ymm, chains)
	pass(ymm, 1)
	pass(scalar, 1)
	leave()
}

// narrow returns the part of a YMM register that goes with operands of width w.
func narrow(r VecVirtual, w width) Register {
	if w < ymm {
		return r.AsX()
	}
	return r
}
