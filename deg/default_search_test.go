package deg_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

// A vector is one field of a test's objects, with the way in which they and the queries are drawn.
type vector struct {
	deg.Field
	objects, queries sampler
	weight           float64
}

func euclidean(dim int, draw sampler, weight float64) vector {
	return vector{deg.Field{Dim: dim}, draw, draw, weight}
}

func batchOf(vectors []vector, n int) (b deg.Batch) {
	for i, v := range vectors {
		b.Columns = append(b.Columns, deg.Column{Name: fmt.Sprint("v", i), Vectors: drawRows(n, v.Dim, v.objects)})
	}
	return b
}

func indexOfVectors(t testing.TB, vectors []vector, b deg.Batch, o deg.Options) *deg.Index {
	t.Helper()
	for i, v := range vectors {
		v.Name = b.Columns[i].Name
		o.Fields = append(o.Fields, v.Field)
	}
	ix, err := deg.Build(t.Context(), b, o)
	must(t, err)
	return ix
}

func queriesOf(vectors []vector, n int) []deg.Query {
	queries := make([]deg.Query, n)
	for q := range queries {
		for i, v := range vectors {
			queries[q].Terms = append(queries[q].Terms, deg.Term{Name: fmt.Sprint("v", i), Vector: drawRows(1, v.Dim, v.queries).Data, Weight: v.weight})
		}
	}
	return queries
}

// wantNeighbours demands a mean recall of 0.95, and that at most one query in a hundred is at 0.5 or under.
func wantNeighbours(t *testing.T, ix *deg.Index, queries []deg.Query) {
	t.Helper()
	var mean float64
	poor, scored := 0, 0
	for i := range queries {
		recall, count := recallByScan(t, ix, queries[i:i+1])
		mean, scored = mean+recall/float64(len(queries)), scored+count
		if recall <= 0.5+1e-9 {
			poor++
		}
	}
	t.Logf("recall %.3f, with %d of %d objects scored", mean, scored/len(queries), ix.Len())
	if mean < 0.95 || 100*poor > len(queries) {
		t.Errorf("the recall is %.3f, and %d of %d queries are at 0.5 or under", mean, poor, len(queries))
	}
}

func TestTheDefaultSearchFindsTheNeighboursOfHardQueries(t *testing.T) {
	slow(t)
	for name, draw := range map[string]func(rng *rand.Rand) (n int, vectors []vector){
		"a light text beside two categories": func(rng *rand.Rand) (int, []vector) {
			return 8000, []vector{euclidean(64, embedder(rng, 64), 0.005), euclidean(2, oneHot(rng), 0.99), euclidean(2, oneHot(rng), 0.005)}
		},
		"weights that make up for a normaliser": func(rng *rand.Rand) (int, []vector) {
			where := euclidean(2, normal(rng, 1), 200)
			where.Max = 1600
			return 10_000, []vector{euclidean(64, embedder(rng, 64), 1), where, euclidean(1, uniform(rng), 1)}
		},
		"one term under dot": func(rng *rand.Rand) (int, []vector) {
			return 8000, []vector{{deg.Field{Dim: 500, Metric: deg.MetricDot}, sparseTerms(rng, 500, 20), sparseTerms(rng, 500, 1), 1}}
		},
		"only negative products": func(rng *rand.Rand) (int, []vector) {
			return 8000, []vector{{deg.Field{Dim: 64, Metric: deg.MetricDot}, factors(rng, 1), factors(rng, -1), 1}}
		},
		"texts that ask for images": func(rng *rand.Rand) (int, []vector) {
			images := spectrum(rng, 256, 0.4, 400)
			return 15_000, []vector{{deg.Field{Dim: 256, Metric: deg.MetricCosine}, images, acrossAGap(rng, images, 256, 0.25), 1}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			n, vectors := draw(rand.New(rand.NewPCG(1, 33)))
			wantNeighbours(t, indexOfVectors(t, vectors, batchOf(vectors, n), deg.Options{}), queriesOf(vectors, 100))
		})
	}
}

func TestQueriesBetweenOldDataAndAFewUnlikeAdditionsFindBoth(t *testing.T) {
	slow(t)
	for _, c := range []struct{ dim, added int }{{256, 300}, {128, 100}} {
		t.Run(fmt.Sprint(c.dim), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(2, 33))
			old, added := spectrum(rng, c.dim, 0.5, 50), spectrum(rng, c.dim, 0.8, 5)
			vectors := []vector{{deg.Field{Dim: c.dim}, old, blend(old, 1, added), 1}}
			ix := indexOfVectors(t, vectors, batchOf(vectors, 8000), deg.Options{})
			vectors[0].objects = added
			must(t, ix.Add(t.Context(), batchOf(vectors, c.added)))
			wantNeighbours(t, ix, queriesOf(vectors, 200))
		})
	}
}

