package deg_test

import (
	"math"
	"testing"

	"github.com/hvq/hvq/deg"
)

// stretch gives the vectors of a catalogue's first field log-normal lengths.
func (c *catalogue) stretch(b deg.Batch, spread, factor float64) deg.Batch {
	for i, key := range b.Keys {
		row := b.Columns[0].Vectors.Row(i)
		scaleRow(row, factor*math.Exp(spread*c.src.rng.NormFloat64())/distance(row, make([]float32, len(row)), 1, false))
		c.objects[key][0] = row
	}
	return b
}

func TestDotFindsTheLargestProductsWhateverTheLengths(t *testing.T) {
	const n = 1500
	fields := []deg.Field{{Name: "factors", Dim: 64, Metric: deg.MetricDot}, allKinds[2]}
	for name, spread := range map[string]float64{"equal": 0, "mild": 0.2, "heavy": 1} {
		for _, fields := range [][]deg.Field{fields[:1], fields} {
			t.Run(name, func(t *testing.T) {
				c := newCatalogue(t, fields)
				c.axes[0] = c.src.axes(16, 64)
				b := c.stretch(c.draw(0, n), spread, 1)
				clear(b.Columns[0].Vectors.Row(7))
				ix, err := deg.Build(t.Context(), b, deg.Options{Fields: fields})
				must(t, err)
				longest := 0.0
				for i := range n {
					longest = max(longest, distance(b.Columns[0].Vectors.Row(i), make([]float32, 64), 1, false))
				}
				if f := ix.Fields()[0]; f.Codes == "float32" || !near(float32(f.Max), longest) {
					t.Fatalf("got %+v, want codes and the max %g", f, longest)
				}
				queries := c.queries(27)
				c.ix = ix
				wantRecall(t, c.recall(queries, nil), 0.98)

				// Far longer vectors are at negative distances.
				must(t, ix.Add(t.Context(), c.stretch(c.draw(n, 30), spread, 20)))
				wantRecall(t, c.recall(queries, nil), 0.98)
				c.ix = opener(deg.OpenMapped).must(t, save(t, ix))
				wantRecall(t, c.recall(queries, nil), 0.98)
			})
		}
	}
}

func TestDotRefusesAQueryWithoutADirection(t *testing.T) {
	c := newCatalogue(t, []deg.Field{{Name: "factors", Dim: 4, Metric: deg.MetricDot}})
	ix, err := deg.Build(t.Context(), c.draw(0, 20), deg.Options{Fields: c.fields})
	must(t, err)
	_, err = ix.Search(deg.Query{Terms: []deg.Term{{Name: "factors", Vector: make([]float32, 4), Weight: 1}}})
	wantError(t, err, deg.ErrValue, "factors")
}
