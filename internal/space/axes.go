package space

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// principalAxes finds orthonormal vectors, each prefix of which spans nearly as much of some rows' variance as
// any can. Where the rows span fewer dimensions, the rest are zero.
type principalAxes struct {
	covariance [][]float32
	found      [][]float32
}

// first returns the first count axes. It finds only those that no earlier call has.
func (p *principalAxes) first(ctx context.Context, count, threads int) ([][]float32, error) {
	// Three rounds of orthogonal iteration leave the order of near-equal axes unsettled, which costs almost no
	// variance.
	const rounds = 3
	known, dim := len(p.found), len(p.covariance)
	if count <= known {
		return p.found[:count], nil
	}
	axes, next := table(count-known, dim), table(count-known, dim)
	for i, axis := range axes {
		for j := range axis {
			axis[j] = float32(int32(kernel.Hash(uint64((known+i)*dim+j)))) / math.MaxInt32
		}
	}
	for range rounds {
		const slab = 8 // axes that stay in the cache while the covariance passes over them
		err := par.For(ctx, threads, (len(axes)+slab-1)/slab, func(_, s int) {
			for j, row := range p.covariance {
				for i := s * slab; i < min(len(axes), (s+1)*slab); i++ {
					next[i][j] = kernel.Dot(row, axes[i])
				}
			}
		})
		if err != nil {
			return nil, err
		}
		axes, next = next, axes
		p.found = append(p.found[:known], axes...)
		orthonormalise(p.found, known)
	}
	return p.found, nil
}

// mixed returns other axes for the same span, along each of which the data varies about as much. One step then
// suits all values of a code, and its error does not gather on the axes in which near objects differ most.
func mixed(axes [][]float32) [][]float32 {
	const rounds = 16
	turned, rng := table(len(axes), len(axes[0])), rand.New(rand.NewPCG(1, 1))
	for i, axis := range axes {
		copy(turned[i], axis)
	}
	for range rounds {
		for pair := range slices.Chunk(rng.Perm(len(axes)), 2) {
			a, b := turned[pair[0]], turned[pair[1]]
			for j := range a {
				a[j], b[j] = (a[j]+b[j])*(1/math.Sqrt2), (a[j]-b[j])*(1/math.Sqrt2)
			}
		}
	}
	return turned
}

// covariance returns the rows' covariance matrix up to a factor that keeps it near unit size.
func covariance(ctx context.Context, m *Modality, rows []uint32, mean []float32, threads int) ([][]float32, error) {
	var total float64
	for _, id := range rows {
		total += float64(kernel.L2(m.Row(id), mean))
	}
	scale := float32(1 / max(math.Sqrt(total), minStep))

	// A slab of rows is transposed at a time, so that its columns stay in the cache.
	const slab = 256
	cov, columns := table(m.Dim, m.Dim), table(m.Dim, slab)
	for part := range slices.Chunk(rows, slab) {
		for i, id := range part {
			for j, x := range m.Row(id) {
				columns[j][i] = (x - mean[j]) * scale
			}
		}
		err := par.For(ctx, threads, m.Dim, func(_, a int) {
			for b := range a + 1 {
				cov[a][b] += kernel.Dot(columns[a][:len(part)], columns[b][:len(part)])
			}
		})
		if err != nil {
			return nil, err
		}
	}
	for a := range cov {
		for b := range a {
			cov[b][a] = cov[a][b]
		}
	}
	return cov, nil
}

// orthonormalise applies Gram-Schmidt from one axis on, twice over because once loses orthogonality in float32.
func orthonormalise(axes [][]float32, from int) {
	for i := from; i < len(axes); i++ {
		axis := axes[i]
		before := kernel.Dot(axis, axis)
		for range 2 {
			for _, earlier := range axes[:i] {
				kernel.Axpy(axis, -kernel.Dot(axis, earlier), earlier)
			}
		}
		var scale float32
		if after := kernel.Dot(axis, axis); after > max(1e-12*before, 1e-30) {
			scale = 1 / sqrt(after)
		}
		for j := range axis {
			axis[j] *= scale
		}
	}
}

func table(rows, columns int) [][]float32 {
	return slices.Collect(slices.Chunk(kernel.Alloc[float32](rows*columns), columns))
}