// withOddRows draws embeddings of which the first few resemble no others. Nor do the queries.
func withOddRows(n, odd int) ([]vector, deg.Batch) {
	const dim = 384
	rng := rand.New(rand.NewPCG(3, 33))
	vectors := []vector{{deg.Field{Dim: dim}, spectrum(rng, dim, 0.4, 50), direction(rng), 1}}
	b := batchOf(vectors, n)
	for row := range odd {
		direction(rng)(b.Columns[0].Vectors.Row(row))
	}
	return vectors, b
}

func TestObjectsThatResembleNoOthersAreFoundByTheirOwnVectors(t *testing.T) {
	slow(t)
	const n, odd = 8000, 100
	vectors, b := withOddRows(n, odd)
	ix, rows := indexOfVectors(t, vectors, b, deg.Options{}), b.Columns[0].Vectors
	for row := range odd {
		hits, err := ix.Search(deg.Query{Terms: []deg.Term{{"v0", rows.Row(row), 1}}})
		must(t, err)
		if hits[0].ID != uint64(row) {
			t.Errorf("object %d finds %v", row, idsOf(hits))
		}
	}
}

func TestAnOddQueryFindsItsNeighboursUnderAnyFilter(t *testing.T) {
	slow(t)
	const n, odd = 8000, 100
	vectors, b := withOddRows(n, odd)
	ix, queries := indexOfVectors(t, vectors, b, deg.Options{}), queriesOf(vectors, 100)
	for _, count := range []int{1, 50, 100, 200, n / 2} {
		ids := make([]uint64, count)
		for i := range ids {
			ids[i] = uint64(2 * i)
		}
		listed := func(id uint64) bool { return id%2 == 0 && id < uint64(2*count) }
		for name, filter := range map[string]*deg.Filter{
			"allowed": deg.AllowIDs(ids), "excluded": deg.ExcludeIDs(ids), "asked": deg.AllowFunc(listed),
		} {
			t.Run(fmt.Sprint(count, " ", name), func(t *testing.T) {
				for i := range queries {
					queries[i].Filter = filter
					hits, err := ix.Search(queries[i])
					must(t, err)
					if slices.ContainsFunc(hits, func(hit deg.Hit) bool { return listed(hit.ID) == (name == "excluded") }) {
						t.Errorf("got %v", idsOf(hits))
					}
				}
				wantNeighbours(t, ix, queries)
			})
		}
	}
}

func TestCopiesInFloat16AreAtDistanceZero(t *testing.T) {
	const n = 200
	for _, f := range []deg.Field{{Dim: 384, Metric: deg.MetricCosine}, {Dim: 5, Metric: deg.MetricCosine}, {Dim: 64}} {
		vectors := []vector{{Field: f, objects: normal(rand.New(rand.NewPCG(4, 33)), 1)}}
		b := batchOf(vectors, n)
		ix := indexOfVectors(t, vectors, b, deg.Options{Store: deg.StoreFloat16})
		must(t, ix.Add(t.Context(), b))
		for row := range n {
			q := deg.Query{Terms: []deg.Term{{Name: "v0", Weight: 1}}, MaxDistance: math.SmallestNonzeroFloat32}
			fromStored, err := ix.SearchFrom(uint64(row), q)
			must(t, err)
			q.Terms[0].Vector = b.Columns[0].Vectors.Row(row)
			fromGiven, err := ix.Search(q)
			must(t, err)
			if len(fromStored) != 1 || len(fromGiven) != 2 {
				t.Fatalf("%+v: object %d finds %v, and its vector %v", f, row, fromStored, fromGiven)
			}
		}
	}
}

func TestANegativeMaxDistanceKeepsTheLongerRowsUnderDot(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 33))
	vectors := []vector{{deg.Field{Dim: 8, Metric: deg.MetricDot}, direction(rng), direction(rng), 1}}
	ix, longer := indexOfVectors(t, vectors, batchOf(vectors, 300), deg.Options{}), batchOf(vectors, 300)
	rows := longer.Columns[0].Vectors
	scaleRow(rows.Data, 4)
	must(t, ix.Add(t.Context(), longer))
	q, want := queriesOf(vectors, 1)[0], 0
	for row := range rows.Len() {
		var product float32
		for j, x := range rows.Row(row) {
			product += x * q.Terms[0].Vector[j]
		}
		if (1-product)/2 <= -0.25 {
			want++
		}
	}
	q.K, q.MaxDistance = 600, -0.25
	if hits, err := ix.Search(q); err != nil || len(hits) != want || want == 0 {
		t.Errorf("got %d hits and the error %v, want %d", len(hits), err, want)
	}
}

