package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	blockLengths = multiples(block, 320, 1024, 65536)
	groupLengths = multiples(group, 136, 768, 65536)
)

// codeFormat describes one of the two code layouts independently of the kernels.
type codeFormat struct {
	top, perByte int
	largestByte  int
	lengths      []int
	value        func(row []byte, j int) int
	dotBatch     func(q []int8, rows []byte, stride int, ids []uint32, out []int32)
	unpack       func(dst []int8, code []byte) int32
}

func eachFormat(t *testing.T, test func(*testing.T, codeFormat)) {
	t.Helper()
	whole := func(row []byte, j int) int { return int(row[j]) }
	nibble := func(row []byte, j int) int { return int(row[j/64*32+j%32] >> (j / 32 % 2 * 4) & 15) }
	t.Run("7bit", func(t *testing.T) { test(t, codeFormat{127, 1, 127, groupLengths, whole, Dot7Batch, Unpack7}) })
	dot4Batch := func(q []int8, rows []byte, stride int, ids []uint32, out []int32) {
		active.dot4Batch(q, rows, stride, ids, out)
	}
	t.Run("4bit", func(t *testing.T) { test(t, codeFormat{15, 2, 255, blockLengths, nibble, dot4Batch, Unpack4}) })
}

// checkDots scores batches of every size up to 12 from three rows.
func (c codeFormat) checkDots(r *rand.Rand, q []int8, rows []byte, stride int) func(*fence) {
	var dots [3]int32
	for id := range dots {
		for j, weight := range q {
			dots[id] += int32(int(weight) * c.value(rows[id*stride:], j))
		}
	}
	return func(f *fence) {
		ids := someIDs(r, (f.shift+3)*3%13, len(dots))
		want := make([]int32, len(ids))
		for i, id := range ids {
			want[i] = dots[id]
		}
		got := output[int32](f, len(ids))
		c.dotBatch(place(f, q), place(f, rows), stride, place(f, ids), got)
		same(f, "dots", got, want)
	}
}

func TestCodeDotsAreExact(t *testing.T) {
	eachFormat(t, func(t *testing.T, c codeFormat) {
		sweep(t, blockLengths, cacheLine, func(r *rand.Rand, n int) func(*fence) {
			size := n / c.perByte
			stride := size + 8*r.IntN(3)
			return c.checkDots(r, integers[int8](r, n, -127, 127), integers[byte](r, 2*stride+size, 0, c.largestByte), stride)
		})
	})
}

func TestCodeDotsDoNotSaturate(t *testing.T) {
	eachFormat(t, func(t *testing.T, c codeFormat) {
		for _, weight := range []int8{-127, 127} {
			sweep(t, blockLengths, 1, func(r *rand.Rand, n int) func(*fence) {
				rows := slices.Repeat([]byte{byte(c.largestByte)}, 3*n/c.perByte)
				return c.checkDots(r, slices.Repeat([]int8{weight}, n), rows, n/c.perByte)
			})
		}
	})
}

func TestDot7IgnoresBytesWhereTheQueryIsZero(t *testing.T) {
	sweep(t, []int{block}, 1, func(r *rand.Rand, n int) func(*fence) {
		q, row := integers[int8](r, n, -127, 127), integers[byte](r, n, 0, 127)
		var want int32
		for j := range q {
			if j%3 == 0 {
				q[j], row[j] = 0, row[j]|128
			}
			want += int32(q[j]) * int32(row[j])
		}
		return func(f *fence) {
			got := output[int32](f, 5)
			Dot7Batch(q, row, n, make([]uint32, 5), got)
			same(f, "dots", got, slices.Repeat([]int32{want}, 5))
		}
	})
}

