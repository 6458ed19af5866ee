package deg

import "github.com/hvq/hvq/internal/idset"

// Filter restricts a query to some objects. One filter can serve many queries and indexes at once.
type Filter struct {
	set idset.Set // whose list is nil if only its function is known
}

// AllowIDs returns a filter that passes these ids. When they are few, a search looks at nothing else.
func AllowIDs(ids []uint64) *Filter { return &Filter{idset.Of(ids)} }

// AllowFunc returns a filter that passes the ids for which allow is true. When they are few, a search asks
// it about every object. It must be safe for concurrent use, and must not call the index.
func AllowFunc(allow func(id uint64) bool) *Filter { return &Filter{idset.Set{Contains: allow}} }

// listed returns all ids that pass, or nil if they are not known. The filter may be nil.
func (f *Filter) listed() []uint64 {
	if f == nil {
		return nil
	}
	return f.set.Sorted
}
