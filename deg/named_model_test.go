package deg_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/deg"
)

// A catalogue keeps an index of named vectors beside what it should hold, and judges it by a float64 scan.
type catalogue struct {
	t       *testing.T
	src     *source
	fields  []deg.Field
	axes    [][][]float64 // of each field
	ix      *deg.Index
	objects map[string][][]float32 // by key; nil for an absent vector
}

// allKinds has every metric, with and without codes, optional or not.
var allKinds = []deg.Field{
	{Name: "image", Dim: 112},
	{Name: "text", Dim: 48, Metric: deg.MetricCosine, Optional: true},
	{Name: "where", Dim: 2, Metric: deg.MetricGeo},
	{Name: "price", Dim: 1, Optional: true},
	{Name: "título", Dim: 32, Metric: deg.MetricDot, Optional: true},
	{Name: "from", Dim: 2, Metric: deg.MetricGeo, Optional: true, Max: 3000},
	{Name: "colour", Dim: 3},
	{Name: "s", Dim: 8},
}

func newCatalogue(t *testing.T, fields []deg.Field) *catalogue {
	c := &catalogue{t: t, src: newSource(uint64(len(fields))), fields: fields, objects: map[string][][]float32{}}
	for _, f := range fields {
		c.axes = append(c.axes, c.src.axes(min(5, f.Dim), f.Dim))
	}
	return c
}

func buildCatalogue(t *testing.T, vectors, n int, o deg.Options) *catalogue {
	t.Helper()
	c := newCatalogue(t, allKinds[:vectors])
	o.Fields = c.fields
	ix, err := deg.Build(t.Context(), c.draw(0, n), o)
	must(t, err)
	c.ix = ix
	return c
}

func (c *catalogue) vector(field int) []float32 {
	if rng := c.src.rng; c.fields[field].Metric == deg.MetricGeo { // in the north, across the date line
		return []float32{float32(math.Remainder(170+25*rng.Float64(), 360)), 55 + 12*rng.Float32()}
	}
	return c.src.vectors(c.axes[field], 1).Data
}

func keyOf(number int) string { return fmt.Sprintf("sku,\"%d\"\n\xff", number) }

// draw returns and records the objects with the numbers from first on.
func (c *catalogue) draw(first, n int) (b deg.Batch) {
	for _, f := range c.fields {
		b.Columns = append(b.Columns, deg.Column{Name: f.Name, Vectors: deg.Vectors{Dim: f.Dim}})
	}
	for number := first; number < first+n; number++ {
		vectors := make([][]float32, len(c.fields))
		for i, f := range c.fields {
			row := slices.Repeat([]float32{nan}, f.Dim)
			if !f.Optional || c.src.rng.IntN(3) > 0 {
				row = c.vector(i)
				vectors[i] = row
			}
			b.Columns[i].Vectors.Data = append(b.Columns[i].Vectors.Data, row...)
		}
		b.Keys, c.objects[keyOf(number)] = append(b.Keys, keyOf(number)), vectors
	}
	return b
}

// queries returns queries at the vertices, at the centre, and at lopsided weights, with their terms shuffled.
func (c *catalogue) queries(n int) (queries []deg.Query) {
	for i := range n {
		var q deg.Query
		for field, f := range c.fields {
			weight := math.Pow(c.src.rng.ExpFloat64(), 2)
			switch {
			case i%3 == 0 && field != i/3%len(c.fields):
				continue
			case i%9 == 1:
				weight = 7
			}
			q.Terms = append(q.Terms, deg.Term{Name: f.Name, Vector: c.vector(field), Weight: weight})
		}
		rand.New(rand.NewPCG(uint64(i), 1)).Shuffle(len(q.Terms), func(a, b int) { q.Terms[a], q.Terms[b] = q.Terms[b], q.Terms[a] })
		queries = append(queries, q)
	}
	return queries
}

func haversine(a, b []float32) float64 {
	radians := func(x float32) float64 { return float64(x) * math.Pi / 180 }
	across, up := math.Sin((radians(a[0])-radians(b[0]))/2), math.Sin((radians(a[1])-radians(b[1]))/2)
	return 2 * 6371.0088 * math.Asin(math.Sqrt(min(1, up*up+math.Cos(radians(a[1]))*math.Cos(radians(b[1]))*across*across)))
}

func measure(fields []deg.FieldInfo, q deg.Query, vectors [][]float32) (hybrid float64, parts []float64) {
	var total float64
	for _, term := range q.Terms {
		at := slices.IndexFunc(fields, func(f deg.FieldInfo) bool { return f.Name == term.Name })
		part := 1.0
		switch f := fields[at]; {
		case vectors[at] == nil:
		case f.Metric == deg.MetricGeo:
			part = haversine(term.Vector, vectors[at]) / f.Max
		case f.Metric == deg.MetricDot:
			var product float64
			for j, x := range term.Vector {
				product += float64(x) * float64(vectors[at][j])
			}
			part = (1 - product/distance(term.Vector, make([]float32, f.Dim), 1, false)/f.Max) / 2
		default:
			part = distance(term.Vector, vectors[at], f.Max, f.Metric == deg.MetricCosine)
		}
		parts, hybrid, total = append(parts, part), hybrid+term.Weight*part, total+term.Weight
	}
	return hybrid / total, parts
}

// recall fails unless all hits are distinct, allowed, in order and rightly measured.
func (c *catalogue) recall(queries []deg.Query, allow func(key string) bool) (recall float64) {
	c.t.Helper()
	must(c.t, c.ix.Verify())
	fields := c.ix.Fields()
	for i, hits := range answers(c.t, c.ix, queries) {
		var all []float64
		for key, vectors := range c.objects {
			if allow == nil || allow(key) {
				d, _ := measure(fields, queries[i], vectors)
				all = append(all, d)
			}
		}
		slices.Sort(all)
		k := min(cmp.Or(queries[i].K, 10), len(all))
		if len(hits) != k || len(slices.Compact(slices.Sorted(slices.Values(idsOf(hits))))) != k || c.ix.Len() != len(c.objects) {
			c.t.Fatalf("query %d has the hits %v, want %d distinct ones", i, idsOf(hits), k)
		}
		for rank, hit := range hits {
			vectors, ok := c.objects[hit.Key]
			if !ok || allow != nil && !allow(hit.Key) || rank > 0 && hit.Distance < hits[rank-1].Distance {
				c.t.Fatalf("query %d: %+v is absent, filtered out or out of order", i, hit)
			}
			d, parts := measure(fields, queries[i], vectors)
			if !near(hit.Distance, d) || !slices.EqualFunc(hit.Parts[:len(parts)], parts, near) {
				c.t.Fatalf("query %d: got %+v, want the distance %g from %g", i, hit, d, parts)
			}
			if d <= all[k-1]+1e-5*math.Abs(all[k-1]) {
				recall += 1 / float64(k*len(queries))
			}
		}
	}
	return recall
}
