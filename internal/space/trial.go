package space

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// A trial judges a codec where it matters: on the distances from some rows to their near neighbours.
type trial struct {
	// groups holds, for each test query, a copy of its row and then of its nearest rows in order.
	groups Modality
}

const (
	trialQueries    = 48
	trialRows       = 1 << 15 // searched for neighbours
	trialNeighbours = 40

	// maxEscapes bounds the share of neighbours that a codec leaves to float32.
	maxEscapes = 0.25
	// maxNoise bounds an estimate's standard deviation, as a share of the gap between the 10th and the
	// 40th neighbour. Beyond it, reranking costs more than a shorter code saves.
	maxNoise = 0.2
)

func newTrial(m *Modality, threads int) *trial {
	queries, rows := m.sample(trialQueries), m.sample(trialRows)
	squares := table(len(queries), len(rows))
	const slab = 32
	par.All(threads, (len(rows)+slab-1)/slab, func(_, i int) {
		part := rows[i*slab : min(len(rows), (i+1)*slab)]
		for q, id := range queries {
			kernel.L2Batch(m.Row(id), m.Rows, part, squares[q][i*slab:][:len(part)])
		}
	})

	t := &trial{groups: Modality{Schema: Schema{Max: 1}, Dim: m.Dim}}
	for q, id := range queries {
		t.groups.Rows = append(t.groups.Rows, m.Row(id)...)
		for _, i := range smallest(squares[q], trialNeighbours+1)[1:] {
			t.groups.Rows = append(t.groups.Rows, m.Row(rows[i])...)
		}
	}
	return t
}

// smallest returns the positions of the count smallest values, in rising order of value.
func smallest(values []float32, count int) []int {
	best := make([]int, 0, count+1)
	for i, v := range values {
		if len(best) == count && v >= values[best[count-1]] {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, v, func(j int, v float32) int { return cmp.Compare(values[j], v) })
		best = slices.Insert(best, at, i)
		best = best[:min(len(best), count)]
	}
	return best
}

func (t *trial) passes(c Codec) bool {
	m := t.groups
	m.Codes = &Codes{Codec: c, Rows: make([]byte, m.Len()*c.Stride())}
	m.Codes.Encode(&m, 0, 1)

	var p Probe
	var ids [trialNeighbours]uint32
	var exact, estimate [trialNeighbours]float32
	var ratios []float64
	var escapes int
	for query := 0; query < m.Len(); query += trialNeighbours + 1 {
		for i := range ids {
			ids[i] = uint32(query + 1 + i)
		}
		p.Aim(&m, m.Row(uint32(query)), true)
		p.Exact(ids[:], exact[:])
		p.Score(ids[:], estimate[:])
		escapes += p.escapes
		if gap := exact[trialNeighbours-1] - exact[9]; gap > 0 {
			var noise Noise
			for i := range exact {
				noise.Add(exact[i] - estimate[i])
			}
			ratios = append(ratios, float64(noise.Deviation()/gap))
		}
	}
	slices.Sort(ratios)
	return len(ratios) > 0 && ratios[len(ratios)*2/3] <= maxNoise && float64(escapes) <= maxEscapes*float64(m.Len())
}

// Noise accumulates the errors of estimates.
type Noise struct{ count, sum, squares float64 }

// Add records one error.
func (n *Noise) Add(err float32) {
	n.count++
	n.sum += float64(err)
	n.squares += float64(err) * float64(err)
}

// Mean returns the mean error.
func (n *Noise) Mean() float32 { return float32(n.sum / n.count) }

// Deviation returns the errors' standard deviation.
func (n *Noise) Deviation() float32 {
	return float32(math.Sqrt(max(0, n.squares-n.sum*n.sum/n.count) / max(1, n.count-1)))
}
