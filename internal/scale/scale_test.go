package scale_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/scale"
)

var ordinary = map[string]kind{
	"city": city, "world": world, "normal": normal(1, 0), "embedding": normal(48, 0), "offset embedding": normal(16, 1000),
	"constant": box(103.7, 103.7), "timestamps of years": box(1.6e9, 1.76e9), "unequal columns": box(0, 1e6, 1, 1.000001),
	"log-normal": logNormal(1, 1), "wide log-normal": logNormal(1, 2), "log-normal columns": logNormal(8, 2),
	"Pareto":       each(1, func(r *rand.Rand) float64 { return pareto(r, 1.16) }),
	"Cauchy":       each(2, func(r *rand.Rand) float64 { return r.NormFloat64() / r.NormFloat64() }),
	"Zipf":         each(1, func(r *rand.Rand) float64 { return math.Floor(pareto(r, 1)) }),
	"steep Zipf":   each(1, func(r *rand.Rand) float64 { return math.Floor(pareto(r, 2)) }),
	"small counts": each(2, func(r *rand.Rand) float64 { return math.Floor(r.ExpFloat64() / 2) }),
	"ratings":      whole(1, 5), "years": whole(2000, 26), "serial numbers": whole(1e6, 50),
	"sparse": sparse(logNormal(40, 1), 0.05), "mostly zero": sparse(logNormal(1, 2), 0.02), "sparse ratings": sparse(whole(4, 2), 0.1),
	"bits":    sparse(each(20, func(*rand.Rand) float64 { return 1 }), 0.02),
	"one-hot": {30, func(r *rand.Rand, row []float32) { row[int(pareto(r, 2)-1)%30] = 1 }},
	"one-hot and a narrow column": {4, func(r *rand.Rand, row []float32) {
		row[int(pareto(r, 3)-1)%3], row[3] = 1, r.Float32()/100
	}},
	"two cities": {2, func(r *rand.Rand, row []float32) {
		city.fill(r, row)
		row[0] -= float32(100 * (r.IntN(4) / 3))
	}},
}

func TestOrdinaryDataIsClean(t *testing.T) {
	for name, k := range ordinary {
		for seed := range 12 {
			r, n := seeded(seed), []int{100, 400, 2000}[seed%3]
			rows := k.draw(r, n)
			built := scale.Check(alone(k.dim, rows, 0))
			if !isClean(built) {
				t.Errorf("%s, seed %d: %+v", name, seed, built)
			}
			for _, more := range []int{1, n / 10} {
				if added := scale.Check(joining(k.dim, rows, k.draw(r, more), built.Normaliser)); !isClean(added) {
					t.Errorf("%s, seed %d, %d more rows: %+v", name, seed, more, added)
				}
			}
		}
	}
}

// spoil sets some columns of some rows to a value, and returns those rows in order.
func spoil(r *rand.Rand, rows []float32, dim, count int, value float32, columns ...int) []int {
	spoilt := slices.Sorted(slices.Values(r.Perm(len(rows) / dim)[:count]))
	for _, row := range spoilt {
		for _, column := range columns {
			rows[row*dim+column] = value
		}
	}
	return spoilt
}

func without(rows []float32, dim int, dropped []int) (rest []float32) {
	for i := range len(rows) / dim {
		if !slices.Contains(dropped, i) {
			rest = append(rest, rows[i*dim:][:dim]...)
		}
	}
	return rest
}

func wantOutliers(t *testing.T, got scale.Report, want []int) {
	t.Helper()
	if rows := slices.Sorted(slices.Values(got.Outliers)); !slices.Equal(rows, want) || got.TooLarge || got.TooSmall {
		t.Errorf("want %d outliers, got %d, too large %v, too small %v", len(want), len(rows), got.TooLarge, got.TooSmall)
	}
}

func TestPlaceholdersAreFoundAndTheSuggestedNormaliserCuresThem(t *testing.T) {
	for name, c := range map[string]struct {
		kind    kind
		value   float32
		columns []int
		counts  []int // of 400 rows
	}{
		"a city at (0, 0)":     {city, 0, []int{0, 1}, []int{1, 2, 20, 120, 200, 320}},
		"a city's latitude":    {city, -999, []int{1}, []int{1, 7, 120, 320}},
		"the world":            {world, -999, []int{0, 1}, []int{1, 7, 120}},
		"the world's latitude": {world, -999, []int{1}, []int{1, 7, 60}},
		"an embedding":         {normal(32, 0), 9999, []int{5}, []int{1, 7, 120, 320}},
		"prices":               {logNormal(1, 1), 999999, []int{0}, []int{1, 7, 120, 320}},
		"ratings":              {whole(1, 5), 99, []int{0}, []int{1, 7, 120}},
		"years":                {whole(2000, 26), 0, []int{0}, []int{1, 7, 120, 320}},
	} {
		t.Run(name, func(t *testing.T) {
			dim := c.kind.dim
			for seed := range 4 * len(c.counts) {
				r := seeded(seed)
				rows := c.kind.draw(r, 400)
				spoilt := spoil(r, rows, dim, c.counts[seed%len(c.counts)], c.value, c.columns...)
				got := scale.Check(alone(dim, rows, 0))
				wantOutliers(t, got, spoilt)
				want := diameter(dim, without(rows, dim, spoilt))
				if !got.Stretched || got.Extent < 0.85*want || got.Extent > 1.001*want || got.OutlierValue != c.value || !slices.Contains(c.columns, got.OutlierColumn) {
					t.Errorf("seed %d: extent %g of %g, value %g in column %d", seed, got.Extent, want, got.OutlierValue, got.OutlierColumn)
				}
				if !isClean(scale.Check(alone(dim, rows, got.Extent))) {
					t.Errorf("seed %d: the cure is not accepted", seed)
				}
			}
		})
	}
}

