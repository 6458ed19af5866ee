package deg

import (
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/condition"
	"github.com/hvq/hvq/internal/nodeset"
	"github.com/hvq/hvq/internal/table"
)

// Filter restricts a query to some objects. One filter can serve many queries and indexes at once. It finds the objects of an
// index at its first use and then follows the writes, so keep it for as long as queries need it. That takes a bit for each object.
type Filter struct {
	// An object must meet all that is set. Only allow is set together with another.
	ids       *idList
	condition *condition.Condition
	parts     []*Filter // two or more, without allow
	allow     func(id uint64) bool

	kept *table.Selections // nil if only allow is set
}

// AllowIDs returns a filter that passes these ids. When they are few, a search looks at nothing else.
func AllowIDs(ids []uint64) *Filter { return listFilter(ids, false) }

// ExcludeIDs returns a filter that passes all ids but these. With the hits of the pages so far, a search gives the next page.
func ExcludeIDs(ids []uint64) *Filter { return listFilter(ids, true) }

func listFilter(ids []uint64, excluded bool) *Filter {
	sorted := append(make([]uint64, 0, len(ids)), ids...)
	slices.Sort(sorted)
	return &Filter{ids: &idList{slices.Compact(sorted), excluded}, kept: new(table.Selections)}
}

// AllowFunc returns a filter that passes the ids for which allow is true. When they are few, a search asks
// it about every object. It must be safe for concurrent use, and must not call the index.
func AllowFunc(allow func(id uint64) bool) *Filter { return &Filter{allow: allow} }

// Where returns a filter that passes the objects whose attributes meet a condition in SQL's notation, such as
//
//	price < :most and kind in ('hat', 'cap') and not sold and 'wool' in tags
//
// As in SQL, a comparison with null is neither true nor false. Each :name stands for that entry of params, which is never
// parsed as part of the condition. docs/filters.md describes the language.
//
// A mistake is an ErrOption that names its place. Where finds those in the text, and a call that uses the filter those in names
// and types.
func Where(expression string, params map[string]Value) (*Filter, error) {
	c, err := condition.Parse(expression, params)
	if err != nil {
		return nil, err
	}
	return &Filter{condition: c, kept: new(table.Selections)}, nil
}

// AllOf returns a filter that passes what all of these pass. It skips nil, and returns nil if nothing else is given. It builds
// on what the others have found, so it is cheap to combine a lasting filter with a new one for each query.
func AllOf(filters ...*Filter) *Filter {
	filters = slices.DeleteFunc(slices.Clone(filters), func(f *Filter) bool { return f == nil })
	if len(filters) == 0 {
		return nil
	}
	var parts []*Filter
	var allow func(id uint64) bool
	for _, f := range filters {
		if f.empty() {
			return f
		}
		allow = both(allow, f.allow)
		if f.kept != nil {
			parts = append(parts, &Filter{ids: f.ids, condition: f.condition, parts: f.parts, kept: f.kept})
		}
	}
	switch len(parts) {
	case 0:
		return AllowFunc(allow)
	case 1:
		parts[0].allow = allow
		return parts[0]
	}
	return &Filter{parts: parts, allow: allow, kept: new(table.Selections)}
}

func both(a, b func(id uint64) bool) func(id uint64) bool {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return func(id uint64) bool { return a(id) && b(id) }
}

func (f *Filter) empty() bool { return f.kept == nil && f.allow == nil }

// few returns the list of a filter that is only a few ids, and otherwise nil. Looking them up is faster than making a set of
// nodes. The filter may be nil.
func (f *Filter) few() *idList {
	const most = 128
	if f == nil || f.ids == nil || f.ids.excluded || f.allow != nil || len(f.ids.sorted) > most {
		return nil
	}
	return f.ids
}

// passing is what a filter passes: the nodes in a set, of which allow must accept the id as well unless it is nil.
type passing struct {
	nodes *nodeset.Set
	allow func(id uint64) bool
}

// passing is for the writer, or within the table's View. The filter may be nil.
func (f *Filter) passing(store *table.Table) (p passing, err error) {
	switch {
	case f == nil:
		return passing{nodes: store.LiveSet()}, nil
	case f.empty():
		return p, fmt.Errorf("%w: the filter is empty; make it with Where, AllowIDs, ExcludeIDs or AllowFunc", ErrOption)
	case f.kept == nil:
		return passing{store.LiveSet(), f.allow}, nil
	}
	for _, part := range f.parts { // an intersection reads their sets
		if _, err := part.passing(store); err != nil {
			return p, err
		}
	}
	nodes, err := f.kept.Of(store).Get(store, func() (table.Selector, error) { return f.selector(store) })
	return passing{nodes, f.allow}, err
}

func (f *Filter) selector(store *table.Table) (table.Selector, error) {
	switch {
	case f.ids != nil:
		return f.ids, nil
	case f.condition != nil:
		program, err := f.condition.Bind(store.Attributes())
		return meeting{program}, err
	}
	var sets intersection
	for _, part := range f.parts {
		p, err := part.passing(store)
		if err != nil {
			return nil, err
		}
		sets = append(sets, p.nodes)
	}
	return sets, nil
}