var (
	searchSets    = flag.Uint64("search-sets", 3, "how many data sets TestTheDefaultSearchFindsTheNeighboursOfAnyMix draws, each with five draws of weights and queries")
	searchObjects = flag.Int("search-objects", 4000, "how many objects each has")
)

// randomVector draws a kind of vector, with queries that are unlike its objects.
func randomVector(rng *rand.Rand) (v vector, kind string) {
	v.Metric = deg.MetricEuclidean
	anyMetric := []deg.Metric{deg.MetricEuclidean, deg.MetricCosine, deg.MetricDot}[rng.IntN(3)]
	switch kind = []string{"embedding", "spectrum", "factors", "places", "prices", "category", "terms"}[rng.IntN(7)]; kind {
	case "embedding", "spectrum":
		v.Dim, v.Metric = oneOf(rng, 32, 64, 128, 256), anyMetric
		if v.objects = embedder(rng, v.Dim); kind == "spectrum" {
			v.objects = spectrum(rng, v.Dim, oneOf(rng, 0.4, 0.8), oneOf(rng, 10, 100))
		}
		v.queries = []sampler{acrossAGap(rng, v.objects, v.Dim, 0.25), direction(rng), blend(v.objects, 1, v.objects)}[rng.IntN(3)]
	case "factors":
		v.Dim, v.Metric, v.objects, v.queries = oneOf(rng, 16, 64), anyMetric, factors(rng, 1), factors(rng, -1)
	case "places":
		v.Dim, v.Metric, v.objects, v.queries = 2, []deg.Metric{deg.MetricGeo, deg.MetricEuclidean}[rng.IntN(2)], towns(rng), towns(rng)
	case "prices":
		v.Dim, v.objects, v.queries = 1, prices(rng, oneOf(rng, 5, 1000.0)), prices(rng, oneOf(rng, 1, 1e4))
	case "category":
		v.Dim, v.Metric, v.objects, v.queries = oneOf(rng, 2, 5, 40), anyMetric, oneHot(rng), uniform(rng)
	case "terms":
		v.Dim, v.Metric, v.objects, v.queries = 300, anyMetric, sparseTerms(rng, 300, oneOf(rng, 4, 15, 40)), sparseTerms(rng, 300, oneOf(rng, 1, 3))
	}
	return v, fmt.Sprintf("%s of %d under %s", kind, v.Dim, v.Metric)
}

// A mix is one to eight vectors of any kinds.
type mix struct {
	rng     *rand.Rand
	vectors []vector
	kinds   []string
}

func randomMix(seed uint64) (m mix) {
	m.rng = rand.New(rand.NewPCG(seed, 33))
	for range oneOf(m.rng, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 6, 7, 8) {
		v, kind := randomVector(m.rng)
		m.vectors, m.kinds = append(m.vectors, v), append(m.kinds, kind)
	}
	return m
}

// queries draws weights over four orders of magnitude, and for each vector whether its queries are like its objects.
func (m mix) queries() (queries []deg.Query, description string) {
	vectors, someUnlike := slices.Clone(m.vectors), m.rng.IntN(2) == 0
	for i := range vectors {
		v, unlike := &vectors[i], someUnlike && m.rng.IntN(3) > 0
		if !unlike {
			v.queries = v.objects
		}
		v.weight = math.Pow(10, -4*m.rng.Float64())
		description += fmt.Sprintf("\n%.4f on %s, unlike %t", v.weight, m.kinds[i], unlike)
	}
	return queriesOf(vectors, 100), description
}

func TestTheDefaultSearchFindsTheNeighboursOfAnyMix(t *testing.T) {
	slow(t)
	for seed := range *searchSets {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { wantNeighboursOfMix(t, seed) })
	}
}

// A beam that ends in the wrong town is flat, though most neighbours of its hits are expanded.
func TestTheDefaultSearchFindsTheNeighboursOfQueriesBetweenTowns(t *testing.T) {
	const placesAlone = 79
	wantNeighboursOfMix(t, placesAlone)
}

func wantNeighboursOfMix(t *testing.T, seed uint64) {
	t.Helper()
	m := randomMix(seed)
	ix := indexOfVectors(t, m.vectors, batchOf(m.vectors, *searchObjects), deg.Options{})
	for range 5 {
		queries, description := m.queries()
		t.Log(description)
		wantNeighbours(t, ix, queries)
	}
}
