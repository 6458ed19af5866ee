package space

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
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
func (m *Modality) Equal(a, b uint32) bool {
	return slices.Equal(m.Row(a), m.Row(b)) || m.Absent(a) && m.Absent(b)
}

// Groups divides distinct rows by their vectors. The order of the groups is arbitrary.
func (m *Modality) Groups(rows []uint32) *Groups {
	m.expect(rows[:min(len(rows), 512)])
	m.Verify(rows)
	// Rows are sorted by a projection, which unlike a hash of their bytes takes -0 for 0.
	direction := make([]float32, m.Dim)
	for j := range direction {
		direction[j] = float32(int32(kernel.Hash(uint64(j)))) / math.MaxInt32
	}
	keyed := make([]uint64, len(rows))
	for i, row := range rows {
		key := math.Float32bits(kernel.Dot(m.Row(row), direction))
		if m.Absent(row) {
			key = 0
		}
		keyed[i] = uint64(key<<1)<<32 | uint64(row) // without its sign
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

// divide adds the groups among some rows whose projections are equal.
func (g *Groups) divide(m *Modality, start, end int) {
	slices.SortFunc(g.rows[start:end], func(a, b uint32) int {
		return cmp.Or(slices.Compare(m.Row(a), m.Row(b)), cmp.Compare(a, b))
	})
	for i := start + 1; i <= end; i++ {
		if i == end || !m.Equal(g.rows[i-1], g.rows[i]) {
			g.ends = append(g.ends, uint32(i))
		}
	}
}
