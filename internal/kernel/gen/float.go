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
	return reduceEach(1, w, n, combine, func(p position, accs []VecVirtual) { step(p, accs[0]) })[0]
}

// reduceEach is reduce for several results in one walk. step is given an accumulator of each.
func reduceEach(results int, w width, n Register, combine instruction, step func(p position, accs []VecVirtual)) []VecVirtual {
	i := counter()
	var byChain [chains][]VecVirtual
	for c := range byChain {
		byChain[c] = w.zeros(results)
	}
	wholeSteps(i, n, chains*int(w/scalar), func() {
		for c, accs := range byChain {
			step(position{w, i, c * int(w)}, accs)
		}
	})
	accs := byChain[0]
	for r, acc := range accs {
		combine(byChain[1][r], acc, acc)
		combine(byChain[3][r], byChain[2][r], byChain[2][r])
		combine(byChain[2][r], acc, acc)
	}
	for _, tail := range []width{zmm, ymm, xmm, scalar} {
		if tail > w {
			continue
		}
		for r, acc := range accs {
			accs[r] = foldTo(max(tail, xmm), acc, combine)
		}
		wholeSteps(i, n, int(tail/scalar), func() { step(position{tail, i, 0}, accs) })
	}
	for r, acc := range accs {
		accs[r] = horizontal(acc, combine)
	}
	return accs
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

// l2Batch scores two rows at a time, since memory serves two streams faster than one. It prefetches the first rows at
// once. Then, line for line as it scores a row, it prefetches the one that comes "ahead" places later.
func l2Batch(name string, w width) {
	function(name, "func(q, rows []float32, ids []uint32, out []float32, ahead int)")
	q, dim, count, i := base("q"), length("q"), length("ids"), counter()
	stride := clone(dim)
	SHLQ(U8(2), stride)
	// row returns the row that comes some places after the i-th. Past the end of the batch, the i-th stands in.
	row := func(places Register, more int) Register {
		k := GP64()
		LEAQ(at(i, places, 1).Offset(more), k)
		CMPQ(k, count)
		CMOVQGE(i, k)
		return rowAddress(base("rows"), stride, base("ids"), k, 0)
	}
	prefetchLast := func(rows []Register) {
		for _, row := range rows {
			PREFETCHT0(at(row, stride, 1).Offset(-1))
		}
	}
	first, ahead := counter(), Load(Param("ahead"), GP64())
	CMPQ(ahead, count)
	CMOVQGT(count, ahead)
	loop(first, ahead, 2, func() {
		pair, j := []Register{row(first, 0), row(first, 1)}, counter()
		loop(j, stride, cacheLine, func() {
			PREFETCHT0(at(pair[0], j, 1))
			PREFETCHT0(at(pair[1], j, 1))
		})
		prefetchLast(pair)
	})

	score := func(together int) {
		var rows, next []Register
		for r := range together {
			rows = append(rows, rowAddress(base("rows"), stride, base("ids"), i, r))
		}
		for r := 0; r < together && together > 1; r++ {
			next = append(next, row(Load(Param("ahead"), GP64()), r))
		}
		sums := reduceEach(together, w, dim, VADDPS, func(p position, accs []VecVirtual) {
			for r := 0; r < len(next) && p.offset%cacheLine == 0; r++ {
				PREFETCHT0(p.in(next[r]))
			}
			values := p.w.load(p.in(q))
			for r, acc := range accs {
				d := p.w.register()
				VSUBPS(p.w.operand(p.in(rows[r])), values, d)
				VFMADD231PS(d, d, acc)
			}
		})
		prefetchLast(next)
		out := base("out")
		for r, sum := range sums {
			VMOVSS(sum, at(out, i, 4).Offset(4*r))
		}
	}
	wholeSteps(i, count, 2, func() { score(2) })
	loop(i, count, 1, func() { score(1) })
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
