package deg

import "slices"

// Filter restricts a query to some objects. One filter can serve many queries and indexes at once.
type Filter struct {
	allow func(id uint64) bool
	ids   []uint64 // all that allow passes, or nil if they are not known
}

// AllowIDs returns a filter that passes these ids. When they are few, a search looks at nothing else.
func AllowIDs(ids []uint64) *Filter {
	set := make(map[uint64]struct{}, len(ids))
	for _, id := range ids {
		set[id] = struct{}{}
	}
	sorted := append(make([]uint64, 0, len(ids)), ids...)
	slices.Sort(sorted)
	allow := func(id uint64) bool {
		_, ok := set[id]
		return ok
	}
	return &Filter{allow: allow, ids: slices.Compact(sorted)}
}

// AllowFunc returns a filter that passes the ids for which allow is true. When they are few, a search asks
// it about every object. It must be safe for concurrent use, and must not call the index.
func AllowFunc(allow func(id uint64) bool) *Filter { return &Filter{allow: allow} }
