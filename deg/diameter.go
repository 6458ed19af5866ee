package deg

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/space"
)

// Diameter estimates the largest distance between two rows: the normaliser e_max or s_max that Build
// measures by default. The estimate is the distance of a real pair, so it is never too large.
func Diameter(v Vectors) float64 { return diameter(v, 0) }

// varies reports whether a row from first on is far enough from row 0 to give m a normaliser.
func varies(m *space.Modality, first int) bool {
	for row := first; row < m.Len(); row++ {
		if kernel.L2(m.Row(0), m.Row(uint32(row))) >= minNormaliser*minNormaliser {
			return true
		}
	}
	return false
}

// diameter starts from the rows farthest from the centroid, and sweeps on to the rows farthest from
// those until nothing new turns up.
func diameter(v Vectors, threads int) float64 {
	if v.Len() < 2 {
		return 0
	}
	const starts, maxSweeps = 24, 6
	m := &space.Modality{Dim: v.Dim, Rows: v.Data}
	rows := graph.Range(0, v.Len())
	squares := make([]float32, len(rows))
	mean := space.Mean(m, rows)
	for part := range slices.Chunk(rows, graph.MaxBatch) { // a kernel cannot be preempted
		kernel.L2Batch(mean, m.Rows, part, squares[part[0]:][:len(part)])
	}
	from := slices.Clone(rows)
	slices.SortFunc(from, func(a, b uint32) int { return cmp.Compare(squares[b], squares[a]) })
	from = from[:min(starts, len(from))]

	var longest float32
	swept := slices.Clone(from)
	for sweep := 0; sweep < maxSweeps && len(from) > 0; sweep++ {
		ends := farthest(m, rows, from, threads)
		from = from[:0]
		for _, end := range ends {
			square, row := math.Float32frombits(uint32(end>>32)), uint32(end)
			longest = max(longest, square)
			if !slices.Contains(swept, row) {
				swept, from = append(swept, row), append(from, row)
			}
		}
	}
	return math.Sqrt(float64(longest))
}

// farthest returns, for each of from, its largest squared distance's bits above the row that has it.
func farthest(m *space.Modality, rows, from []uint32, threads int) []uint64 {
	const slab = 32 // rows that stay in the cache while all of from pass over them
	best := make([][]uint64, par.Threads(threads))
	for w := range best {
		best[w] = make([]uint64, len(from))
	}
	par.All(threads, (len(rows)+slab-1)/slab, func(w, i int) {
		var squares [slab]float32
		part := rows[i*slab : min(len(rows), (i+1)*slab)]
		for f, id := range from {
			kernel.L2Batch(m.Row(id), m.Rows, part, squares[:len(part)])
			for j, row := range part {
				if key := uint64(math.Float32bits(squares[j]))<<32 | uint64(row); key > best[w][f] {
					best[w][f] = key
				}
			}
		}
	})
	for _, other := range best[1:] {
		for f, key := range other {
			best[0][f] = max(best[0][f], key)
		}
	}
	return best[0]
}
