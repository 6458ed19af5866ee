// Package idset tests ids for membership in a fixed set.
package idset

import "slices"

// Set is a set of ids. It never changes.
type Set struct {
	// Sorted lists the ids. It is not nil.
	Sorted []uint64
	// Contains reports whether an id is among them.
	Contains func(id uint64) bool
	// InMap says that Contains looks in a map, which is slow once it outgrows the cache.
	InMap bool
}

// Of returns the set of some ids.
func Of(ids []uint64) Set {
	sorted := append(make([]uint64, 0, len(ids)), ids...)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	// A bit for each id in their range takes no more memory than a map would.
	if n := len(sorted); n > 0 && (sorted[n-1]-sorted[0])/128 < uint64(n) {
		return Set{Sorted: sorted, Contains: bitSetOf(sorted)}
	}
	return Set{Sorted: sorted, Contains: mapSetOf(sorted), InMap: true}
}

func bitSetOf(sorted []uint64) (contains func(id uint64) bool) {
	first := sorted[0]
	words := make([]uint64, (sorted[len(sorted)-1]-first)/64+1)
	for _, id := range sorted {
		words[(id-first)/64] |= 1 << ((id - first) % 64)
	}
	return func(id uint64) bool {
		word := (id - first) / 64
		return id >= first && word < uint64(len(words)) && words[word]>>((id-first)%64)&1 != 0
	}
}

func mapSetOf(ids []uint64) (contains func(id uint64) bool) {
	set := make(map[uint64]struct{}, len(ids))
	for _, id := range ids {
		set[id] = struct{}{}
	}
	return func(id uint64) bool {
		_, ok := set[id]
		return ok
	}
}
