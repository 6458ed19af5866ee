package datasets

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/par"
)

// embedModality fills one modality, whose vectors depend on its number but on no other modality.
func embedModality(ctx context.Context, spec Spec, modality int, objects, queries deg.Vectors) error {
	model, err := newEmbeddingModel(ctx, spec.Seed, objects.Dim)
	if err != nil {
		return err
	}
	fill := func(dst deg.Vectors, draw func(*sampler, []float32, int)) error {
		const batch = 256
		return par.For(ctx, 0, (dst.Len()+batch-1)/batch, func(_, b int) {
			s := newSampler(model, spec, modality)
			for i := b * batch; i < min((b+1)*batch, dst.Len()); i++ {
				draw(s, dst.Row(i), i)
			}
		})
	}
	if err := fill(objects, (*sampler).object); err != nil {
		return err
	}
	if spec.CrossModal {
		return fill(queries, (*sampler).crossModalQuery)
	}
	return fill(queries, (*sampler).query)
}

// sampler draws the rows of one modality. It serves one goroutine.
type sampler struct {
	*embeddingModel
	seed, modality          uint64
	sameCluster             float64
	commonWeight, ownWeight float64
	commonState, ownState   rand.PCG
	common, own             *rand.Rand
}

func newSampler(model *embeddingModel, spec Spec, modality int) *sampler {
	correlation := math.Pow(spec.shared(), latentPower)
	s := &sampler{
		embeddingModel: model, seed: spec.Seed, modality: uint64(modality),
		sameCluster:  1 - math.Pow(1-spec.shared(), keepPower),
		commonWeight: math.Sqrt(correlation), ownWeight: math.Sqrt(1 - correlation),
	}
	s.common, s.own = rand.New(&s.commonState), rand.New(&s.ownState)
	return s
}

// start seeds the streams for a row, and returns the one that makes its discrete choices.
func (s *sampler) start(stream uint64, row int) *rand.Rand {
	key := hash(s.seed, stream, uint64(row))
	s.commonState.Seed(key, hash(key))
	s.ownState.Seed(hash(key, s.modality), key)
	if s.common.Float64() < s.sameCluster {
		return s.common
	}
	return s.own
}

func (s *sampler) object(dst []float32, row int) {
	choices := s.start(streamObjects, row)
	kind := choices.Float64()
	if row == 0 || kind >= exactCopies+nearCopies {
		s.addContent(dst, choices)
		kernel.Axpy(dst, 1, s.mean)
		setLength(dst, 1)
		return
	}
	original, offset := choices.IntN(row), s.noiseWindow(choices)
	distance := 2 * copyDistance * choices.Float64()
	s.object(dst, original)
	if kind >= exactCopies {
		kernel.Axpy(dst, float32(distance), offset)
		setLength(dst, 1)
	}
}

func (s *sampler) query(dst []float32, row int) {
	s.addContent(dst, s.start(streamQueries, row))
	kernel.Axpy(dst, 1, s.mean)
	setLength(dst, 1)
}

func (s *sampler) crossModalQuery(dst []float32, row int) {
	content := make([]float32, len(dst))
	s.addContent(content, s.start(streamQueries, row))
	copy(dst, s.queryMean)
	kernel.Axpy(dst, float32(alignment), content)
	slices.Reverse(content)
	kernel.Axpy(dst, float32(math.Sqrt(1-alignment*alignment)), content)
	setLength(dst, 1)
}

func (s *sampler) addContent(dst []float32, choices *rand.Rand) {
	id := int(math.Pow(choices.Float64(), popularity) * clusterCount)
	c := s.clusters[id]
	radius := c.radius * math.Exp(rowSpread*s.gaussian())
	kernel.Axpy(dst, float32(math.Sqrt(centreShare)), s.centres.Row(id))
	noise := radius * math.Sqrt(noiseVariance)
	kernel.Axpy(dst, float32(noise*s.commonWeight), s.noiseWindow(s.common))
	kernel.Axpy(dst, float32(noise*s.ownWeight), s.noiseWindow(s.own))
	for j, direction := range c.directions {
		kernel.Axpy(dst, c.deviations[j]*float32(radius*s.gaussian()), s.directions.Row(direction))
	}
}

func (s *sampler) gaussian() float64 {
	return s.commonWeight*s.common.NormFloat64() + s.ownWeight*s.own.NormFloat64()
}

func (s *sampler) noiseWindow(r *rand.Rand) []float32 {
	return s.noise[r.IntN(noiseWindows):][:len(s.mean)]
}