func TestUnpackCentresCodes(t *testing.T) {
	eachFormat(t, func(t *testing.T, c codeFormat) {
		for _, lowest := range []int{0, c.largestByte} {
			sweep(t, c.lengths, cacheLine, func(r *rand.Rand, n int) func(*fence) {
				code, want := integers[byte](r, n/c.perByte, lowest, c.largestByte), make([]int8, n)
				var sum int32
				for j := range want {
					want[j] = int8(2*c.value(code, j) - c.top)
					sum += int32(want[j])
				}
				return func(f *fence) {
					got := output[int8](f, n)
					same(f, "sum", []int32{c.unpack(got, place(f, code))}, []int32{sum})
					same(f, "values", got, want)
				}
			})
		}
	})
}

func checkProject(matrix []int8, x []int16, rows int) func(*fence) {
	want := make([]int32, rows)
	for r := range want {
		for j, v := range x {
			want[r] += int32(matrix[r*len(x)+j]) * int32(v)
		}
	}
	return func(f *fence) {
		got := output[int32](f, rows)
		Project(place(f, matrix), place(f, x), got)
		same(f, "projection", got, want)
	}
}

func TestProjectIsExact(t *testing.T) {
	for _, rows := range []int{0, 8, 24} {
		sweep(t, blockLengths, cacheLine, func(r *rand.Rand, n int) func(*fence) {
			limit := min(math.MaxInt16, math.MaxInt32/128/max(n, 1))
			return checkProject(integers[int8](r, rows*n, -128, 127), integers[int16](r, n, -limit, limit), rows)
		})
	}
}

func TestProjectDoesNotSaturate(t *testing.T) {
	for _, weight := range []int8{-128, 127} {
		sweep(t, []int{448}, 1, func(_ *rand.Rand, n int) func(*fence) {
			return checkProject(slices.Repeat([]int8{weight}, group*n), slices.Repeat([]int16{math.MinInt16}, n), group)
		})
	}
}

// roundingCase draws x so that x*scale reaches both limits and has many ties.
func roundingCase[T int8 | int16](r *rand.Rand, n, limit int, scale float32) (x []float32, want []T) {
	x, want = integers[float32](r, n, -4*limit, 4*limit), make([]T, n)
	copy(x, []float32{float32(-4 * limit), float32(4 * limit)})
	for j, v := range x {
		want[j] = T(math.RoundToEven(float64(float32(v * scale))))
	}
	return x, want
}

func TestRoundInt8RoundsToEvenAndSums(t *testing.T) {
	for _, scale := range []float32{0.25, 0.1} {
		sweep(t, groupLengths, cacheLine, func(r *rand.Rand, n int) func(*fence) {
			x, want := roundingCase[int8](r, n, math.MaxInt8, scale)
			sums := make([]int32, 2)
			for _, v := range want {
				sums[0] += int32(v)
				sums[1] += int32(v) * int32(v)
			}
			return func(f *fence) {
				got := output[int8](f, n)
				sum, squares := RoundInt8(got, place(f, x), scale)
				same(f, "values", got, want)
				same(f, "sums", []int32{sum, squares}, sums)
			}
		})
	}
}

func TestRoundInt16RoundsToEven(t *testing.T) {
	for _, scale := range []float32{0.25, 0.1} {
		sweep(t, groupLengths, cacheLine/2, func(r *rand.Rand, n int) func(*fence) {
			x, want := roundingCase[int16](r, n, math.MaxInt16, scale)
			return func(f *fence) {
				got := output[int16](f, n)
				RoundInt16(got, place(f, x), scale)
				same(f, "values", got, want)
			}
		})
	}
}

func TestRescaleFollowsItsFormula(t *testing.T) {
	sweep(t, groupLengths, 3, func(r *rand.Rand, n int) func(*fence) {
		x, steps, want := integers[int32](r, n, -1<<20, 1<<20), normals(r, n), make([]float32, n)
		for j := range want {
			want[j] = float32(x[j]-77) * steps[j] * 0.3
		}
		return func(f *fence) {
			got := output[float32](f, n)
			Rescale(got, place(f, x), 77, place(f, steps), 0.3)
			same(f, "values", got, want)
		}
	})
}
