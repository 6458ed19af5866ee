package space

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// Varies reports whether a row from first on is far enough from another, or under Dot long enough, to give m a
// normaliser. The rows before first are not.
func (m *Modality) Varies(first int) bool {
	if m.Metric == Dot {
		return m.longest >= MinNormaliser
	}
	var reference []float32
	for row := uint32(first); int(row) < m.Len(); row++ {
		if m.Absent(row) {
			continue
		}
		for earliest := uint32(0); reference == nil; earliest++ {
			if !m.Absent(earliest) {
				reference = m.Row(earliest)
			}
		}
		if kernel.L2(reference, m.Row(row)) >= MinNormaliser*MinNormaliser {
			return true
		}
	}
	return false
}

// mostSwept bounds the rows among which Diameter looks for its pair, so that it passes only once over all of them. Half
// are the outermost, and half a sample.
const mostSwept = 1 << 18

// Diameter returns the default normaliser. Under Dot that is the greatest length. Otherwise it estimates the largest
// distance between two vectors, in the metric's unit: it starts from the rows farthest from the centroid, and sweeps on
// to the rows farthest from those until nothing new turns up. Once ctx is done, the result means nothing.
func (m *Modality) Diameter(ctx context.Context, threads int) float64 {
	const starts, maxSweeps = 24, 6
	if m.Metric == Dot {
		return float64(m.longest)
	}
	rows := m.sample(m.Len())
	if len(rows) < 2 {
		return 0
	}
	from := m.outermostFirst(ctx, rows, threads)
	if len(rows) > mostSwept {
		rows = slices.Concat(from[:mostSwept/2], SpreadOver(rows, mostSwept/2))
		slices.Sort(rows)
	}
	m.Rows.Fetch(rows)
	from = from[:min(starts, len(from))]

	var longest float64
	swept := slices.Clone(from)
	for sweep := 0; sweep < maxSweeps && len(from) > 0; sweep++ {
		var next []uint32
		for i, end := range farthest(ctx, m, rows, from, threads) {
			row := uint32(end)
			longest = max(longest, m.span(m.Row(from[i]), row))
			if !slices.Contains(swept, row) {
				swept, next = append(swept, row), append(next, row)
			}
		}
		from = next
	}
	return longest
}

// outermostFirst returns some present rows by their distance from the centroid, until ctx is done.
func (m *Modality) outermostFirst(ctx context.Context, rows []uint32, threads int) []uint32 {
	squares, mean := make([]float32, m.Len()), Mean(m, SpreadOver(rows, mostSwept))
	for slab := range m.Rows.Slabs(rows) {
		if par.For(ctx, threads, len(slab), func(_, i int) { m.Rows.L2(mean, slab[i:i+1], squares[slab[i]:][:1]) }) != nil {
			return rows
		}
	}
	sorted := slices.Clone(rows)
	slices.SortFunc(sorted, func(a, b uint32) int { return cmp.Compare(squares[b], squares[a]) })
	return sorted
}

// farthest returns, for each of from, its largest squared distance's bits above the row that has it.
func farthest(ctx context.Context, m *Modality, rows, from []uint32, threads int) []uint64 {
	const slab = 32 // rows that stay in the cache while all of from pass over them
	best := make([][]uint64, par.Threads(threads))
	for w := range best {
		best[w] = make([]uint64, len(from))
	}
	points := m.rowsOf(from)
	err := par.For(ctx, threads, (len(rows)+slab-1)/slab, func(w, i int) {
		var squares [slab]float32
		part := rows[i*slab : min(len(rows), (i+1)*slab)]
		for f, point := range points {
			m.Rows.L2(point, part, squares[:len(part)])
			for j, row := range part {
				if key := uint64(math.Float32bits(squares[j]))<<32 | uint64(row); key > best[w][f] {
					best[w][f] = key
				}
			}
		}
	})
	if err != nil {
		return nil
	}
	for _, other := range best[1:] {
		for f, key := range other {
			best[0][f] = max(best[0][f], key)
		}
	}
	return best[0]
}
