package deg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

// The default search hides a bad start or a thinned graph by widening, so these tests fix the width.
func wantNeighboursAt(t *testing.T, ef int, ix *deg.Index, queries []deg.Query) {
	t.Helper()
	for i := range queries {
		queries[i].Ef = ef
	}
	recall, _ := recallByScan(t, ix, queries)
	wantRecall(t, recall, 0.96)
}

func TestAFixedWidthFindsItsWayWhereDistancesDoNotLead(t *testing.T) {
	slow(t)
	for name, draw := range map[string]func(rng *rand.Rand) (ef int, vectors []vector){
		"many categories": func(rng *rand.Rand) (int, []vector) {
			return 20, []vector{euclidean(32, embedder(rng, 32), 0.9), euclidean(64, rowOf(rng, drawRows(1500, 64, normal(rng, 1))), 0.5)}
		},
		"rare tags": func(rng *rand.Rand) (int, []vector) {
			return 15, []vector{euclidean(32, embedder(rng, 32), 0.1), euclidean(300, tags(rng, 3), 0.9)}
		},
		"negative products": func(rng *rand.Rand) (int, []vector) {
			return 100, []vector{{deg.Field{Dim: 64, Metric: deg.MetricDot}, factors(rng, 1), factors(rng, -1), 1}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			ef, vectors := draw(rand.New(rand.NewPCG(5, 33)))
			wantNeighboursAt(t, ef, indexOfVectors(t, vectors, batchOf(vectors, 10_000), deg.Options{}), queriesOf(vectors, 100))
		})
	}
}

func TestAFixedWidthFindsAFewLongRowsThatCameLater(t *testing.T) {
	slow(t)
	draw := embedder(rand.New(rand.NewPCG(6, 33)), 64)
	vectors := []vector{{deg.Field{Dim: 64, Metric: deg.MetricDot}, draw, draw, 1}}
	ix, later := indexOfVectors(t, vectors, batchOf(vectors, 12_000), deg.Options{}), batchOf(vectors, 200)
	for row := range 10 {
		scaleRow(later.Columns[0].Vectors.Row(20*row), 8)
	}
	must(t, ix.Add(t.Context(), later))
	wantNeighboursAt(t, 30, ix, queriesOf(vectors, 100))
}

// Too few have it for a random seed to be among them, and too many to be scored by every query.
func TestAFixedWidthFindsAVectorThatOneObjectInAThousandHas(t *testing.T) {
	slow(t)
	rng, drawn := rand.New(rand.NewPCG(9, 33)), 0
	seldom := func(row []float32) {
		normal(rng, 0.1)(row)
		if drawn++; drawn%1000 != 0 {
			scaleRow(row, math.NaN())
		}
	}
	vectors := []vector{euclidean(1, uniform(rng), 0), {deg.Field{Dim: 9, Optional: true}, seldom, normal(rng, 0.1), 1}}
	ix := indexOfVectors(t, vectors, batchOf(vectors, 130_000), deg.Options{M: 8, EfConstruction: 16})
	wantNeighboursAt(t, 100, ix, queriesOf(vectors, 20))
}

func TestAFixedWidthFindsTheFewRowsAmongPlaceholders(t *testing.T) {
	slow(t)
	rng, drawn := rand.New(rand.NewPCG(1, 1)), 0
	placeholder := drawRows(1, 16, normal(rng, 1))
	seldom := func(row []float32) {
		normal(rng, 1)(row)
		if drawn++; drawn%400 != 0 {
			copy(row, placeholder.Data)
		}
	}
	vectors := []vector{euclidean(16, normal(rng, 1), 0.05), {deg.Field{Dim: 16}, seldom, normal(rng, 1), 1}}
	ix := indexOfVectors(t, vectors, batchOf(vectors, 30_000), deg.Options{M: 12, EfConstruction: 40})
	wantNeighboursAt(t, 80, ix, queriesOf(vectors, 100))
}

// Each is a hub to its own cluster alone, and so bears no mark.
func TestTheMeansOfClustersDoNotThinTheGraph(t *testing.T) {
	slow(t)
	const dim = 64
	rng := rand.New(rand.NewPCG(7, 33))
	means := drawRows(10, dim, normal(rng, 0.7))
	vectors := []vector{euclidean(dim, func(row []float32) {
		normal(rng, 1)(row)
		addTo(row, 1, means.Row(rng.IntN(means.Len())))
	}, 1)}
	b := batchOf(vectors, 5000)
	for row := range means.Len() {
		copy(b.Columns[0].Vectors.Row(row), means.Row(row))
	}
	wantNeighboursAt(t, 60, indexOfVectors(t, vectors, b, deg.Options{}), queriesOf(vectors, 100))
}

func TestALightVectorStillOrdersTheHits(t *testing.T) {
	slow(t)
	const n, dim = 6000, 256
	for _, copies := range []int{1, 200} { // among copies of the heavy vector only the light one tells
		rng := rand.New(rand.NewPCG(8, 33))
		vectors := []vector{euclidean(dim, spectrum(rng, dim, 0.4, 50), 0.97), euclidean(dim, spectrum(rng, dim, 0.4, 50), 0.03)}
		b, queries := batchOf(vectors, n), queriesOf(vectors, 40)
		heavy := b.Columns[0].Vectors
		for row := range copies {
			copy(heavy.Row(row), heavy.Row(0))
		}
		for i := range len(queries) / 2 {
			queries[i].Terms[0].Vector = slices.Clone(heavy.Row(0))
			for j, x := range queries[len(queries)-1-i].Terms[0].Vector {
				queries[i].Terms[0].Vector[j] += (x - heavy.Row(0)[j]) / 3
			}
		}
		ix := indexOfVectors(t, vectors, b, deg.Options{})
		wantNeighbours(t, ix, queries)
		wantNeighboursAt(t, 100, ix, queries)
	}
}
