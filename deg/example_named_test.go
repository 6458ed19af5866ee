package deg_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/hvq/hvq/deg"
)

// cafes has three objects with a key, a menu, a place and, except for the last, a photo.
func cafes() *deg.Index {
	none := float32(math.NaN())
	ix, err := deg.Build(context.Background(), deg.Batch{
		Keys: []string{"paris", "lyon", "oslo"},
		Columns: []deg.Column{
			{Name: "menu", Vectors: deg.Vectors{Dim: 2, Data: []float32{1, 0, 0, 1, 4, 1}}},
			{Name: "photo", Vectors: deg.Vectors{Dim: 2, Data: []float32{0, 0, 3, 4, none, none}}},
			{Name: "where", Vectors: deg.Vectors{Dim: 2, Data: []float32{2.35, 48.86, 4.84, 45.76, 10.75, 59.91}}},
		},
	}, deg.Options{Fields: []deg.Field{
		{Name: "menu", Metric: deg.MetricCosine},
		{Name: "photo", Optional: true},
		{Name: "where", Metric: deg.MetricGeo, Max: 1000}, // kilometres
	}})
	if err != nil {
		log.Fatal(err)
	}
	return ix
}

func ExampleTerm() {
	// The query leaves out the photo, which therefore has no weight.
	hits, err := cafes().Search(deg.Query{K: 2, Terms: []deg.Term{
		{Name: "menu", Vector: []float32{0, 5}, Weight: 0.7},
		{Name: "where", Vector: []float32{2.35, 48.86}, Weight: 0.3},
	}})
	if err != nil {
		log.Fatal(err)
	}
	for _, hit := range hits {
		fmt.Printf("%s, %.0f km away\n", hit.Key, 1000*hit.Parts[1])
	}
	// Output:
	// lyon, 392 km away
	// paris, 0 km away
}

func ExampleIndex_SearchFrom() {
	// Within 500 km of the object with the id 0.
	hits, err := cafes().SearchFrom(0, deg.Query{Terms: []deg.Term{{Name: "where", Weight: 1}}, MaxDistance: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(hits), hits[0].Key)
	// Output: 1 lyon
}

func ExampleIndex_Replace() {
	ix := cafes()
	if err := ix.Replace(context.Background(), 2, "photo", []float32{1, 1}); err != nil {
		log.Fatal(err)
	}
	object, err := ix.Get(2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(object.Key, object.Vectors["photo"])
	// Output: oslo [1 1]
}
