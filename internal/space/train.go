package space

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/kernel"
)

const (
	minCodedDim  = 32   // below this a float32 row is about as short as a code
	minCodedRows = 256  // below this everything is in the cache anyway
	maxAxesDim   = 4096 // above this the covariance matrix costs too much
	trainingRows = 4096
	maxAxes      = 4*block - trailerBytes
)

// Compress returns m's rows under the cheapest codec that still tells near neighbours apart, or nil
// if float32 serves best. The result depends on the rows alone.
func Compress(m *Modality, threads int) *Codes {
	if m.Dim < minCodedDim || len(m.sample(minCodedRows)) < minCodedRows || m.Max == 0 {
		return nil
	}
	trial := newTrial(m, threads)
	for _, codec := range candidateCodecs(m, threads) {
		if trial.passes(codec) {
			codes := &Codes{Codec: codec, Rows: kernel.AllocWithRoom[byte](m.Len() * codec.Stride())}
			codes.Encode(m, 0, threads)
			return codes
		}
	}
	return nil
}

// candidateCodecs returns the codecs worth trying on m, cheapest first.
func candidateCodecs(m *Modality, threads int) []Codec {
	rows := withoutOutliers(m, m.sample(trainingRows))
	mean := Mean(m, rows)
	codecs := []Codec{{Bits: 4, Mean: mean}, {Bits: 7, Mean: mean}}

	// A projected row fills whole cache lines, and is at most half as wide as the vector.
	most := min(maxAxes, (m.Dim/2+trailerBytes)/block*block-trailerBytes)
	if most > 0 && m.Dim <= maxAxesDim {
		axes, steps := roundAxes(principalAxes(m, rows, mean, most, threads))
		for n := block - trailerBytes; n <= most; n += block {
			c := Codec{Bits: 7, Mean: mean, Axes: kernel.Clone(axes[:n*Padded(m.Dim)]), AxisSteps: steps[:n]}
			c.MaxResidual = maxResidual(&c, m, rows)
			codecs = append(codecs, c)
		}
	}

	// A query reads the axes once, from the cache, and some hundreds of rows from memory.
	cost := func(c Codec) int { return 1000*c.Stride() + len(c.Axes) }
	slices.SortStableFunc(codecs, func(a, b Codec) int { return cmp.Compare(cost(a), cost(b)) })
	return codecs
}

// maxResidual returns twice the 99th percentile of the residuals of some of the rows.
func maxResidual(c *Codec, m *Modality, rows []uint32) float32 {
	var t transformer
	var residuals []float32
	for _, i := range spread(len(rows), 1024) {
		_, residual := t.apply(c, m.Row(rows[i]))
		residuals = append(residuals, residual)
	}
	slices.Sort(residuals)
	return 2 * residuals[len(residuals)*99/100]
}

// withoutOutliers drops the rows that are over four times as far from the mean as the median row,
// since one of them can outweigh all others in the mean and the axes.
func withoutOutliers(m *Modality, rows []uint32) []uint32 {
	mean := Mean(m, rows)
	squares := make([]float32, len(rows))
	kernel.L2Batch(mean, m.Rows, rows, squares)
	slices.Sort(squares)
	limit := 16 * squares[len(squares)/2]
	return slices.DeleteFunc(rows, func(id uint32) bool { return kernel.L2(mean, m.Row(id)) > limit })
}

// Mean returns the centroid of the given rows, which are present.
func Mean(m *Modality, rows []uint32) []float32 {
	sum := make([]float64, m.Dim)
	for _, id := range rows {
		for j, x := range m.Row(id) {
			sum[j] += float64(x)
		}
	}
	mean := make([]float32, m.Dim)
	for j := range mean {
		mean[j] = float32(sum[j] / float64(max(1, len(rows))))
	}
	return mean
}

// sample is spread over the present rows.
func (m *Modality) sample(count int) []uint32 {
	if m.Optional {
		return spreadOver(m.Present(spread(m.Len(), m.Len())), count)
	}
	return spread(m.Len(), count)
}

// spreadOver is spread over the listed rows.
func spreadOver(rows []uint32, count int) []uint32 {
	picked := spread(len(rows), count)
	for i, at := range picked {
		picked[i] = rows[at]
	}
	return picked
}

// spread picks min(n, count) rows below n, one at random from each of as many equal stretches, so
// that neither sorted nor periodic data biases the sample.
func spread(n, count int) []uint32 {
	count = min(n, count)
	rows := make([]uint32, count)
	for i := range rows {
		start, end := uint64(i)*uint64(n)/uint64(count), uint64(i+1)*uint64(n)/uint64(count)
		rows[i] = uint32(start + arith.Hash(uint64(i))%(end-start))
	}
	return rows
}
