package deg

import "slices"

// Filter restricts a query to some objects. One filter can serve many queries and indexes at once.
type Filter struct {
	contains func(id uint64) bool
	sorted   []uint64 // all ids that pass, or nil if only the function is known
	inMap    bool     // contains looks in a map, which is slow once it outgrows the cache
}

// AllowIDs returns a filter that passes these ids. When they are few, a search looks at nothing else.
func AllowIDs(ids []uint64) *Filter {
	sorted := append(make([]uint64, 0, len(ids)), ids...)
	slices.Sort(sorted)
	sorted = slices.Compact(sorted)
	// A bit for each id in their range takes no more memory than a map would.
	if n := len(sorted); n > 0 && (sorted[n-1]-sorted[0])/128 < uint64(n) {
		return &Filter{sorted: sorted, contains: bitSetOf(sorted)}
	}
	return &Filter{sorted: sorted, contains: mapSetOf(sorted), inMap: true}
}

// AllowFunc returns a filter that passes the ids for which allow is true. When they are few, a search asks
// it about every object. It must be safe for concurrent use, and must not call the index.
func AllowFunc(allow func(id uint64) bool) *Filter { return &Filter{contains: allow} }

// listed returns all ids that pass, or nil if they are not known. The filter may be nil.
func (f *Filter) listed() []uint64 {
	if f == nil {
		return nil
	}
	return f.sorted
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
