package baselines_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/deg"
)

func ExampleFusion() {
	e := deg.Vectors{Dim: 3, Data: []float32{1, 0, 0, 0, 1, 0, 0, 0, 1}}
	s := deg.Vectors{Dim: 2, Data: []float32{0, 0, 5, 5, 9, 9}}
	data := baselines.Data{E: e, S: s, EMax: deg.Diameter(e), SMax: deg.Diameter(s)}
	index, err := baselines.Fusion(context.Background(), data, baselines.Options{})
	if err != nil {
		log.Fatal(err)
	}

	// The query is like object 0 in e and near object 2 in s.
	searcher := index.NewSearcher()
	for _, alpha := range []float64{0.9, 0.1} {
		rows, _ := searcher.Search(baselines.Query{E: []float32{1, 0, 0}, S: []float32{9, 8}, Alpha: alpha, K: 2, Ef: 10})
		fmt.Println(alpha, rows)
	}
	// Output:
	// 0.9 [0 2]
	// 0.1 [2 1]
}
