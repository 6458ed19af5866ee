package kernel

import (
	"math"
)

// Bit returns 1 for true and 0 for false. It compiles to no branch, so that loops which keep an
// unpredictable part of their input need not guess.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Hash scrambles x by the SplitMix64 step. Stored codes and generated data depend on it.
func Hash(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Ordered returns an integer that orders as x does among the floats, negative ones too.
func Ordered(x float32) uint32 {
	bits := math.Float32bits(x)
	return bits ^ (uint32(int32(bits)>>31) | 1<<31)
}

// FromOrdered is the inverse of Ordered.
func FromOrdered(key uint32) float32 {
	return math.Float32frombits(key ^ (uint32(int32(^key)>>31) | 1<<31))
}
