// Command user stands for a program in another module that imports only the index.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/hvq/hvq/deg"
)

func main() {
	line := deg.Vectors{Dim: 1, Data: []float32{0, 1, 2}}
	index, err := deg.Build(context.Background(), deg.Batch{IDs: []uint64{10, 20, 30}, E: line, S: line}, deg.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, alpha := range []float64{0, 1} {
		hits, err := index.Search(deg.Query{E: []float32{2}, S: []float32{0}, Alpha: alpha, K: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(hits[0].ID)
	}
}
