package deg_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hvq/hvq/deg"
)

var codeSeeds = flag.Uint64("code-seeds", 6, "how many data sets TestCodesAreWithinTwoPercentOfFloat32 draws")

// A cloud is a distribution of vectors.
type cloud struct {
	axes     uint64  // seeds the directions
	rank     int     // how many of them there are
	decay    float64 // the i-th has the length i^-decay
	noise    float64 // the length of what is spread over all dimensions
	unit     bool    // vectors start from length 1
	lengths  float64 // the deviation of the logarithm of their lengths
	scale    float64
	offset   float64 // the length of a shift, in units of the data's scale
	shiftsBy uint64  // seeds its direction
}

func oneOf[T int | float64 | bool](rng *rand.Rand, values ...T) T {
	return values[rng.IntN(len(values))]
}

func randomCloud(rng *rand.Rand, dim int) cloud {
	return cloud{
		axes: rng.Uint64(), rank: oneOf(rng, 8, 16, 32, dim), decay: oneOf(rng, 0, 0.5, 1), noise: oneOf(rng, 0, 0.03, 0.2),
		unit: oneOf(rng, true, true, false), lengths: oneOf(rng, 0, 0, 0.01, 0.5),
		scale: oneOf(rng, 1e-6, 1, 1e6), offset: oneOf(rng, 0, 0, 1, 30.0), shiftsBy: rng.Uint64(),
	}
}

// unlike returns the cloud with each of its properties changed by some chance.
func (c cloud) unlike(rng *rand.Rand, dim int) cloud {
	other := randomCloud(rng, dim)
	if rng.IntN(4) == 0 {
		c.axes = other.axes
	}
	if rng.IntN(3) == 0 {
		c.rank, c.decay, c.noise = other.rank, other.decay, oneOf(rng, other.noise, 3)
	}
	if rng.IntN(3) == 0 {
		c.unit, c.lengths = other.unit, other.lengths
	}
	factor := oneOf(rng, 0.002, 0.02, 0.1, 0.3, 1, 1, 5, 100)
	c.scale, c.offset = c.scale*factor, c.offset/factor
	if rng.IntN(4) == 0 {
		c.offset, c.shiftsBy = oneOf(rng, 0, 1, 30.0)/factor, other.shiftsBy
	}
	return c
}

func (c cloud) draw(rng *rand.Rand, n, dim int) deg.Vectors {
	directions := func(seed uint64, count int) deg.Vectors {
		return drawRows(count, dim, normal(rand.New(rand.NewPCG(seed, 1)), 1/math.Sqrt(float64(dim))))
	}
	axes, shift := directions(c.axes, c.rank), directions(c.shiftsBy, 1).Data
	lengths, origin := make([]float64, c.rank), make([]float32, dim)
	var total float64
	for i := range lengths {
		lengths[i] = math.Pow(float64(i+1), -c.decay)
		total += lengths[i] * lengths[i]
	}
	return drawRows(n, dim, func(row []float32) {
		normal(rng, c.noise/math.Sqrt(float64(dim)))(row)
		for i, length := range lengths {
			factor := float32(rng.NormFloat64() * length / math.Sqrt(total))
			for j, x := range axes.Row(i) {
				row[j] += factor * x
			}
		}
		stretch := math.Exp(c.lengths * rng.NormFloat64())
		if c.unit {
			stretch /= distance(row, origin, 1, false)
		}
		for j, x := range row {
			row[j] = float32(c.scale * (stretch*float64(x) + c.offset*float64(shift[j])))
		}
	})
}

