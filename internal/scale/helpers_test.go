package scale_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/scale"
	"github.com/hvq/hvq/internal/space"
)

// kind is a distribution of rows.
type kind struct {
	dim  int
	fill func(r *rand.Rand, row []float32)
}

// each draws every value of a row alike.
func each(dim int, value func(r *rand.Rand) float64) kind {
	return kind{dim, func(r *rand.Rand, row []float32) {
		for j := range row {
			row[j] = float32(value(r))
		}
	}}
}

// box draws uniformly, between a pair of bounds for each column.
func box(bounds ...float64) kind {
	return kind{len(bounds) / 2, func(r *rand.Rand, row []float32) {
		for j := range row {
			row[j] = float32(bounds[2*j] + r.Float64()*(bounds[2*j+1]-bounds[2*j]))
		}
	}}
}

func normal(dim int, mean float64) kind {
	return each(dim, func(r *rand.Rand) float64 { return mean + r.NormFloat64() })
}

func whole(least, count int) kind {
	return each(1, func(r *rand.Rand) float64 { return float64(least + r.IntN(count)) })
}

func logNormal(dim int, sigma float64) kind {
	return each(dim, func(r *rand.Rand) float64 { return math.Exp(sigma * r.NormFloat64()) })
}

func pareto(r *rand.Rand, shape float64) float64 { return math.Exp(r.ExpFloat64() / shape) }

// sparse leaves all but a share of the values 0.
func sparse(k kind, share float64) kind {
	return kind{k.dim, func(r *rand.Rand, row []float32) {
		k.fill(r, row)
		for j := range row {
			if r.Float64() > share {
				row[j] = 0
			}
		}
	}}
}

var (
	city  = box(103.7, 103.9, 1.25, 1.45)
	world = box(-180, 180, -60, 70)
)

func (k kind) draw(r *rand.Rand, n int) []float32 {
	rows := make([]float32, n*k.dim)
	for row := range slices.Chunk(rows, k.dim) {
		k.fill(r, row)
	}
	return rows
}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 7)) }

// diameter compares all pairs, in float64.
func diameter(dim int, rows []float32) (longest float64) {
	for i := 0; i < len(rows); i += dim {
		for j := 0; j < i; j += dim {
			var square float64
			for c := range dim {
				d := float64(rows[i+c]) - float64(rows[j+c])
				square += d * d
			}
			longest = max(longest, square)
		}
	}
	return math.Sqrt(longest)
}

// alone returns the Data of a batch that starts an index.
func alone(dim int, batch []float32, normaliser float64) scale.Data {
	rows := exact.Borrow(dim, batch)
	return scale.Data{Rows: &rows, Batch: rows.From(0), Normaliser: normaliser}
}

// joining returns the Data of a batch that joins an index of the stored rows.
func joining(dim int, stored, batch []float32, normaliser float64) scale.Data {
	d := alone(dim, batch, normaliser)
	d.Stored = len(stored) / dim
	for _, i := range space.Spread(d.Stored, scale.SampleSize(len(batch)/dim)) {
		d.Sample = append(d.Sample, stored[int(i)*dim:][:dim]...)
	}
	return d
}

func isClean(r scale.Report) bool {
	return r.Outliers == nil && !r.TooLarge && !r.TooSmall && r.Rounded == nil
}
