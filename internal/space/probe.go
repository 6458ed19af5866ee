package space

import (
	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/kernel"
)

// Probe measures normalised distances from one vector to the rows of one modality.
// It serves one goroutine, and allocates only while its buffers grow.
type Probe struct {
	m     *Modality
	codes *Codes  // nil when Score is exact
	unit  float32 // 1 / m.Max

	// The vector is v or, if stored is set, a row of m. A view of the row would keep all rows alive while the
	// probe lies idle, even after m has moved them.
	v      []float32
	row    uint32
	stored bool

	// The vector in the terms of a row's trailer.
	code              []int8
	offset            int32 // takes the kernels' products with levels to products with values
	bias, step, floor float32

	transformer transformer
	products    []int32
	escapes     int // estimates that were replaced by float32 since the probe was aimed
}

func (p *Probe) reset(m *Modality, v []float32, codes *Codes) {
	p.m, p.v, p.codes, p.stored, p.unit, p.escapes = m, v, codes, false, 0, 0
	if m.Max > 0 {
		p.unit = float32(1 / m.Max)
	}
	if codes != nil {
		p.code = kernel.Resize(p.code, Padded(codes.width()))
		clear(p.code[codes.width():]) // the kernels read on into the trailer
	}
}

// Aim points the probe at v. Score then estimates from m's codes, if coded is set and it has any that suit v.
func (p *Probe) Aim(m *Modality, v []float32, coded bool) {
	if !coded || m.Codes == nil {
		p.reset(m, v, nil)
		return
	}
	p.reset(m, v, m.Codes)
	values, residual := p.transformer.apply(&m.Codes.Codec, v)
	if m.Codes.leavesOutTooMuch(values, residual) {
		p.codes = nil
		return
	}
	p.step = max(kernel.MaxAbs(values)/127, minStep)
	sum, norm := kernel.RoundInt8(p.code[:len(values)], values, 1/p.step)
	loss := p.step * p.step * float32(len(values)) / 12
	p.offset = m.Codes.top() * sum
	p.bias = p.step*p.step*float32(norm) - loss + residual
	p.floor = roundingFloor*loss + residual
}

// AimAtRow points the probe at a stored row, by way of its code if it has one.
func (p *Probe) AimAtRow(m *Modality, id uint32) {
	c := m.Codes
	if c != nil && m.Absent(id) {
		c = nil
	}
	p.reset(m, nil, c)
	p.row, p.stored = id, true
	if c == nil {
		return
	}
	row := c.row(id)
	values, trailer := row[:len(row)-trailerBytes], row[len(row)-trailerBytes:]
	if c.Bits == 4 {
		p.offset = c.top() * kernel.Unpack4(p.code, values)
	} else {
		p.offset = c.top() * kernel.Unpack7(p.code[:len(values)], values)
	}
	p.bias, p.step, p.floor = readTrailer(trailer)
}

// headValues is how much of a float32 row is asked for ahead; the batch kernel fetches the rest.
const headValues = 32

// Prefetch starts loading what Score will read.
func (p *Probe) Prefetch(ids []uint32) {
	if c := p.codes; c != nil {
		kernel.Prefetch(c.Rows, c.Stride(), ids, c.Stride())
	} else {
		p.prefetchExact(ids)
	}
}

func (p *Probe) prefetchExact(ids []uint32) {
	kernel.Prefetch(p.m.Rows, p.m.Dim, ids, min(p.m.Dim, headValues))
}

// Score sets out[i] to the distance, or its estimate, to row ids[i].
func (p *Probe) Score(ids []uint32, out []float32) {
	c := p.codes
	if c == nil {
		p.Exact(ids, out)
		return
	}
	p.products = kernel.Resize(p.products, len(ids))
	products, rows, stride := p.products, c.Rows, c.Stride()
	if c.Bits == 4 {
		kernel.Dot4Batch(p.code, rows, stride, ids, products)
	} else {
		kernel.Dot7Batch(p.code, rows, stride, ids, products)
	}
	out = out[:len(ids)]
	for i, id := range ids {
		bias, step, floor := readTrailer(rows[int(id+1)*stride-trailerBytes:])
		square := p.bias + bias - 2*p.step*step*float32(2*products[i]-p.offset)
		switch {
		case square > p.floor+floor:
			out[i] = sqrt(square) * p.unit
		case isNaN(bias):
			out[i] = 1
		default:
			p.escapes++
			p.Exact(ids[i:i+1], out[i:i+1])
		}
	}
}

// Exact sets out[i] to the float32 distance to row ids[i].
func (p *Probe) Exact(ids []uint32, out []float32) {
	m, v := p.m, p.v
	m.Verify(ids)
	if out = out[:len(ids)]; p.stored {
		v = m.Row(p.row)
	}
	switch {
	case m.Optional && isNaN(v[0]):
		for i, id := range ids {
			out[i] = float32(arith.Bit(!m.Absent(id)))
		}
	case m.Metric == Geo:
		greatCircles(v, m.Rows, ids, p.unit, out)
	default:
		kernel.L2Batch(v, m.Rows, ids, out)
		for i, square := range out {
			out[i] = sqrt(square) * p.unit
		}
	}
	if m.Optional {
		for i, d := range out {
			if isNaN(d) {
				out[i] = 1
			}
		}
	}
}

// aimed is false in a modality that the query leaves out.
func (p *Probe) aimed() bool { return p.stored || p.v != nil }
