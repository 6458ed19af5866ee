package scale

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/space"
)

// Outliers lie beyond a gap: a ratio between two successive radii that the rows within do not explain.
const (
	// leastGap is the gap from which outliers about double the diameter.
	leastGap = 4
	// coarseGap applies where wide gaps are ordinary: among a handful of distinct radii, as small integers
	// have, and where most rows would be outliers.
	coarseGap = 20
	// surprise bounds the chance that a heavy tail alone makes such a gap by about exp(-surprise).
	surprise = 10
	// Apart from those with a placeholder value, outliers are at most fewRows or fewShare of the rows. More
	// are a cluster of the data.
	fewRows, fewShare = 3, 0.05
	// leastWithin is the number of rows that it takes to tell what is usual. Tiny data makes do with half.
	leastWithin = 8
	// leastDistinct is the number of different values that make more than a handful.
	leastDistinct = 5
)

// split ranks the rows and returns how many of the first are outliers.
func split(d *Data) (all ranking, far int) {
	first, n := 0, d.batchLen()
	if !d.batchLeads() {
		first, n = n, d.len()-n
	}
	all = rank(d, d.median(n, func(i int) []float32 { return d.row(first + i) }))
	// A placeholder that fills many rows may be the median. Then it shows only from among the other rows.
	if others := all.withoutCommonValue(); others != nil {
		among := rank(d, d.median(len(others), func(i int) []float32 { return d.row(others[i]) }))
		if far := among.countOutliers(); far >= d.len()-len(others) {
			return among, far
		}
	}
	return all, all.countOutliers()
}

// withoutCommonValue returns the rows that differ from the centre in the column where the outermost row
// differs most. It returns nil unless a third of the rows have the centre's value there, and the others vary.
func (r ranking) withoutCommonValue() (others []int) {
	column, _ := r.farthestCell(int(r.rows[0].row))
	isCommon := func(i uint32) bool { return r.data.row(int(i))[column] == r.centre[column] }
	if sample := space.Spread(r.data.len(), 256); 8*len(slices.DeleteFunc(sample, isCommon)) > 7*len(sample) { // which spares most data a pass
		return nil
	}
	r.data.each(func(i int, row []float32) {
		if row[column] != r.centre[column] {
			others = append(others, i)
		}
	})
	if len(others) < leastWithin || len(others) > r.data.len()*2/3 {
		return nil
	}
	values := map[float32]bool{}
	for _, i := range space.Spread(len(others), 256) {
		values[r.data.row(others[i])[column]] = true
	}
	if len(values) < leastDistinct {
		return nil
	}
	return others
}

// countOutliers looks for the innermost gap, so that a wild outlier does not hide milder ones.
func (r ranking) countOutliers() int {
	within := min(leastWithin, max(leastWithin/2, len(r.rows)/2))
	// Rows at the centre itself, as sparse data has them, tell nothing about the spread.
	r.rows = r.rows[:r.countBeyond(0)]
	for far := len(r.rows) - within; far > 0; far-- {
		if r.rows[far-1].square >= leastGap*leastGap*r.rows[far].square && r.isGap(far) && r.areStrays(far) {
			return far
		}
	}
	return 0
}

// isGap reports whether the first rows are too far out to be the tail of the others.
func (r ranking) isGap(far int) bool {
	gap, within := r.radius(far-1)/r.radius(far), r.from(far)
	if gap < coarseGap && (far > len(within.rows) || within.isCoarse()) {
		return false
	}
	// A column of flags is far only beside columns that hardly vary.
	if column, x := r.farthestCell(int(r.rows[far-1].row)); x*r.centre[column] == 0 && x+r.centre[column] == 1 {
		return false
	}
	// In a power-law tail, k times the logarithm of the k-th gap is exponential, with the tail index as its mean.
	return float64(far)*math.Log(gap) > surprise*within.tailIndex()
}

func (r ranking) isCoarse() bool {
	distinct := 1
	for place := 1; place < len(r.rows) && distinct < leastDistinct; place++ {
		if r.rows[place].square != r.rows[place-1].square {
			distinct++
		}
	}
	return distinct < leastDistinct
}

// tailIndex is Hill's estimator on the outermost radii: near 0 for bounded data, and 1 for Cauchy's
// distribution. A prior of a moderately heavy tail steadies it on few rows.
func (r ranking) tailIndex() float64 {
	const most, priorRows, priorIndex = 48, 2, 0.75
	tail, sum := min(most, len(r.rows)/2), priorRows*priorIndex
	for place := range tail {
		sum += math.Log(r.radius(place) / r.radius(tail))
	}
	return sum / float64(tail+priorRows)
}

// areStrays reports whether the first rows are few, not counting those that share a value such as -999 in the
// column where they are farthest out.
func (r ranking) areStrays(far int) bool {
	objectsWith := map[float32]float64{}
	for place := range far {
		_, value := r.farthestCell(int(r.rows[place].row))
		objectsWith[value] += r.weight(place)
	}
	outside, strays := r.objects(far), 0.0
	for _, objects := range objectsWith {
		if objects <= max(outside/5, fewRows) {
			strays += objects
		}
	}
	return strays <= max(fewRows, fewShare*r.objects(len(r.rows)))
}
