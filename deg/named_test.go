package deg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

var small = deg.Options{M: 32, EfConstruction: 64, Threads: 2}

func forVectorCounts(t *testing.T, test func(t *testing.T, vectors int)) {
	t.Helper()
	counts := []int{1, 2, 3, 4, 6, 8}
	if testing.Short() {
		counts = []int{1, 4}
	}
	for _, vectors := range counts {
		t.Run(fmt.Sprint(vectors), func(t *testing.T) { test(t, vectors) })
	}
}

func TestAnyNumberOfVectorsSurvivesWritesFiltersAndFiles(t *testing.T) {
	forVectorCounts(t, func(t *testing.T, vectors int) {
		c := buildCatalogue(t, vectors, 700, small)
		if codes := c.ix.Fields()[0].Codes; codes == "float32" {
			t.Fatal("the first vector has no codes")
		}
		queries := c.queries(27)
		wantRecall(t, c.recall(queries, nil), 0.98)

		must(t, c.ix.Add(t.Context(), c.draw(650, 60))) // replaces 50 by their keys
		for number := 100; number < 300; number++ {
			if n, err := c.ix.Delete(c.ix.IDs(keyOf(number), "unknown")...); n != 1 || err != nil {
				t.Fatalf("Delete gives %d, %v", n, err)
			}
			delete(c.objects, keyOf(number))
		}
		wantRecall(t, c.recall(queries, nil), 0.98)

		path := save(t, c.ix)
		want := answers(t, c.ix, queries)
		forOpeners(t, func(t *testing.T, open opener) { wantAnswers(t, open.must(t, path), queries, want) })
		c.ix = opener(deg.OpenMapped).must(t, path)
		must(t, c.ix.Add(t.Context(), c.draw(709, 3)))

		var allowed []string
		for number := 0; number < 712; number += 3 {
			allowed = append(allowed, keyOf(number))
		}
		for i := range queries {
			queries[i].Filter, queries[i].Exact = deg.AllowIDs(c.ix.IDs(allowed...)), i%2 == 0
		}
		wantRecall(t, c.recall(queries, func(key string) bool { return slices.Contains(allowed, key) }), 0.99)
	})
}

func TestNamedVectorsGiveOneFileOnAnyNumberOfThreads(t *testing.T) {
	one := small
	one.Threads = 1
	wantContent(t, save(t, buildCatalogue(t, 4, 400, one).ix), readFile(t, save(t, buildCatalogue(t, 4, 400, small).ix)))
}

