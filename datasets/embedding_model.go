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

// A vector of the embedding set is a common mean plus a content, scaled to unit length. The content
// is a cluster's centre, a Gaussian in that cluster's own subspace, and noise. The constants here
// and in embedding_rows.go are fitted to CLIP vectors; BenchmarkEmbeddingStatistics shows the fit.
const (
	clusterCount   = 300
	directionCount = 2048 // of which each cluster picks some to span its subspace
	modelRows      = clusterCount + directionCount

	// The variances in a cluster of median radius, where the content's is 1.
	meanVariance   = 1.17
	centreVariance = 0.39
	localVariance  = 0.47
	noiseVariance  = 0.14

	// The variance along axis j falls as (j+2) to the power of minus a slope, and faster past steepAxis.
	centreSlope    = 1.15
	directionSlope = 0.8
	steepAxis      = 200

	medianSubspace = 72   // dimensions
	subspaceSpread = 0.3  // the most by which the logarithm of that number varies
	halfDirection  = 32   // the direction of a subspace that has half the variance of the first
	radiusPower    = 0.45 // the larger, the tighter are the tightest clusters

	gapCosine = 0.35 // between the mean of the objects and that of cross-modal queries
)

// The parts of the model have random streams of their own.
const (
	streamAxes = iota + streamQueries + 1
	streamMeans
	streamCentres
	streamDirections
	streamClusters
	streamNoise
)

// embeddingModel imitates an encoder. Models of one seed differ in how many principal axes they
// keep and in how they turn them, so they mostly agree on which contents are near each other.
type embeddingModel struct {
	mean, crossModalMean []float32
	centres, directions  deg.Vectors // of a length of about 1
	clusters             []cluster
	noise                []float32 // a run of Gaussian values, any window of which has a length of about 1
}

func newEmbeddingModel(ctx context.Context, seed uint64, dim int) (*embeddingModel, error) {
	m := &embeddingModel{
		centres:    newVectors(clusterCount, dim),
		directions: newVectors(directionCount, dim),
		clusters:   make([]cluster, clusterCount),
		noise:      gaussians(newStream(seed, streamNoise), 1, noiseWindows+dim, math.Sqrt(1/float64(dim))).Data,
	}
	m.mean, m.crossModalMean = newMeans(newStream(seed, streamMeans), dim)
	r := newStream(seed, streamClusters)
	for id := range m.clusters {
		m.clusters[id] = newCluster(r, id)
	}
	axes := newRotation(newStream(seed, streamAxes), dim)
	if err := drawWithSpectrum(ctx, m.centres, hash(seed, streamCentres), centreSlope, axes); err != nil {
		return nil, err
	}
	return m, drawWithSpectrum(ctx, m.directions, hash(seed, streamDirections), directionSlope, axes)
}

func newMeans(r *rand.Rand, dim int) (mean, crossModal []float32) {
	v := gaussians(r, 2, dim, 1)
	mean, crossModal = v.Row(0), v.Row(1)
	setLength(mean, math.Sqrt(meanVariance))
	setLength(crossModal, math.Sqrt(meanVariance*(1-gapCosine*gapCosine)))
	kernel.Axpy(crossModal, gapCosine, mean)
	return mean, crossModal
}

// cluster is how the contents around one centre are spread.
type cluster struct {
	directions []int     // rows of the model's directions
	deviations []float32 // along each of them
	radius     float64   // scales the deviations and the noise
}

// newCluster takes the radius and the dimension from id alone. Drawn at random, those of a few
// popular clusters would make the set much harder for one seed than for another.
func newCluster(r *rand.Rand, id int) cluster {
	dim := 1 + int(medianSubspace*math.Exp(subspaceSpread*(2*equidistributed(id, math.Sqrt2)-1)))
	tightness := equidistributed(id, math.Phi)
	c := cluster{
		directions: make([]int, dim),
		deviations: make([]float32, dim),
		radius:     math.Pow((1-tightness*tightness)/0.75, radiusPower), // 1 at the median
	}
	for j := range dim {
		c.directions[j], c.deviations[j] = r.IntN(directionCount), float32(math.Sqrt(1/float64(j+halfDirection)))
	}
	setLength(c.deviations, math.Sqrt(localVariance))
	return c
}

// equidistributed returns term i of a sequence that covers [0, 1) evenly, given an irrational step.
func equidistributed(i int, step float64) float64 { return math.Mod(0.5+float64(i)*step, 1) }

// drawWithSpectrum fills dst with Gaussian vectors whose variances along the axes fall by slope and sum to 1.
func drawWithSpectrum(ctx context.Context, dst deg.Vectors, seed uint64, slope float64, axes rotation) error {
	deviations := make([]float32, dst.Dim)
	for j := range deviations {
		deviations[j] = float32(math.Sqrt(math.Pow(float64(j+2), -slope) / (1 + float64(j)/steepAxis)))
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
	const cosine = 1 / math.Sqrt2
	for _, round := range t {
		for pair := range slices.Chunk(round[:len(round)&^1], 2) {
			a, b := v[pair[0]], v[pair[1]]
			v[pair[0]], v[pair[1]] = cosine*(a+b), cosine*(b-a)
		}
	}
}

// setLength scales v to the given length. Zero, which can come up in one dimension, becomes the first axis.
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
