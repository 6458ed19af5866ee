package kernel

import "github.com/x448/float16"

// A half is an IEEE 754 number of 16 bits, held in a uint16.
const (
	// MaxHalf is the largest half.
	MaxHalf = 65504
	// MinNormalHalf is the least half that has all 11 bits of precision.
	MinNormalHalf = 1.0 / (1 << 14)
)

// ToHalves sets dst[j] to the half nearest to x[j].
func ToHalves(dst []uint16, x []float32) {
	require(len(dst) == len(x), "kernel.ToHalves: lengths differ")
	for j, v := range x {
		dst[j] = float16.Fromfloat32(v).Bits()
	}
}

// FromHalves sets dst[j] to the value of halves[j].
func FromHalves(dst []float32, halves []uint16) {
	require(len(dst) == len(halves), "kernel.FromHalves: lengths differ")
	active.fromHalves(dst, halves)
}

// L2Halves is L2 with a vector of halves.
func L2Halves(a []float32, halves []uint16) float32 {
	require(len(a) == len(halves), "kernel.L2Halves: lengths differ")
	return active.l2Halves(a, halves)
}

// DotHalves is Dot with a vector of halves.
func DotHalves(a []float32, halves []uint16) float32 {
	require(len(a) == len(halves), "kernel.DotHalves: lengths differ")
	return active.dotHalves(a, halves)
}

func fromHalvesGo(dst []float32, halves []uint16) {
	for j, h := range halves {
		dst[j] = float16.Frombits(h).Float32()
	}
}

func l2HalvesGo(a []float32, halves []uint16) float32 {
	var sums [4]float32
	for j, h := range halves {
		d := a[j] - float16.Frombits(h).Float32()
		sums[j%4] += d * d
	}
	return (sums[0] + sums[1]) + (sums[2] + sums[3])
}

func dotHalvesGo(a []float32, halves []uint16) float32 {
	var sums [4]float32
	for j, h := range halves {
		sums[j%4] += a[j] * float16.Frombits(h).Float32()
	}
	return (sums[0] + sums[1]) + (sums[2] + sums[3])
}
