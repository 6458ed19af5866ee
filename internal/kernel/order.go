package kernel

import "slices"

// Sorter orders a few hundred values. It serves one goroutine, and allocates only
// while its buffers grow.
type Sorter struct {
	order, less, taken []uint32
	keys               []uint64
}

// Order returns the places of the values in rising order, with equal values as
// they stand. The values are below 2³¹. The result is valid until the next call.
func (s *Sorter) Order(values []uint32) []uint32 {
	n := len(values)
	s.order, s.less = Resize(s.order, n), Resize(s.less, n)
	// Comparing all pairs takes no branch, and so beats a sort up to this length.
	const mostCounted = 1024
	if n <= mostCounted && active.countLess(values, s.less) {
		s.taken = Resize(s.taken, n)
		clear(s.taken)
		for place, less := range s.less {
			s.order[less+s.taken[less]] = uint32(place)
			s.taken[less]++
		}
		return s.order
	}
	s.keys = Resize(s.keys, n)
	for place, value := range values {
		s.keys[place] = uint64(value)<<32 | uint64(place)
	}
	slices.Sort(s.keys)
	for i, key := range s.keys {
		s.order[i] = uint32(key)
	}
	return s.order
}