func TestASearchOfNamedVectorsAllocatesNothing(t *testing.T) {
	c := buildCatalogue(t, 8, 300, deg.Options{M: 8, EfConstruction: 16})
	s, queries := c.ix.NewSearcher(), c.queries(9)
	if n := testing.AllocsPerRun(3, func() {
		for _, q := range queries {
			_, err := s.Search(q)
			must(t, err)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestEAndSAreShortForNames(t *testing.T) {
	src := newSource(3)
	b := src.batch(0, 300)
	short := build(t, b, deg.Options{CosineS: true, EMax: 7}).ix
	long, err := deg.Build(t.Context(), deg.Batch{Columns: []deg.Column{{Name: "e", Vectors: b.E}, {Name: "s", Vectors: b.S}}},
		deg.Options{Fields: []deg.Field{{Name: "s", Metric: deg.MetricCosine}, {Name: "e", Max: 7}}})
	must(t, err)
	wantContent(t, save(t, long), readFile(t, save(t, short)))
	for _, q := range src.queries(10) {
		both := answers(t, short, []deg.Query{q, {Ef: q.Ef, Terms: []deg.Term{{"s", q.S, 4 * (1 - q.Alpha)}, {"e", q.E, 4 * q.Alpha}}}})
		if !slices.EqualFunc(both[0], both[1], func(a, b deg.Hit) bool {
			return a == deg.Hit{ID: b.ID, Distance: b.Distance, E: b.Parts[1], S: b.Parts[0]}
		}) {
			t.Errorf("α = %g: %v differs from %v", q.Alpha, both[0], both[1])
		}
	}
}

func TestGeoIsTheGreatCircleAtEveryScale(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, from := range [][]float32{{0, 0}, {179.9999, 60}, {-180, -33}, {350, 12}, {17, 90}, {-122.4194, 37.7749}} {
		places := deg.Vectors{Dim: 2, Data: []float32{from[0] - 180, -from[1]}}
		for degrees := 1e-5; degrees < 200; degrees *= 1.5 {
			longitude := math.Remainder(float64(from[0])+degrees*rng.NormFloat64(), 360)
			places.Data = append(places.Data, float32(longitude), float32(max(-90, min(90, float64(from[1])+degrees*rng.NormFloat64()))))
		}
		ix, err := deg.Build(t.Context(), deg.Batch{Columns: []deg.Column{{Name: "at", Vectors: places}}},
			deg.Options{Fields: []deg.Field{{Name: "at", Metric: deg.MetricGeo, Max: 1}}})
		must(t, err)
		for _, hit := range answers(t, ix, []deg.Query{{Terms: []deg.Term{{"at", from, 1}}, K: places.Len()}})[0] {
			place := places.Row(int(hit.ID))
			stored, err := ix.Get(hit.ID)
			must(t, err)
			if want := haversine(from, place); math.Abs(float64(hit.Distance)-want) > 1e-6*want+1e-9 || !slices.Equal(stored.Vectors["at"], place) {
				t.Errorf("%v to %v, stored as %v: %g km, want %g", from, place, stored.Vectors["at"], hit.Distance, want)
			}
		}
	}
}

func TestObjectsThatLackAVectorAreFoundWhateverTheirShare(t *testing.T) {
	slow(t)
	for _, present := range []int{0, 1, 40, 1400} {
		c := newCatalogue(t, []deg.Field{{Name: "a", Dim: 16}, {Name: "b", Dim: 40, Optional: true, Max: 12}, {Name: "c", Dim: 2}})
		b := c.draw(0, 1500)
		for row, key := range b.Keys {
			if c.objects[key][1] = c.vector(1); row >= present {
				c.objects[key][1] = nil
				copy(b.Columns[1].Vectors.Row(row), slices.Repeat([]float32{nan}, 40))
			}
			copy(b.Columns[1].Vectors.Row(row), c.objects[key][1])
		}
		if present == 0 {
			b.Columns = slices.Delete(b.Columns, 1, 2)
			c.fields[1], c.fields[2], c.axes[1], c.axes[2] = c.fields[2], c.fields[1], c.axes[2], c.axes[1]
			for _, vectors := range c.objects {
				vectors[1], vectors[2] = vectors[2], vectors[1]
			}
		}
		o := small
		o.Fields = c.fields
		ix, err := deg.Build(t.Context(), b, o)
		must(t, err)
		c.ix = ix
		wantRecall(t, c.recall(c.queries(45), nil), 0.98)
	}
}

func TestGetReplaceAndSearchFrom(t *testing.T) {
	c := buildCatalogue(t, 4, 300, small)
	key := keyOf(7)
	id := c.ix.IDs(key)[0]
	vectors := c.objects[key]
	vectors[1], vectors[2], vectors[3] = nil, []float32{-3.7, 40.4}, []float32{0.25}
	for i, name := range []string{"text", "where", "price"} {
		must(t, c.ix.Replace(t.Context(), id, name, vectors[1+i]))
	}
	want := deg.Object{ID: id, Key: key, Vectors: map[string][]float32{"image": vectors[0], "where": vectors[2], "price": vectors[3]}}
	if got, err := c.ix.Get(id); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Get gives %v, %v; want %v", got, err, want)
	}
	wantRecall(t, c.recall(c.queries(9), nil), 0.98)

	text := deg.Term{Name: "text", Vector: c.vector(1), Weight: 1}
	like, err := c.ix.SearchFrom(id, deg.Query{Terms: []deg.Term{{Name: "image", Weight: 9}, text}, K: 5})
	must(t, err)
	with := answers(t, c.ix, []deg.Query{{Terms: []deg.Term{{"image", vectors[0], 9}, text}, K: 6}})[0]
	if without := slices.DeleteFunc(with, func(h deg.Hit) bool { return h.ID == id }); len(without) != 5 || !slices.Equal(like, without) {
		t.Errorf("SearchFrom gives %v, want %v", like, without)
	}

	_, err = c.ix.SearchFrom(id, deg.Query{Terms: []deg.Term{{Name: "text", Weight: 1}}})
	wantError(t, err, deg.ErrNotFound, "lacks", "text")
	_, err = c.ix.Get(9999)
	wantError(t, err, deg.ErrNotFound, "9999")
	wantError(t, c.ix.Replace(t.Context(), 9999, "price", nil), deg.ErrNotFound, "9999")
	wantError(t, c.ix.Replace(t.Context(), id, "image", nil), deg.ErrShape, "image", "optional")
	wantError(t, c.ix.Replace(t.Context(), id, "image", []float32{1}), deg.ErrShape, "image", "112")
}

func TestMaxDistanceKeepsExactlyTheNearerHits(t *testing.T) {
	c := buildCatalogue(t, 3, 300, small)
	for _, q := range c.queries(9) {
		all := answers(t, c.ix, []deg.Query{q})[0]
		q.MaxDistance = float64(all[3].Distance)
		wantAnswers(t, c.ix, []deg.Query{q}, [][]deg.Hit{all[:4]})
	}
}

func TestBadTermsGetOneClearLine(t *testing.T) {
	c := buildCatalogue(t, 3, 20, small)
	image, here := c.vector(0), []float32{10, 50}
	for word, bad := range map[string]struct {
		terms []deg.Term
		is    error
	}{
		"image is -1":          {[]deg.Term{{"image", image, -1}, {"where", here, 2}}, deg.ErrOption},
		"image is NaN":         {[]deg.Term{{"image", image, math.NaN()}}, deg.ErrOption},
		"image is +Inf":        {[]deg.Term{{"image", image, math.Inf(1)}}, deg.ErrOption},
		"all weights are 0":    {[]deg.Term{{"image", image, 0}}, deg.ErrOption},
		"image, text, where":   {[]deg.Term{{"imgae", image, 1}}, deg.ErrOption},
		"twice":                {slices.Repeat([]deg.Term{{"image", image, 1}}, 9), deg.ErrOption},
		"text has dimension 0": {[]deg.Term{{"text", nil, 1}}, deg.ErrShape},
		"swapped":              {[]deg.Term{{"where", []float32{37, -122}, 1}}, deg.ErrValue},
		"NaN":                  {[]deg.Term{{"text", slices.Repeat([]float32{nan}, 48), 1}}, deg.ErrValue},
		`no vector "e"`:        {nil, deg.ErrOption},
	} {
		_, err := c.ix.Search(deg.Query{Terms: bad.terms})
		wantError(t, err, bad.is, word)
	}
	_, err := c.ix.Search(deg.Query{Terms: []deg.Term{{"image", image, 1}}, Alpha: 0.5})
	wantError(t, err, deg.ErrOption, "Alpha")
	_, err = c.ix.Search(deg.Query{Terms: []deg.Term{{"image", image, 1}}, MaxDistance: -1})
	wantError(t, err, deg.ErrOption, "-1")
}

func TestBadFieldsGetOneClearLine(t *testing.T) {
	for word, bad := range map[string]struct {
		o  deg.Options
		is error
	}{
		"9 vectors":        {deg.Options{Fields: append(slices.Clone(allKinds), deg.Field{Name: "ninth", Dim: 1})}, deg.ErrShape},
		"0 vectors":        {deg.Options{}, deg.ErrShape},
		"twice":            {deg.Options{Fields: []deg.Field{allKinds[0], allKinds[0]}}, deg.ErrOption},
		`"a=b"`:            {deg.Options{Fields: []deg.Field{{Name: "a=b", Dim: 1}}}, deg.ErrOption},
		"64 bytes":         {deg.Options{Fields: []deg.Field{{Name: strings.Repeat("x", 65), Dim: 1}}}, deg.ErrOption},
		`"hamming"`:        {deg.Options{Fields: []deg.Field{{Name: "a", Dim: 1, Metric: "hamming"}}}, deg.ErrOption},
		"longitude":        {deg.Options{Fields: []deg.Field{{Name: "a", Dim: 3, Metric: deg.MetricGeo}}}, deg.ErrShape},
		"max of a is -1":   {deg.Options{Fields: []deg.Field{{Name: "a", Dim: 1, Max: -1}}}, deg.ErrOption},
		"paper is for two": {deg.Options{Fields: allKinds[:3], Preset: deg.PresetPaper}, deg.ErrOption},
		"named e":          {deg.Options{Fields: allKinds[:2], CosineE: true}, deg.ErrOption},
	} {
		_, err := deg.NewNamed(bad.o)
		wantError(t, err, bad.is, word)
	}
}

func TestABadBatchOfNamedVectorsChangesNothing(t *testing.T) {
	c := buildCatalogue(t, 3, 20, small)
	before := readFile(t, save(t, c.ix))
	for word, bad := range map[string]struct {
		spoil func(*deg.Batch)
		is    error
	}{
		"swapped":           {func(b *deg.Batch) { b.Columns[2].Vectors.Row(1)[1] = 91 }, deg.ErrValue},
		"text row 1":        {func(b *deg.Batch) { copy(b.Columns[1].Vectors.Row(1), []float32{nan, 1}) }, deg.ErrValue},
		"where row 0":       {func(b *deg.Batch) { copy(b.Columns[2].Vectors.Row(0), []float32{nan, nan}) }, deg.ErrValue},
		"not optional":      {func(b *deg.Batch) { b.Columns = b.Columns[:2] }, deg.ErrShape},
		"twice":             {func(b *deg.Batch) { b.Columns[1] = b.Columns[0] }, deg.ErrOption},
		`no vector "txet"`:  {func(b *deg.Batch) { b.Columns[1].Name = "txet" }, deg.ErrOption},
		"need keys":         {func(b *deg.Batch) { b.Keys = nil }, deg.ErrShape},
		"1 keys for 2":      {func(b *deg.Batch) { b.Keys = b.Keys[:1] }, deg.ErrShape},
		"row 1 is empty":    {func(b *deg.Batch) { b.Keys[1] = "" }, deg.ErrValue},
		"both have the key": {func(b *deg.Batch) { b.Keys[1] = b.Keys[0] }, deg.ErrDuplicateID},
		"id 3 has it":       {func(b *deg.Batch) { b.Keys[0], b.IDs = keyOf(3), span(50, 2) }, deg.ErrDuplicateID},
	} {
		b := c.draw(50, 2)
		bad.spoil(&b)
		wantError(t, c.ix.Add(t.Context(), b), bad.is, word)
	}
	wantContent(t, save(t, c.ix), before)

	keyed := newSource(1).batch(5, 1)
	keyed.Keys = []string{"a"}
	wantError(t, build(t, newSource(1).batch(0, 5), small).ix.Add(t.Context(), keyed), deg.ErrShape, "no keys")
}

func TestAnObjectThatIsReplacedByIDGivesUpItsKey(t *testing.T) {
	c := buildCatalogue(t, 1, 200, small)
	b := c.draw(500, 1)
	b.IDs = c.ix.IDs(keyOf(3))
	must(t, c.ix.Add(t.Context(), b))
	if got := c.ix.IDs(keyOf(3), keyOf(500)); !slices.Equal(got, b.IDs) || c.ix.Len() != 200 {
		t.Errorf("the old and the new key lead to %v, want %v", got, b.IDs)
	}
}

func TestScaleWarningsNameTheBatchsRowPastAbsentOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	places := drawRows(500, 2, func(row []float32) { row[0], row[1] = 13.3+rng.Float32()/5, 52.4+rng.Float32()/5 })
	copy(places.Data, slices.Repeat([]float32{nan}, 2*30))
	b, o := deg.Batch{Columns: []deg.Column{{Name: "at", Vectors: places}}}, deg.Options{Fields: []deg.Field{{Name: "at", Metric: deg.MetricGeo, Optional: true}}}
	if warnings, err := deg.CheckScales(b, o); err != nil || len(warnings) > 0 {
		t.Fatalf("a city gives %v, %v", warnings, err)
	}
	clear(places.Row(77))
	warnings, err := deg.CheckScales(b, o)
	must(t, err)
	if len(warnings) != 1 || !slices.Equal(warnings[0].Rows, []int{77}) || !strings.Contains(warnings[0].Message, "longitude 0 and latitude 0") {
		t.Errorf("got %+v", warnings)
	}
}
