package datasets

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
)

// A ruler measures one vector for the ground truth. It shares only the float32 kernels with the indexes that
// it judges, and has its own reading of the metrics and of absent vectors.
type ruler struct {
	Vector
	queries deg.Vectors // at unit length under the cosine and the inner product
}

func newRulers(vectors []Vector) []ruler {
	rulers := make([]ruler, len(vectors))
	for i, v := range vectors {
		rulers[i].Vector = v
		rulers[i].queries = deg.Vectors{Dim: v.Dim, Data: rulers[i].prepare(v.Query.Data, new([]float32))}
		if v.Metric == deg.MetricDot {
			rulers[i].queries.Data = atUnitLength(slices.Clone(v.Query.Data), v.Dim)
		}
	}
	return rulers
}

// unit is the length that counts as 1, which is also the distance to an object that lacks the vector.
func (r *ruler) unit() float64 { return cmp.Or(r.Max, 1) }

// rounding is how far two distances that are equal may differ beyond the relative tolerance: multiples of one
// vector need not have the same bits at unit length, and an inner product is rounded before it is taken from Max.
func (r *ruler) rounding() float64 {
	switch r.Metric {
	case deg.MetricCosine:
		return 2e-7
	case deg.MetricDot:
		return 2e-7 * r.Max
	default:
		return 0
	}
}

// prepare returns rows in the form that measure takes: under the cosine, a copy at unit length in the buffer.
func (r *ruler) prepare(rows []float32, buffer *[]float32) []float32 {
	if r.Metric != deg.MetricCosine {
		return rows
	}
	*buffer = atUnitLength(append((*buffer)[:0], rows...), r.Dim)
	return *buffer
}

// atUnitLength scales rows in place. A zero row becomes NaN, and so absent.
func atUnitLength(rows []float32, dim int) []float32 {
	for row := range slices.Chunk(rows, dim) {
		var square float64
		for _, x := range row {
			square += float64(x) * float64(x)
		}
		length := math.Sqrt(square)
		for j, x := range row {
			row[j] = float32(float64(x) / length)
		}
	}
	return rows
}

// firstRows holds 0, 1, 2 and so on.
var firstRows = func() (ids [maxSlabRows]uint32) {
	for i := range ids {
		ids[i] = uint32(i)
	}
	return ids
}()

// measure sets out to the distances from a query to as many prepared rows, in the metric's unit. squares is
// scratch space of the same length.
func (r *ruler) measure(query int, rows, squares []float32, out []float64) {
	from := r.queries.Row(query)
	switch {
	case r.Max == 0:
		clear(out)
	case r.Metric == deg.MetricGeo:
		for j := range out {
			out[j] = haversine(from, rows[2*j:])
		}
	case r.Metric == deg.MetricDot:
		for j := range out {
			out[j] = (r.Max - float64(kernel.Dot(from, rows[j*r.Dim:][:r.Dim]))) / 2
		}
	default:
		kernel.L2Batch(from, rows, firstRows[:len(out)], squares)
		for j, square := range squares {
			out[j] = math.Sqrt(float64(square))
		}
	}
	for j := 0; r.Optional && j < len(out); j++ {
		if math.IsNaN(float64(rows[j*r.Dim])) {
			out[j] = r.unit()
		}
	}
}

// distance is measure for one object.
func (r *ruler) distance(query int, id uint32) float64 {
	var buffer []float32
	var square [1]float32
	var out [1]float64
	r.measure(query, r.prepare(r.Base.Row(int(id)), &buffer), square[:], out[:])
	return out[0]
}

// haversine returns the kilometres between two places, each a longitude and a latitude in degrees.
func haversine(a, b []float32) float64 {
	const radius, radians = 6371.0088, math.Pi / 180
	latA, latB := float64(a[1])*radians, float64(b[1])*radians
	north, east := math.Sin((latB-latA)/2), math.Sin((float64(b[0])-float64(a[0]))*radians/2)
	return 2 * radius * math.Asin(math.Sqrt(min(1, north*north+math.Cos(latA)*math.Cos(latB)*east*east)))
}
