package kernel

import (
	"math"
)

// The twins trust the checks of the exported functions. A float32 conversion
// around a product stops the compiler from fusing it with the following sum.

func l2Go(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for len(a) >= 4 && len(b) >= 4 {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		s0 += d0 * d0
		s1 += d1 * d1
		s2 += d2 * d2
		s3 += d3 * d3
		a, b = a[4:], b[4:]
	}
	for i, v := range a {
		d := v - b[i]
		s0 += d * d
	}
	return (s0 + s1) + (s2 + s3)
}

func l2BatchGo(q, rows []float32, ids []uint32, out []float32) {
	for i, id := range ids {
		out[i] = l2Go(q, rows[int(id)*len(q):][:len(q)])
	}
}

func dotGo(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for len(a) >= 4 && len(b) >= 4 {
		s0 += a[0] * b[0]
		s1 += a[1] * b[1]
		s2 += a[2] * b[2]
		s3 += a[3] * b[3]
		a, b = a[4:], b[4:]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyGo(y []float32, a float32, x []float32) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func centerGo(dst, x, mean []float32) float32 {
	dst, mean = dst[:len(x)], mean[:len(x)]
	for i, v := range x {
		dst[i] = v - mean[i]
	}
	return dotGo(dst, dst)
}

// maxAbsGo compares bit patterns, which sort like magnitudes with Inf and NaN
// on top.
func maxAbsGo(x []float32) float32 {
	var top uint32
	for _, v := range x {
		top = max(top, math.Float32bits(v)&^(1<<31))
	}
	return math.Float32frombits(top)
}

func mixGo(x, factors []float32) {
	for ; len(x) > 0; x, factors = x[block:], factors[block:] {
		v, f := (*[block]float32)(x), (*[block]float32)(factors)
		for j := range v {
			v[j] = float32(v[j] * f[j])
		}
		// Each pass makes two stages of butterflies, at distances h and 2h.
		for h := 1; h < block; h *= 4 {
			for start := 0; start < block; start += 4 * h {
				for j := start; j < start+h; j++ {
					a, b := v[j]+v[j+h], v[j]-v[j+h]
					c, d := v[j+2*h]+v[j+3*h], v[j+2*h]-v[j+3*h]
					v[j], v[j+h], v[j+2*h], v[j+3*h] = a+c, b+d, a-c, b-d
				}
			}
		}
	}
}

// roundEven rounds x*scale, of magnitude below 2^22, to the nearest even
// integer: adding 1.5*2^23 leaves that integer in the low bits.
func roundEven(x, scale float32) int32 {
	const shift = 3 << 22
	return int32(math.Float32bits(float32(x*scale)+shift) - math.Float32bits(shift))
}

func roundInt8Go(dst []int8, x []float32, scale float32) (sum, sumSquares int32) {
	dst = dst[:len(x)]
	for j, v := range x {
		r := roundEven(v, scale)
		dst[j] = int8(r)
		sum += r
		sumSquares += r * r
	}
	return sum, sumSquares
}

func roundInt16Go(dst []int16, x []float32, scale float32) {
	dst = dst[:len(x)]
	for j, v := range x {
		dst[j] = int16(roundEven(v, scale))
	}
}

func rescaleGo(dst []float32, x []int32, offset int32, steps []float32, unit float32) {
	dst, steps = dst[:len(x)], steps[:len(x)]
	for j, v := range x {
		dst[j] = float32(v-offset) * steps[j] * unit
	}
}
