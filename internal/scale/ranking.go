package scale

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// ranking lists rows by their distance from a centre, their radius, farthest first.
type ranking struct {
	data   *Data
	centre []float32
	rows   []rankedRow
}

type rankedRow struct {
	row    uint32
	square float32 // of the radius
}

func rank(d *Data, centre []float32) ranking {
	rows := make([]rankedRow, d.len())
	d.each(func(i int, row []float32) { rows[i] = rankedRow{uint32(i), kernel.L2(centre, row)} })
	slices.SortFunc(rows, func(a, b rankedRow) int {
		return cmp.Or(cmp.Compare(b.square, a.square), cmp.Compare(a.row, b.row))
	})
	return ranking{d, centre, rows}
}

// median returns each column's median in a sample of n rows. Unlike the mean, it ignores outliers.
func (d *Data) median(n int, row func(i int) []float32) []float32 {
	// Sorting costs more than all else, so the sample shrinks with the batch and as rows get longer.
	var drawn [][]float32
	for _, i := range space.Spread(n, max(31, min(1<<14/d.Rows.Dim, d.batchLen(), 1023))) {
		drawn = append(drawn, row(int(i)))
	}
	centre, column := make([]float32, d.Rows.Dim), make([]float32, len(drawn))
	for j := range centre {
		for at, v := range drawn {
			column[at] = v[j]
		}
		slices.Sort(column)
		centre[j] = column[len(column)/2]
	}
	return centre
}

func (r ranking) vector(place int) []float32 { return r.data.row(int(r.rows[place].row)) }

func (r ranking) radius(place int) float64 { return math.Sqrt(float64(r.rows[place].square)) }

// from leaves out the first rows.
func (r ranking) from(place int) ranking { return ranking{r.data, r.centre, r.rows[place:]} }

func (r ranking) countBeyond(radius float64) int {
	return sort.Search(len(r.rows), func(place int) bool { return r.radius(place) <= radius })
}

// weight returns how many objects the row at a place stands for.
func (r ranking) weight(place int) float64 {
	if d := r.data; int(r.rows[place].row) >= d.batchLen() {
		return float64(d.Stored) / float64(d.len()-d.batchLen())
	}
	return 1
}

// objects returns how many objects the first rows stand for.
func (r ranking) objects(first int) (sum float64) {
	for place := range first {
		sum += r.weight(place)
	}
	return sum
}

// batchRows returns those of the first rows that are in the batch.
func (r ranking) batchRows(first int) (rows []int) {
	for _, ranked := range r.rows[:first] {
		if int(ranked.row) < r.data.batchLen() {
			rows = append(rows, int(ranked.row))
		}
	}
	return rows
}

// farthestCell returns the column in which a row is farthest from the centre, and its value there.
func (r ranking) farthestCell(row int) (column int, value float32) {
	v, longest := r.data.row(row), 0.0
	for j, x := range v {
		if d := math.Abs(float64(x - r.centre[j])); d > longest {
			column, longest = j, d
		}
	}
	return column, v[column]
}

// extent estimates the diameter by going from the outermost row to the row farthest from it, and on from
// there. It looks at the outermost rows and at a sample of the others, since it reads them out of order.
func (r ranking) extent() float64 {
	const outermost, sampled = 1 << 13, 1 << 12
	var longest float32
	from, stride := 0, 1+len(r.rows)/sampled
	for range 2 {
		v := r.vector(from)
		for place := 0; place < len(r.rows); place += 1 + (stride-1)*kernel.Bit(place >= outermost) {
			// No row from here on is far enough out to lengthen the pair.
			if r.radius(0)+r.radius(place) <= math.Sqrt(float64(longest)) {
				break
			}
			if square := kernel.L2(v, r.vector(place)); square > longest {
				from, longest = place, square
			}
		}
	}
	return math.Sqrt(float64(longest))
}
