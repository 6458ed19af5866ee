package kernel

import "math"

// SelectGroup is the number of values that Select takes in a step.
const SelectGroup = 2 * group

// SelectRoom returns the length of a dst that Select can fill from up to n values.
func SelectRoom(n int) int { return (n + SelectGroup - 1) / SelectGroup * SelectGroup }

// Select copies to dst, in order, each values[i] whose masks[i] has a bit in
// common with wanted, and returns how many there are. It may overwrite the rest
// of dst, whose length is a multiple of SelectGroup and at least len(values).
// That length alone decides the number of steps, which makes it easy to predict.
func Select(dst, values, masks []uint32, wanted uint32) (n int) {
	require(len(dst)%SelectGroup == 0 && len(values) <= len(dst) && len(values) == len(masks), "kernel.Select: inconsistent lengths")
	return active.selectMasked(dst, values, masks, wanted)
}

func selectGo(dst, values, masks []uint32, wanted uint32) (n int) {
	for i, value := range values {
		dst[n] = value
		n += Bit(masks[i]&wanted != 0)
	}
	return n
}

// Below returns the places of the values that are below limit, in order. It uses the memory of scratch, if that has room.
func Below(scratch []uint32, values []float32, limit float32) (places []uint32) {
	places = Resize(scratch, SelectRoom(len(values)))
	return places[:active.below(places, values, limit)]
}

func belowGo(places []uint32, values []float32, limit float32) (n int) {
	for i, x := range values {
		places[n] = uint32(i)
		n += Bit(x < limit)
	}
	return n
}

const (
	// LeastGroups is the number of places that Least returns.
	LeastGroups = group
	// maxLeast is the most values that it takes.
	maxLeast = 1 << 12
)

// Least deals the values into eight groups in turn, and returns the place of the least in each. It compares them to 12
// bits of precision. Their number is a multiple of 8 from 8 to 4,096, and none is negative.
func Least(values []float32) (places [LeastGroups]uint32) {
	require(len(values) > 0 && len(values) <= maxLeast && len(values)%group == 0, "kernel.Least: inconsistent length")
	active.least(&places, values)
	return places
}

func leastGo(places *[group]uint32, values []float32) {
	for g := range places {
		best := uint32(math.MaxUint32)
		for i := g; i < len(values); i += group {
			best = min(best, math.Float32bits(values[i])&^(maxLeast-1)|uint32(i))
		}
		places[g] = best % maxLeast
	}
}