// The queries of each data set come from its own cloud first, and then from clouds unlike it.
//
// Each case is judged against a float32 walk of the same graph, which shows what the estimates cost a search. What they
// cost the build shows against an index without codes. But the queries of a far cloud are nearly one query, and whether
// it misses a neighbour is the luck of each graph, in both directions. So those cases are judged by their mean, as are
// those with so little contrast that even the float32 walk misses much.
func TestCodesAreWithinTwoPercentOfFloat32(t *testing.T) {
	slow(t)
	const n, kinds, queries = 2000, 8, 40
	var coded, sketched uint64
	var hard, far meanLoss
	for seed := range *codeSeeds {
		rng := rand.New(rand.NewPCG(seed, 7))
		dim := oneOf(rng, 32, 64, 128, 160)
		data := randomCloud(rng, dim)
		// Every third data set has two vectors with long codes, and so has sketches.
		drawS := func(_ cloud, count int) deg.Vectors { return drawRows(count, 2, uniform(rng)) }
		heavy := 1.0 // the α at which codes matter most
		if seed%3 == 2 {
			dim, data.rank, data.decay, heavy = 288, 288, data.decay/3, 0.7
			drawS = func(c cloud, count int) deg.Vectors { return c.draw(rng, count, dim) }
		}
		b := deg.Batch{IDs: span(0, n), E: data.draw(rng, n, dim), S: drawS(data, n)}
		ix := build(t, b, deg.Options{}).ix
		if ix.Info().CodesE == "float32" {
			continue
		}
		coded++
		if ix.Fields()[0].Sketch != "none" {
			sketched++
		}
		plain := build(t, b, deg.Options{Codes: deg.CodesOff}).ix
		for kind := range kinds {
			from := data
			if kind > 0 {
				from = data.unlike(rng, dim)
			}
			at := deg.Batch{E: from.draw(rng, queries, dim), S: drawS(from, queries)}
			o := newOracle(b, at, ix.Info())
			for _, q := range []deg.Query{
				{Alpha: 1},
				{Alpha: oneOf(rng, 0.5, 0.9, 0.999), Ef: oneOf(rng, 100, 400)},
				{Alpha: heavy, K: oneOf(rng, 50, 100), IDsOnly: kind%2 == 1},
				{Alpha: heavy, Filter: deg.AllowIDs(span(0, n/2))},
			} {
				var want float64
				ix.WithoutCodes(func() { want = o.recall(t, ix, q) })
				got, ofPlain := o.recall(t, ix, q), o.recall(t, plain, q)
				if kind == 0 {
					want = max(want, ofPlain)
				} else {
					far.add(ofPlain - got)
				}
				if want < 0.97 {
					hard.add(want - got)
				} else if want-got > 0.02+1e-9 {
					t.Errorf("seed %d, %s, %s: recall %.3f against %.3f\ndata %+v\nqueries %+v",
						seed, ix.Info().CodesE, describe(q), got, want, data, from)
				}
			}
		}
	}
	t.Logf("%d data sets got codes and %d sketches; the mean loss is %v in hard cases, and %v in far ones", coded, sketched, &hard, &far)
	if hard.sum > 0.02*hard.cases || far.sum > 0.005*far.cases {
		t.Error("codes lose recall in the mean")
	}
	if 2*coded < *codeSeeds || 6*sketched < *codeSeeds {
		t.Errorf("of %d data sets only %d got codes, and %d sketches", *codeSeeds, coded, sketched)
	}
}

type meanLoss struct{ cases, sum float64 }

func (m *meanLoss) add(loss float64) { m.cases, m.sum = m.cases+1, m.sum+loss }

func (m *meanLoss) String() string { return fmt.Sprintf("%.4f of %g", m.sum/m.cases, m.cases) }

func describe(q deg.Query) string {
	return fmt.Sprintf("α = %g, k = %d, ef = %d, filter %t", q.Alpha, q.K, q.Ef, q.Filter != nil)
}

// From the centre of a sphere codes tell nothing apart, so they lead even a wide walk past the nearest objects.
func TestAWalkThatCodesMisleadGoesOnInFloat32AtAnyWidth(t *testing.T) {
	slow(t)
	const n, dim = 2000, 288
	rng, data := rand.New(rand.NewPCG(3, 7)), cloud{rank: dim, decay: 1, noise: 0.2, unit: true, scale: 1}
	b := deg.Batch{IDs: span(0, n), E: data.draw(rng, n, dim), S: drawRows(n, 2, uniform(rng))}
	data.scale = 0.002
	ix, at := build(t, b, deg.Options{}).ix, deg.Batch{E: data.draw(rng, 10, dim), S: drawRows(10, 2, uniform(rng))}
	for _, q := range []deg.Query{{Ef: 300}, {K: 100, Ef: 600}, {K: 100, Ef: 1000}, {K: 100, Ef: 1000, IDsOnly: true}} {
		q.Alpha = 1
		wantRecall(t, newOracle(b, at, ix.Info()).recall(t, ix, q), 0.98)
	}
}
