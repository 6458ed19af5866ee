package space

// The inner product. From a query q, a row x is at the normalised distance (1 − q·x / (‖q‖·Max)) / 2, which is negative
// if x is long enough. From a stored row q it is measured in the same way, less the distance from q to itself, so
// that copies are at distance 0 as under the other metrics. Neither is symmetric.
//
// Codes stand for the directions of the rows, and Modality.Lengths gives the rest. So no spread of lengths coarsens them.

import (
	"math"

	"github.com/hvq/hvq/internal/kernel"
)

// length is 0 for an absent row.
func length(row []float32) float32 {
	if isNaN(row[0]) {
		return 0
	}
	return float32(math.Sqrt(squaredLength(row)))
}

// MeasureLengths fills in the lengths of some rows that start at the node first, within the capacity of Lengths, and
// returns the greatest. Under other metrics than Dot it does nothing.
func (m *Modality) MeasureLengths(first int, rows []float32) (longest float32) {
	if m.Metric != Dot {
		return 0
	}
	lengths := m.Lengths[first : first+len(rows)/m.Dim]
	for i := range lengths {
		lengths[i] = length(rows[i*m.Dim:][:m.Dim])
		longest = max(longest, lengths[i])
	}
	return longest
}

// coded returns what the code of a present row stands for. It may use the scratch space.
func (m *Modality) coded(id uint32, scratch *[]float32) []float32 {
	if m.Metric != Dot || m.Lengths[id] == 0 {
		return m.Row(id)
	}
	*scratch = kernel.Resize(*scratch, m.Dim)
	normalise(*scratch, m.Row(id))
	return *scratch
}

// directions returns a modality of some rows of m at unit length, to fit codes on.
func (m *Modality) directions(rows []uint32) *Modality {
	d := NewModality(Schema{InputDim: m.Dim, Metric: Cosine, Max: 2})
	d.Rows = make([]float32, 0, len(rows)*m.Dim)
	var scratch []float32
	for _, row := range rows {
		if m.Lengths[row] > 0 {
			d.Rows = append(d.Rows, m.coded(row, &scratch)...)
		}
	}
	return d
}

// origin returns the product with the probe's direction at which a row is at distance 0.
func (p *Probe) origin() float32 {
	if p.stored {
		return p.m.Lengths[p.row]
	}
	return float32(p.m.Max)
}

// least returns a distance that no row falls below.
func (p *Probe) least() float32 {
	if p.m.Metric != Dot {
		return 0
	}
	return min(0, (p.origin()-p.m.Longest)*p.unit/2)
}

// exactProducts is Exact under Dot. v is a stored row, or a query at unit length.
func (p *Probe) exactProducts(v []float32, ids []uint32, out []float32) {
	origin, scale := float64(p.origin()), float64(p.unit)/2
	if p.stored {
		origin, scale = float64(kernel.Dot(v, v)), scale/max(origin, minStep)
	}
	for i, id := range ids {
		out[i] = float32((origin - float64(kernel.Dot(v, p.m.Row(id)))) * scale)
	}
}

// estimateProducts turns the estimated distances between directions into distances under Dot.
func (p *Probe) estimateProducts(ids []uint32, weight float32, prior, out []float32) (unsure bool) {
	p.zeros = kernel.Resize(p.zeros, len(ids))
	p.estimator.Scale = 1
	unsure = kernel.Estimate(&p.estimator, p.codes.Rows, p.codes.Stride(), ids, p.zeros, out)
	origin, scale := p.origin(), weight*p.unit/2
	for i, chord := range out {
		out[i] = prior[i] + scale*(origin-p.m.Lengths[ids[i]]*(1-chord*chord/2))
	}
	return unsure
}

// Reverse turns the distances from one stored row to others into those from the others to it. They differ only under Dot.
func (m *Modality) Reverse(from uint32, ids []uint32, distances []float32) {
	if m.Metric != Dot || m.Max == 0 || m.Absent(from) {
		return
	}
	own, span := m.Lengths[from], 2*float32(m.Max)
	for i, id := range ids {
		if other := m.Lengths[id]; other > 0 {
			distances[i] = (other - (own-span*distances[i])*(own/other)) / span
		} else if !m.Absent(id) {
			distances[i] = 0
		}
	}
}

// Symmetric reports whether every distance between two rows is the same in both directions.
func (s *Space) Symmetric() bool {
	for _, m := range s.Modalities {
		if m.Metric == Dot {
			return false
		}
	}
	return true
}
