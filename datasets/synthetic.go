package datasets

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// syntheticVersion keys stored results. Raise it with any change to the generated values.
const syntheticVersion = 1

const (
	topics      = 256
	sharedDim   = 12  // of the latent that both modalities see
	privateDim  = 24  // of the latent that one modality has to itself
	topicSpread = 0.6 // of objects around their topic, where topics are spread by 1: they overlap

	// The shares of an embedding's variance.
	sharedShare  = 0.40
	topicShare   = 0.12
	privateShare = 0.43
	noiseShare   = 0.05
)

// Every part of the data has a random stream of its own, so that none shifts another.
const (
	streamTopics = iota
	streamModelE
	streamModelS
	streamObjects
	streamQueries
)

var syntheticSet = Builtin{
	Name:      "synthetic",
	About:     "generated embeddings of any size; a dimension of 2 gives locations",
	Shape:     Shape{Objects: 100_000, Queries: defaultQueries, DimE: 768, DimS: 768},
	Synthetic: true,
	source:    synthetic{},
}

type synthetic struct{}

func (synthetic) layout(spec Spec) (Layout, error) {
	return spec.choose(syntheticSet.Shape.layout()), nil
}

func (synthetic) version(_ context.Context, spec Spec) (string, error) {
	return fmt.Sprint("synthetic ", syntheticVersion, " ", spec.Seed), nil
}

func (synthetic) load(ctx context.Context, spec Spec, layout Layout, to *storage) ([]Vector, error) {
	shape := layout.Shape()
	g := generator{
		seed:    spec.Seed,
		centres: gaussians(newStream(spec.Seed, streamTopics), topics, sharedDim, 1),
		e:       newModality(newStream(spec.Seed, streamModelE), shape.DimE),
		s:       newModality(newStream(spec.Seed, streamModelS), shape.DimS),
	}
	v, err := to.allocate(layout)
	if err != nil {
		return nil, err
	}
	if err := g.fill(ctx, streamObjects, v[0].Base, v[1].Base); err != nil {
		return nil, err
	}
	return v, g.fill(ctx, streamQueries, v[0].Query, v[1].Query)
}

func newStream(seed, stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(seed, hash(seed, stream)))
}

// meaning is what the two vectors of an object have in common.
type meaning struct {
	topic  int
	latent [sharedDim]float32
}

// modality turns a meaning into a vector.
type modality interface {
	// render writes to dst, which is zero.
	render(dst []float32, m *meaning, r *rand.Rand)
}

func newModality(r *rand.Rand, dim int) modality {
	if dim == 2 {
		return newAtlas(r)
	}
	return newEncoder(r, dim)
}

type generator struct {
	seed    uint64
	centres deg.Vectors // of the topics, in the shared latent
	e, s    modality
}

// fill seeds each vector by its row, so that it depends neither on the size nor on the threads.
func (g generator) fill(ctx context.Context, stream uint64, e, s deg.Vectors) error {
	const batch = 256
	return par.For(ctx, 0, (e.Len()+batch-1)/batch, func(_, b int) {
		var state rand.PCG
		var m meaning
		r := rand.New(&state)
		for i := b * batch; i < min((b+1)*batch, e.Len()); i++ {
			row := hash(g.seed, stream, uint64(i))
			state.Seed(row, hash(row, streamTopics))
			m.topic = popular(r, topics)
			for j, centre := range g.centres.Row(m.topic) {
				m.latent[j] = centre + float32(topicSpread*r.NormFloat64())
			}
			state.Seed(row, hash(row, streamModelE))
			g.e.render(e.Row(i), &m, r)
			state.Seed(row, hash(row, streamModelS))
			g.s.render(s.Row(i), &m, r)
		}
	})
}

// popular draws a number below n, the low ones far more often than the high ones.
func popular(r *rand.Rand, n int) int {
	u := r.Float64()
	return int(u * u * float64(n))
}

func gaussians(r *rand.Rand, rows, dim int, deviation float64) deg.Vectors {
	v := newVectors(rows, dim)
	for i := range v.Data {
		v.Data[i] = float32(deviation * r.NormFloat64())
	}
	return v
}

// encoder imitates an embedding model. Its vectors have a length of about 1.
type encoder struct {
	shared, private deg.Vectors // a direction per latent dimension
	topics          deg.Vectors // a direction per topic, outside both latents
	// noise is a long run of Gaussian values. Adding two windows of it costs two passes over the
	// vector, where a fresh draw per value would take most of the time.
	noise []float32
}

const noiseWindows = 1 << 16

func newEncoder(r *rand.Rand, dim int) encoder {
	perValue := 1 / float64(dim)
	return encoder{
		shared:  directions(r, sharedDim, dim, sharedShare/(1+topicSpread*topicSpread)),
		private: directions(r, privateDim, dim, privateShare),
		topics:  gaussians(r, topics, dim, math.Sqrt(topicShare*perValue)),
		noise:   gaussians(r, 1, noiseWindows+dim, math.Sqrt(noiseShare/2*perValue)).Data,
	}
}

// directions returns n random vectors whose squared lengths fall off like the spectrum of
// learned embeddings, and sum to about variance.
func directions(r *rand.Rand, n, dim int, variance float64) deg.Vectors {
	weight := func(j int) float64 { return 1 / float64(j+4) }
	var total float64
	for j := range n {
		total += weight(j)
	}
	v := newVectors(n, dim)
	for j := range n {
		copy(v.Row(j), gaussians(r, 1, dim, math.Sqrt(variance*weight(j)/total/float64(dim))).Data)
	}
	return v
}

func (c encoder) render(dst []float32, m *meaning, r *rand.Rand) {
	copy(dst, c.topics.Row(m.topic))
	for j, x := range &m.latent {
		kernel.Axpy(dst, x, c.shared.Row(j))
	}
	for j := range privateDim {
		kernel.Axpy(dst, float32(r.NormFloat64()), c.private.Row(j))
	}
	for range 2 {
		kernel.Axpy(dst, 1, c.noise[r.IntN(noiseWindows):][:len(dst)])
	}
}

// atlas imitates locations: cities of very different size and extent in the unit square.
type atlas []struct{ x, y, radius float64 }

func newAtlas(r *rand.Rand) atlas {
	cities := make(atlas, topics)
	for i := range cities {
		cities[i].x, cities[i].y = r.Float64(), r.Float64()
		cities[i].radius = 0.01 * math.Exp(0.5*r.NormFloat64())
	}
	return cities
}

// render puts a third of a topic in its home city and the rest anywhere. Outskirts thin out slowly.
func (a atlas) render(dst []float32, m *meaning, r *rand.Rand) {
	city := a[m.topic]
	if r.IntN(3) > 0 {
		city = a[popular(r, len(a))]
	}
	radius := city.radius * r.ExpFloat64()
	dst[0], dst[1] = float32(city.x+radius*r.NormFloat64()), float32(city.y+radius*r.NormFloat64())
}
