// Package kernel holds the inner loops of search and construction, and every
// use of unsafe and assembly in the library.
//
// Each kernel has a pure-Go twin and, where it pays, an assembly version that
// is chosen once at start-up. The exported functions check their arguments and
// panic on inconsistent lengths or ids out of range, so the assembly never
// reads outside a slice. They allocate nothing and let no argument escape.
//
// Integer kernels give the same result on every machine. Float sums may differ
// in the last bits between instruction sets, but never depend on an address.
package kernel

//go:generate go run -C gen . -out ../kernels_amd64.s -stubs ../kernels_amd64.go -pkg kernel

import "math"

const (
	// block is the number of dimensions that the code kernels take in a step.
	block = 64
	// group is the number of elements that the other integer kernels take.
	group = 8
	// cacheLine is the alignment of Alloc and the step of prefetching.
	cacheLine = 64
	// maxStride keeps the offset of any row from wrapping, in the kernels that check it themselves.
	maxStride = 1 << 30
)

// L2 returns the squared Euclidean distance between a and b.
func L2(a, b []float32) float32 {
	require(len(a) == len(b), "kernel.L2: lengths differ")
	return active.l2(a, b)
}

// Dot returns the inner product of a and b.
func Dot(a, b []float32) float32 {
	require(len(a) == len(b), "kernel.Dot: lengths differ")
	return active.dot(a, b)
}

// Axpy adds a*x to y.
func Axpy(y []float32, a float32, x []float32) {
	require(len(y) == len(x), "kernel.Axpy: lengths differ")
	active.axpy(y, a, x)
}

// L2Batch sets out[i] to L2(q, row ids[i]), bit for bit, where rows is a
// matrix of len(q) columns. It prefetches the next row while it scores one.
func L2Batch(q, rows []float32, ids []uint32, out []float32) {
	require(len(ids) == len(out), "kernel.L2Batch: ids and out differ in length")
	require(rowsFit(ids, len(q), len(q), len(rows)), "kernel.L2Batch: id out of range")
	active.l2Batch(q, rows, ids, out)
}

// PlaneDistances sets out[i] to unit times the distance from a point in a plane to row ids[i]. It is plain Go, since one
// loop that does it all costs less than a call to assembly with the loops around it.
func PlaneDistances(point, rows []float32, ids []uint32, unit float32, out []float32) {
	x, y, out := point[0], point[1], out[:len(ids)]
	for i, id := range ids {
		row := rows[2*int(id):][:2]
		dx, dy := x-row[0], y-row[1]
		out[i] = float32(math.Sqrt(float64(float32(dx*dx)+float32(dy*dy)))) * unit
	}
}

// Dot7Batch sets out[i] to the sum of q[j]*rows[ids[i]*stride+j] over all j.
// len(q) is a multiple of 64 and at most stride. The values of q are in
// [-127, 127], and a byte is at most 127 wherever q is not zero.
func Dot7Batch(q []int8, rows []byte, stride int, ids []uint32, out []int32) {
	require(len(q)%block == 0 && len(q) <= stride && len(ids) == len(out), "kernel.Dot7Batch: inconsistent lengths")
	require(stride <= maxStride && active.dot7Batch(q, rows, stride, ids, out), "kernel.Dot7Batch: id out of range")
}

// Unpack7 sets dst[j] to 2*code[j]-127 and returns the sum of dst. len(dst) is
// a multiple of 8; code may be longer, and its bytes are at most 127.
func Unpack7(dst []int8, code []byte) (sum int32) {
	require(len(dst)%group == 0 && len(dst) <= len(code), "kernel.Unpack7: inconsistent lengths")
	return active.unpack7(dst, code)
}

// Unpack4 sets dst[j] to 2*nibble-15 and returns the sum of dst. Each 32 bytes
// of code hold 64 dimensions: the first 32 in the low nibbles, the rest in the
// high ones. len(dst) is a multiple of 64; code may be longer than the half of it
// that is read.
func Unpack4(dst []int8, code []byte) (sum int32) {
	require(len(dst)%block == 0 && len(dst)/2 <= len(code), "kernel.Unpack4: inconsistent lengths")
	return active.unpack4(dst, code)
}

// Project sets out[r] to the inner product of x and row r of matrix. len(x) is
// a multiple of 64 and len(out) of 8; further rows of matrix are ignored. The
// caller rules out overflow.
func Project(matrix []int8, x []int16, out []int32) {
	require(len(x)%block == 0 && len(out)%group == 0 &&
		uint64(len(x))*uint64(len(out)) <= uint64(len(matrix)), "kernel.Project: inconsistent lengths")
	active.project(matrix, x, out)
}

// Center sets dst to x-mean and returns the sum of its squares. dst may be x.
func Center(dst, x, mean []float32) (sumSquares float32) {
	require(len(dst) == len(x) && len(x) == len(mean), "kernel.Center: lengths differ")
	return active.center(dst, x, mean)
}

// MaxAbs returns the largest magnitude in x, or 0 if x is empty. The result is
// NaN or +Inf if any value is not finite.
func MaxAbs(x []float32) float32 { return active.maxAbs(x) }

// Mix multiplies x by factors, then applies an unnormalised Walsh-Hadamard
// transform to each block of 64 values. The length is a multiple of 64.
func Mix(x, factors []float32) {
	require(len(x) == len(factors) && len(x)%block == 0, "kernel.Mix: inconsistent lengths")
	active.mix(x, factors)
}

// RoundInt8 sets dst[j] to x[j]*scale, rounded to even, and returns the sum of
// dst and of its squares. The length is a multiple of 8, and the caller
// guarantees that the results fit.
func RoundInt8(dst []int8, x []float32, scale float32) (sum, sumSquares int32) {
	require(len(dst) == len(x) && len(x)%group == 0, "kernel.RoundInt8: inconsistent lengths")
	return active.roundInt8(dst, x, scale)
}

// RoundInt16 sets dst[j] to x[j]*scale, rounded to even. The length is a
// multiple of 8, and the caller guarantees that the results fit.
func RoundInt16(dst []int16, x []float32, scale float32) {
	require(len(dst) == len(x) && len(x)%group == 0, "kernel.RoundInt16: inconsistent lengths")
	active.roundInt16(dst, x, scale)
}

// Rescale sets dst[j] to (x[j]-offset)*steps[j]*unit. The length is a multiple of 8.
func Rescale(dst []float32, x []int32, offset int32, steps []float32, unit float32) {
	require(len(dst) == len(x) && len(x) == len(steps) && len(x)%group == 0, "kernel.Rescale: inconsistent lengths")
	active.rescale(dst, x, offset, steps, unit)
}

func require(ok bool, message string) {
	if !ok {
		panic(message)
	}
}

// rowsFit reports whether the first n elements of every listed row lie within
// size elements. The stride must not be negative.
func rowsFit(ids []uint32, stride, n, size int) bool {
	var top uint32
	for _, id := range ids {
		top = max(top, id)
	}
	// A stride below 2^32 keeps the product from wrapping.
	return len(ids) == 0 || uint64(stride)>>32 == 0 && uint64(top)*uint64(stride)+uint64(n) <= uint64(size)
}
