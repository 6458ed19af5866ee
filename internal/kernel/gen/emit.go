package main

//nolint:revive // avo is meant to be dot-imported, so that it reads like assembly.
import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// width is the size of an operand in bytes.
type width int

const (
	scalar width = 4
	xmm    width = 16
	ymm    width = 32
	zmm    width = 64

	cacheLine = 64
	// block is the number of dimensions that the code kernels take in a step.
	block = 64
)

// register returns a new vector register. A scalar lives in the low lane of an
// XMM register whose other lanes are zero, so that packed arithmetic applies.
func (w width) register() VecVirtual {
	switch w {
	case zmm:
		return ZMM()
	case ymm:
		return YMM()
	default:
		return XMM()
	}
}

// zeros returns n cleared registers.
func (w width) zeros(n int) []VecVirtual {
	regs := make([]VecVirtual, n)
	for i := range regs {
		r := w.register()
		if w == zmm {
			VPXORD(r, r, r)
		} else {
			VPXOR(r, r, r)
		}
		regs[i] = r
	}
	return regs
}

func (w width) load(m Mem) VecVirtual {
	r := w.register()
	if w == scalar {
		VMOVSS(m, r)
	} else {
		VMOVUPS(m, r)
	}
	return r
}

// operand returns m in a form that a packed instruction can read without
// touching more than w bytes.
func (w width) operand(m Mem) Op {
	if w == scalar {
		return w.load(m)
	}
	return m
}

func (w width) store(r Register, m Mem) {
	if w == scalar {
		VMOVSS(r, m)
	} else {
		VMOVUPS(r, m)
	}
}

// splat returns a register with bits in each 32-bit lane.
func (w width) splat(bits uint32) VecVirtual {
	word := GP32()
	MOVL(U32(bits), word)
	return w.broadcast(word)
}

// broadcast returns a register with word in each 32-bit lane.
func (w width) broadcast(word Register) VecVirtual {
	low, r := XMM(), w.register()
	VMOVD(word, low)
	VPBROADCASTD(low, r)
	return r
}

// instruction is a packed operation with two sources and a destination.
type instruction func(...Op)

// fold combines the halves of r, which is a ZMM or YMM register.
func fold(r VecVirtual, combine instruction) VecVirtual {
	half := width(r.Size() / 2).register()
	if width(r.Size()) == zmm {
		VEXTRACTF64X4(U8(1), r, half)
		combine(r.AsY(), half, half)
	} else {
		VEXTRACTF128(U8(1), r, half)
		combine(r.AsX(), half, half)
	}
	return half
}

// foldTo folds r until it has width w.
func foldTo(w width, r VecVirtual, combine instruction) VecVirtual {
	for width(r.Size()) > w {
		r = fold(r, combine)
	}
	return r
}

// Shuffles of four 32-bit lanes.
const (
	swapNeighbours U8 = 0b10_11_00_01
	swapPairs      U8 = 0b01_00_11_10
)

// horizontal combines all 32-bit lanes of r into the low lane of the result.
func horizontal(r VecVirtual, combine instruction) VecVirtual {
	r = foldTo(xmm, r, combine)
	for _, shuffle := range []U8{swapPairs, swapNeighbours} {
		other := XMM()
		VPERMILPS(shuffle, r, other)
		combine(other, r, r)
	}
	return r
}

// sumInt32 returns the sum of the lanes of r.
func sumInt32(r VecVirtual) Register {
	sum := GP32()
	VMOVD(horizontal(r, VPADDD), sum)
	return sum
}

// labels counts the labels of the present function, to keep them distinct.
var labels int

func newLabel(name string) string {
	labels++
	return fmt.Sprintf("%s%d", name, labels)
}

func function(name, signature string) {
	labels = 0
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// leave returns from a function that used wide registers.
func leave() {
	VZEROUPPER()
	RET()
}

func base(slice string) Register   { return Load(Param(slice).Base(), GP64()) }
func length(slice string) Register { return Load(Param(slice).Len(), GP64()) }

func broadcastParam(name string) VecVirtual { return ymm.repeated(paramAt(name)) }

// paramAt returns where a parameter is, for instructions that read it from there.
func paramAt(name string) Mem {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return parameter.Addr
}

// repeated returns a register with the 32 bits at m in each lane.
func (w width) repeated(m Mem) VecVirtual {
	r := w.register()
	VBROADCASTSS(m, r)
	return r
}

func counter() Register {
	r := GP64()
	XORQ(r, r)
	return r
}

func clone(r Register) Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

// at addresses element i of an array whose elements have size bytes.
func at(array, i Register, size uint8) Mem { return Mem{Base: array, Index: i, Scale: size} }

// loop emits "for ; i < n; i += step { body() }".
func loop(i, n Register, step int, body func()) {
	top, done := newLabel("loop"), newLabel("done")
	CMPQ(i, n)
	JGE(LabelRef(done))
	Label(top)
	body()
	ADDQ(U32(step), i)
	CMPQ(i, n)
	JLT(LabelRef(top))
	Label(done)
}

// wholeSteps is loop for as long as a whole step fits below n.
func wholeSteps(i, n Register, step int, body func()) {
	limit := n
	if step > 1 {
		limit = GP64()
		LEAQ(Mem{Base: n, Disp: 1 - step}, limit)
	}
	loop(i, limit, step, body)
}

// rowAddress returns rows + ids[i+offset]*stride.
func rowAddress(rows, stride, ids, i Register, offset int) Register {
	row := GP64()
	MOVL(at(ids, i, 4).Offset(4*offset), row.As32())
	IMULQ(stride, row)
	ADDQ(rows, row)
	return row
}
