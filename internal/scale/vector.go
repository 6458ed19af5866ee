package scale

import (
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/space"
)

// Warnings checks the valid vectors of a batch, beside a sample of the stored ones of an index. For a graph that is
// pruned as published, it looks for central rows too.
func Warnings(schema space.Schema, batch, sample []float32, stored int, asPublished bool) []Warning {
	m := space.NewModality(schema)
	present, rowOf := withoutAbsent(m, batch)
	if len(present) == 0 {
		return nil
	}
	d := Data{Dim: m.Dim, Batch: m.Embedded(present), Sample: m.Embedded(sample), Stored: stored, Normaliser: m.Max}
	d.Central = asPublished && m.Dim > space.FewDimensions && m.Metric != space.Dot
	if m.Metric == space.Geo {
		// Chords stand in for arcs, which are at most 1.6 times as long.
		d.Dim, d.Batch, d.Sample = 3, inKilometres(d.Batch, m.Dim), inKilometres(d.Sample, m.Dim)
	}
	r := Check(d)
	for _, rows := range [][]int{r.Outliers, r.Beyond, r.Central} {
		for i, row := range rows {
			rows[i] = rowOf(row)
		}
	}
	outlier := fmt.Sprintf("has %g in column %d", r.OutlierValue, r.OutlierColumn)
	if m.Metric == space.Geo {
		if r.Rounded = nil; r.Outliers != nil {
			outlier = fmt.Sprintf("has longitude %g and latitude %g", batch[2*r.Outliers[0]], batch[2*r.Outliers[0]+1])
		}
	}
	return warningsOf(m.Name, r, outlier)
}

// withoutAbsent returns the present vectors, and a function from their places to their rows in the batch.
func withoutAbsent(m *space.Modality, batch []float32) (present []float32, rowOf func(int) int) {
	var rows []int
	for row := 0; m.Optional && row*m.InputDim < len(batch); row++ {
		if !input.Absent(m.Metric, batch[row*m.InputDim:][:m.InputDim]) {
			rows = append(rows, row)
		}
	}
	if !m.Optional || len(rows)*m.InputDim == len(batch) {
		return batch, func(i int) int { return i }
	}
	present = make([]float32, 0, len(rows)*m.InputDim)
	for _, row := range rows {
		present = append(present, batch[row*m.InputDim:][:m.InputDim]...)
	}
	return present, func(i int) int { return rows[i] }
}

func inKilometres(geoRows []float32, dim int) (points []float32) {
	for row := range slices.Chunk(geoRows, dim) {
		points = append(points, row[0]*space.EarthRadius, row[1]*space.EarthRadius, row[2]*space.EarthRadius)
	}
	return points
}
