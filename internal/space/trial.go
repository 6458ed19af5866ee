package space

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// A trial judges a codec where it matters: on how it ranks the near neighbours of some rows.
type trial struct {
	m       *Modality
	threads int
	// groups holds, for each test query, its row and then its nearest rows in order.
	groups [][]uint32
	copies [][]float32 // each worker's room for the rows of a group
}

const (
	trialQueries    = 64
	trialRows       = 1 << 16 // searched for neighbours
	trialNeighbours = 120     // ranked by their estimates
	trialAnswers    = 20      // the nearest of those, whose ranks are judged
)

func newTrial(ctx context.Context, m *Modality, threads int) (*trial, error) {
	// A small index, which builds in a moment, gets a small trial.
	rows := m.sample(trialRows)
	queries := SpreadOver(rows, min(trialQueries, len(rows)/16))
	m.Rows.Fetch(rows)
	squares, points := table(len(queries), len(rows)), m.rowsOf(queries)
	const slab = 16
	err := par.For(ctx, threads, (len(rows)+slab-1)/slab, func(_, i int) {
		part := rows[i*slab : min(len(rows), (i+1)*slab)]
		for q, point := range points {
			m.Rows.L2(point, part, squares[q][i*slab:][:len(part)])
		}
	})
	if err != nil {
		return nil, err
	}
	t := &trial{m: m, threads: threads, copies: make([][]float32, par.Threads(threads))}
	for q, id := range queries {
		group := []uint32{id}
		for _, i := range smallest(squares[q], trialNeighbours+1)[1:] {
			group = append(group, rows[i])
		}
		t.groups = append(t.groups, group)
	}
	return t, nil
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

func (t *trial) run(ctx context.Context, c Codec) (mean outcome, err error) {
	each := make([]outcome, len(t.groups))
	err = par.For(ctx, t.threads, len(t.groups), func(worker, i int) { each[i] = t.judge(ctx, c, t.groups[i], &t.copies[worker]) })
	for _, o := range each {
		mean.spread += o.spread * o.spread / float64(len(each))
		mean.escapes += o.escapes / float64(len(each))
	}
	mean.spread = math.Sqrt(mean.spread)
	return mean, err
}

func (t *trial) judge(ctx context.Context, c Codec, group []uint32, room *[]float32) outcome {
	*room = (*room)[:0]
	for _, id := range group[1:] {
		*room = append(*room, t.m.Row(id)...)
	}
	m := Over(t.m.Dim, *room, 1)
	m.Codes = &Codes{Codec: c, Rows: make([]byte, m.Len()*c.Stride())}
	if m.Codes.Encode(ctx, m, 0, 1) != nil {
		return outcome{} // run fails too
	}

	var p Probe
	var exact, estimates [trialNeighbours]float32
	ids := m.sample(trialNeighbours)
	if p.Aim(m, t.m.Row(group[0]), true); p.codes == nil {
		return outcome{escapes: 1}
	}
	p.Exact(ids, exact[:])
	p.Score(ids, estimates[:])
	var squares float64
	for i := range trialAnswers {
		// The offset keeps swaps among the very nearest, which cost a search nothing, from counting much. A broken
		// tie counts, since it drowns what the other modalities say about the tied objects.
		ahead, rightfully := 3, 3
		for j := range ids {
			ahead += kernel.Bit(estimates[j] < estimates[i])
			rightfully += kernel.Bit(exact[j] < exact[i])
		}
		setback := max(0, math.Log(float64(ahead)/float64(rightfully)))
		squares += 2 * setback * setback / trialAnswers // twice, since only half of them are set back
	}
	return outcome{spread: math.Sqrt(squares), escapes: float64(p.escapes) / trialNeighbours}
}