func TestAPlaceholderInAConstantColumnIsBlamedAndNotTheConstant(t *testing.T) {
	r := seeded(1)
	rows := box(0, 1, 0, 1, 12, 12).draw(r, 400)
	spoilt := spoil(r, rows, 3, 40, -999, 2)
	wantOutliers(t, scale.Check(alone(3, rows, 0)), spoilt)
}

func TestAWildOutlierDoesNotHideMilderOnes(t *testing.T) {
	for _, n := range []int{5, 20, 300, 5000} {
		r := seeded(n)
		rows := slices.Concat([]float32{1e9, 0, 0, 0}, world.draw(r, n/50), city.draw(r, n))
		outliers := make([]int, 2+n/50)
		for i := range outliers {
			outliers[i] = i
		}
		wantOutliers(t, scale.Check(alone(2, rows, 0)), outliers)
	}
}

func TestOutliersThatJoinAnIndexAreFound(t *testing.T) {
	for _, c := range []struct{ stored, batch, outliers int }{{50, 1, 1}, {5000, 1, 1}, {5000, 40, 40}, {5000, 900, 3}, {50, 900, 200}} {
		r := seeded(c.batch)
		stored, batch := city.draw(r, c.stored), city.draw(r, c.batch)
		spoilt := spoil(r, batch, 2, c.outliers, 0, 0, 1)
		got := scale.Check(joining(2, stored, batch, 0.28))
		if wantOutliers(t, got, spoilt); got.Stretched {
			t.Errorf("%+v: the normaliser is blamed", c)
		}
	}
}

func TestANormaliserMustBeWithinAboutTenTimesTheDiameter(t *testing.T) {
	for _, k := range []kind{city, normal(1, 0), normal(32, 0), whole(1, 5), ordinary["one-hot"]} {
		rows := k.draw(seeded(1), 300)
		right := diameter(k.dim, rows)
		for _, factor := range []float64{1e-9, 0.02, 0.2, 1, 5, 20, 1e9} {
			got := scale.Check(alone(k.dim, rows, factor*right))
			if got.TooSmall != (factor < 0.1) || got.TooLarge != (factor > 10) {
				t.Errorf("dimension %d, factor %g: too small %v, too large %v", k.dim, factor, got.TooSmall, got.TooLarge)
			}
		}
	}
}

func TestDataThatOutgrowsTheFirstBatchIsFound(t *testing.T) {
	for _, c := range []struct{ stored, batch int }{{2, 1}, {2, 500}, {100, 20}, {100, 5000}, {5000, 1000}} {
		for _, wider := range []kind{world, box(100, 108, -3, 5)} {
			r := seeded(c.stored)
			got := scale.Check(joining(2, city.draw(r, c.stored), wider.draw(r, c.batch), 0.28))
			if !got.TooSmall || len(got.Beyond) == 0 {
				t.Errorf("%+v: got %d outliers, too small %v", c, len(got.Outliers), got.TooSmall)
			}
		}
	}
}

func TestAStoredOutlierThatSetsTheNormaliserIsFound(t *testing.T) {
	batch := city.draw(seeded(1), 500)
	for _, d := range []scale.Data{joining(2, []float32{0, 0}, batch, 0), joining(2, []float32{0, 0, 103.8, 1.3}, batch, 103.8)} {
		if got := scale.Check(d); !got.TooLarge || got.Extent > 0.3 {
			t.Errorf("%d stored: too large %v, extent %g", d.Stored, got.TooLarge, got.Extent)
		}
	}
}

func TestOffsetsThatCostPrecisionAreFoundInAnyColumn(t *testing.T) {
	const hour, week = 3600, 7 * 86400
	for name, c := range map[string]struct {
		kind    kind
		columns []int
	}{
		"seconds of an hour":       {box(1.76e9, 1.76e9+hour), []int{0}},
		"seconds of a week":        {box(0, 1, 0, 1, 1.76e9, 1.76e9+week), []int{2}},
		"milliseconds and seconds": {box(1.76e9, 1.76e9+hour, 1.76e12, 1.76e12+1000*hour), []int{1, 0}},
		"all rounded to one value": {box(0, 1, -1e12-100, -1e12), []int{1}},
		"dates as numbers":         {whole(20260101, 1130), []int{0}},
		"northings of a building":  {box(5e3, 5e3+80, 5e6, 5e6+80), []int{1}},
		"every column":             {normal(3, 1e6), []int{0, 1, 2}},
	} {
		var columns []int
		for _, got := range scale.Check(alone(c.kind.dim, c.kind.draw(seeded(1), 300), 0)).Rounded {
			columns = append(columns, got.Column)
			if _, exponent := math.Frexp(float64(got.Offset)); got.Step != math.Ldexp(1, exponent-24) {
				t.Errorf("%s: got %+v", name, got)
			}
		}
		if !slices.Equal(columns, c.columns) {
			t.Errorf("%s: got columns %v, want %v", name, columns, c.columns)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	k := normal(256, 0)
	d := alone(k.dim, k.draw(seeded(1), 100_000), 0)
	for b.Loop() {
		scale.Check(d)
	}
}
