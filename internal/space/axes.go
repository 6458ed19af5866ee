package space

import (
	"math"
	"slices"

	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// principalAxes returns count orthonormal vectors, each prefix of which spans nearly as much of the
// rows' variance as any can. Where the rows span fewer dimensions, the rest are zero.
func principalAxes(m *Modality, rows []uint32, mean []float32, count, threads int) [][]float32 {
	// Four rounds of orthogonal iteration leave the order of near-equal axes unsettled, which
	// costs almost no variance.
	const rounds = 4
	cov := covariance(m, rows, mean, threads)
	axes, next := table(count, m.Dim), table(count, m.Dim)
	for i, axis := range axes {
		for j := range axis {
			axis[j] = float32(int32(arith.Hash(uint64(i*m.Dim+j)))) / math.MaxInt32
		}
	}
	for range rounds {
		par.All(threads, m.Dim, func(_, j int) {
			for i, axis := range axes {
				next[i][j] = kernel.Dot(cov[j], axis)
			}
		})
		axes, next = next, axes
		orthonormalise(axes)
	}
	return axes
}

// covariance returns the rows' covariance matrix up to a factor that keeps it near unit size.
func covariance(m *Modality, rows []uint32, mean []float32, threads int) [][]float32 {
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
		par.All(threads, m.Dim, func(_, a int) {
			for b := range a + 1 {
				cov[a][b] += kernel.Dot(columns[a][:len(part)], columns[b][:len(part)])
			}
		})
	}
	for a := range cov {
		for b := range a {
			cov[b][a] = cov[a][b]
		}
	}
	return cov
}

// orthonormalise applies Gram-Schmidt, twice over because once loses orthogonality in float32.
func orthonormalise(axes [][]float32) {
	for i, axis := range axes {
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

// roundAxes stores axes in 8 bits, which makes projecting a query four times lighter.
func roundAxes(axes [][]float32) (rounded []int8, steps []float32) {
	dim := Padded(len(axes[0]))
	rounded, steps = kernel.Alloc[int8](len(axes)*dim), make([]float32, len(axes))
	padded := make([]float32, dim)
	for i, axis := range axes {
		copy(padded, axis)
		if peak := kernel.MaxAbs(axis); peak > 0 {
			_, norm := kernel.RoundInt8(rounded[i*dim:][:dim], padded, 127/peak)
			steps[i] = 1 / sqrt(float32(norm))
		}
	}
	return rounded, steps
}

func table(rows, columns int) [][]float32 {
	return slices.Collect(slices.Chunk(kernel.Alloc[float32](rows*columns), columns))
}
