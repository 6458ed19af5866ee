package scale

import (
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/space"
)

// Warnings checks the rows of m from first on, which are a batch, beside a sample of the vectors that an index stores. For a
// graph that is pruned as published, it looks for central rows too.
func Warnings(m *space.Modality, first int, sample []float32, stored int, asPublished bool) []Warning {
	present := m.Present(m.Rows.From(first))
	if len(present) == 0 {
		return nil
	}
	d := Data{Rows: &m.Rows, Batch: present, Sample: m.Embedded(sample), Stored: stored, Normaliser: m.Max, Half: m.Format().Half}
	d.Central = asPublished && m.Dim > space.FewDimensions && m.Metric != space.Dot
	if m.Metric == space.Geo {
		// Chords stand in for arcs, which are at most 1.6 times as long.
		points := exact.Borrow(3, inKilometres(m.Rows.Flat()[first*m.Dim:], m.Dim))
		d.Rows, d.Batch, d.Sample = &points, slices.DeleteFunc(points.From(0), points.Absent), inKilometres(d.Sample, m.Dim)
	}
	r := Check(d)
	for _, rows := range [][]int{r.Outliers, r.Beyond, r.Central} {
		for i, row := range rows {
			rows[i] = int(present[row]) - first
		}
	}
	outlier := fmt.Sprintf("has %g in column %d", r.OutlierValue, r.OutlierColumn)
	if m.Metric == space.Geo {
		r.Rounded = nil
	}
	if m.Metric == space.Geo && r.Outliers != nil {
		place := m.AppendVector(nil, uint32(first+r.Outliers[0]))
		outlier = fmt.Sprintf("has longitude %g and latitude %g", place[0], place[1])
	}
	return warningsOf(m.Name, r, outlier, d.Half)
}

func inKilometres(geoRows []float32, dim int) []float32 {
	points := make([]float32, 0, len(geoRows)/dim*3)
	for row := range slices.Chunk(geoRows, dim) {
		points = append(points, row[0]*space.EarthRadius, row[1]*space.EarthRadius, row[2]*space.EarthRadius)
	}
	return points
}
