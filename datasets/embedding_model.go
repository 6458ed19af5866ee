package datasets

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

const (
	clusterCount   = 1024.
	directionCount = 2048.
	centreShare    = 0.45
	centreSlope    = 1.2
	localSlope     = 0.8
	medianDim      = 24.
	dimSpread      = 0.4
	radiusSpread   = 0.25
	localFall      = 8.
	taper          = 1000.
	knee           = 2.
	meanShare      = 0.57
	noiseVariance  = 0.03
	rowSpread      = 0.15
	popularity     = 1.5
	exactCopies    = 0.001
	nearCopies     = 0.035
	copyDistance   = 0.15
	keepPower      = 3.
	latentPower    = 2.
	alignment      = 0.6
	meanCosine     = 0.35
	tightShare     = 0.1
	tightRadius    = 0.5
)

const modelRows = 4096

// The random streams of the embedding set.
const (
	streamAxes = iota + streamQueries + 1
	streamMeans
	streamCentres
	streamDirections
	streamClusters
	streamNoise
)

type cluster struct {
	directions []int
	deviations []float32
	radius     float64
}

type embeddingModel struct {
	mean, queryMean     []float32
	centres, directions deg.Vectors
	clusters            []cluster
	noise               []float32
}

func newEmbeddingModel(ctx context.Context, seed uint64, dim int) (*embeddingModel, error) {
	m := &embeddingModel{
		centres:    newVectors(int(clusterCount), dim),
		directions: newVectors(int(directionCount), dim),
		clusters:   make([]cluster, int(clusterCount)),
		noise:      gaussians(newStream(seed, streamNoise), 1, noiseWindows+dim, math.Sqrt(1/float64(dim))).Data,
	}
	m.mean, m.queryMean = newMeans(newStream(seed, streamMeans), dim)
	r := newStream(seed, streamClusters)
	for i := range m.clusters {
		m.clusters[i] = newCluster(r)
	}
	axes := newRotation(newStream(seed, streamAxes), dim)
	if err := drawSpectrum(ctx, m.centres, hash(seed, streamCentres), centreSlope, axes); err != nil {
		return nil, err
	}
	return m, drawSpectrum(ctx, m.directions, hash(seed, streamDirections), localSlope, axes)
}

func newMeans(r *rand.Rand, dim int) (mean, queryMean []float32) {
	v := gaussians(r, 2, dim, 1)
	mean, queryMean = v.Row(0), v.Row(1)
	setLength(mean, math.Sqrt(meanShare/(1-meanShare)))
	setLength(queryMean, math.Sqrt(meanShare/(1-meanShare)*(1-meanCosine*meanCosine)))
	kernel.Axpy(queryMean, float32(meanCosine), mean)
	return mean, queryMean
}

func newCluster(r *rand.Rand) cluster {
	dim := 1 + int(medianDim*math.Exp(dimSpread*r.NormFloat64()))
	c := cluster{directions: make([]int, dim), deviations: make([]float32, dim), radius: math.Exp(radiusSpread * r.NormFloat64())}
	if r.Float64() < tightShare {
		c.radius *= tightRadius
	}
	for j := range dim {
		c.directions[j], c.deviations[j] = r.IntN(int(directionCount)), float32(math.Sqrt(1/(float64(j)+localFall)))
	}
	setLength(c.deviations, math.Sqrt(1-centreShare-noiseVariance))
	return c
}

func drawSpectrum(ctx context.Context, dst deg.Vectors, seed uint64, slope float64, axes rotation) error {
	deviations := make([]float32, dst.Dim)
	for j := range deviations {
		deviations[j] = float32(math.Sqrt(math.Pow(float64(j)+knee, -slope) / (1 + float64(j)/taper)))
	}
	setLength(deviations, 1)
	return par.For(ctx, 0, dst.Len(), func(_, i int) {
		r, row := newStream(seed, uint64(i)), dst.Row(i)
		for j, deviation := range deviations {
			row[j] = deviation * float32(r.NormFloat64())
		}
		axes.apply(row)
	})
}

// rotation is a random orthogonal map of any dimension. Each of its rounds pairs the coordinates
// and turns every pair by 45°, so that it costs dim·log(dim) where a matrix would cost dim².
type rotation [][]int

func newRotation(r *rand.Rand, dim int) rotation {
	rounds := make(rotation, bits.Len(uint(dim))+2)
	for i := range rounds {
		rounds[i] = r.Perm(dim)
	}
	return rounds
}

func (t rotation) apply(v []float32) {
	for _, round := range t {
		for pair := range slices.Chunk(round[:len(round)&^1], 2) {
			a, b := v[pair[0]], v[pair[1]]
			v[pair[0]], v[pair[1]] = (a+b)/math.Sqrt2, (b-a)/math.Sqrt2
		}
	}
}

// setLength scales v to the given length. Zero, which only one dimension makes likely, becomes the first axis.
func setLength(v []float32, length float64) {
	norm := math.Sqrt(float64(kernel.Dot(v, v)))
	if norm == 0 {
		v[0], norm = 1, 1
	}
	factor := float32(length / norm)
	for j := range v {
		v[j] *= factor
	}
}
