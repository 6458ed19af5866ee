package space

import (
	"cmp"
	"iter"
	"slices"
)

// Groups is a division of some rows into those with equal vectors. Each group is in rising order.
type Groups struct {
	rows []uint32
	ends []uint32 // of each group
}

// Len returns the number of groups.
func (g *Groups) Len() int { return len(g.ends) }

// Group returns the rows of the i-th group.
func (g *Groups) Group(i int) []uint32 {
	if i == 0 {
		return g.rows[:g.ends[0]]
	}
	return g.rows[g.ends[i-1]:g.ends[i]]
}

// All yields the rows of each group.
func (g *Groups) All() iter.Seq[[]uint32] {
	return func(yield func([]uint32) bool) {
		for i := 0; i < g.Len() && yield(g.Group(i)); {
			i++
		}
	}
}

// Equal reports whether two rows hold the same vector.
func (m *Modality) Equal(a, b uint32) bool { return m.Rows.Equal(a, b) }

// Groups divides distinct rows by their vectors. The order of the groups is arbitrary.
func (m *Modality) Groups(rows []uint32) *Groups {
	keyed := m.Rows.HashesOf(rows)
	for i, row := range rows {
		keyed[i] = keyed[i]>>32<<32 | uint64(row)
	}
	slices.Sort(keyed)

	g := &Groups{rows: make([]uint32, len(rows))}
	start := 0
	for i, k := range keyed {
		g.rows[i] = uint32(k)
		if i+1 == len(keyed) || keyed[i+1]>>32 != k>>32 {
			g.divide(m, start, i+1)
			start = i + 1
		}
	}
	return g
}

// divide adds the groups among some rows whose hashes start alike.
func (g *Groups) divide(m *Modality, start, end int) {
	slices.SortFunc(g.rows[start:end], func(a, b uint32) int {
		return cmp.Or(cmp.Compare(m.Rows.Hash(a), m.Rows.Hash(b)), cmp.Compare(a, b))
	})
	for i := start + 1; i <= end; i++ {
		if i == end || !m.Equal(g.rows[i-1], g.rows[i]) {
			g.ends = append(g.ends, uint32(i))
		}
	}
}
